"""The options that docs/frameworks.md prints give the odds that the other library has."""

import cases
import pytest

import lexprob

PAGE = cases.ROOT / "docs" / "frameworks.md"


def options(operator, **names):
    """Return the keywords in the one row of the table whose operator contains `operator`."""
    rows = [line.split("|")[1:-1] for line in PAGE.read_text("utf-8").splitlines()]
    (printed,) = [row[2].strip(" `") for row in rows if len(row) == 4 and operator in row[1]]
    return {} if printed == "None" else eval(f"dict({printed})", names)


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        # Clojush keeps duplicates under epsilon, and pyshgp drops them.
        (":epsilon-lexicase-epsilon e", "1/4 1/4 1/4 1/4"),
        ("`Lexicase(epsilon=e)`", "1/6 1/6 1/6 1/2"),
        ("`:epsilon-lexicase` with its defaults", "1/3 1/3 1/3 0"),
    ],
)
def test_three_clones_and_a_rival_within_epsilon(operator, expected):
    rule = options(operator, e=1)
    found = lexprob.probabilities([[0], [0], [0], [1]], maximize=False, fractions=True, **rule)
    assert " ".join(map(str, found)) == expected


@pytest.mark.parametrize(
    ("operator", "rival"),
    [
        (":epsilon-lexicase-probability 0", 1 / 3),
        (":epsilon-lexicase-version :dynamic", 1 / 3),
        (":epsilon-lexicase-version :static", 1 / 3),
        ("with probability p", 3 / 4 * 1 / 3),
    ],
)
def test_clojush_keeps_duplicates_within_the_mad(operator, rival):
    # The MAD is 1, so a step with epsilon keeps the first three.
    errors = [[0], [0], [1], [5], [9]]
    found = lexprob.probabilities(errors, maximize=False, **options(operator, p=1 / 4))
    assert found[2] == pytest.approx(rival)

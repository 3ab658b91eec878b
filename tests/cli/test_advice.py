"""A flag that does nothing is warned of, and a message advises only what can be done."""

import re
import sys
from pathlib import Path

import cases
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")
DYNAMIC = "--epsilon mad --epsilon-mode dynamic"


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        ("probabilities named.csv --epsilon-chance 0.5", ["--epsilon-chance"]),
        ("filter log.csv --epsilon 0,0 --epsilon-chance 1/3", ["--epsilon-chance"]),
        ("explain named.csv ann --epsilon-chance=0.5", ["--epsilon-chance"]),
        ("encode named.csv ann --epsilon-chance 0.5", ["--epsilon-chance"]),
        ("probabilities named.csv --samples 9 --time-limit 10", ["--time-limit"]),
        (
            "probabilities named.csv --fractions --seed 1 --confidence .9",
            ["--seed", "--confidence"],
        ),
        ("probabilities named.csv --samples 9 --epsilon 1 --epsilon-chance 0.5", []),
        ("probabilities named.csv --samples 9 --time-limit inf", []),
        ("probabilities named.csv --time-limit inf --seed 1", ["--seed"]),
        ("probabilities named.csv --exact", []),
        ("interactions named.csv --hold-epsilon --epsilon 1", ["--hold-epsilon"]),
        ("interactions named.csv --hold-epsilon --epsilon mad", []),
    ],
)
def test_a_flag_that_does_nothing_is_warned_of_once(run, command, idle):
    assert re.findall(r"Warning: (\S+) has no effect", run(command).err) == idle


def test_stored_results_keep_the_flag_that_did_nothing(run):
    found = run("probabilities named.csv --epsilon-chance 0.5 --format json").json
    assert found["populations"][0]["rule"]["epsilon_chance"] == 0.5


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (f"encode named.csv ann {DYNAMIC}", 1),
        ("encode named.csv ann --format count --epsilon 1 --weights 1,2,3", 1),
        ("encode hard.npy 0 --format count --memory-limit 1MB", 3),
        ("encode hard.npy 0 --memory-limit 1MB", 3),
        ("encode hard.npy 0 --format cpsat --memory-limit 1MB", 3),
        ("encode hard.npy 0 --time-limit 1e-9 --format count", 3),
        ("explain hard.npy 0 --solver cadical103 --memory-limit 1MB", 3),
        (f"explain named.csv ann --solver sat {DYNAMIC}", 1),
        ("probabilities hard.npy --exact --time-limit 0.01", 3),
        ("probabilities hard.npy --method sampling --time-limit inf", 1),
        ("probabilities hard.npy --method sampling --samples 1e15", 1),
        ("probabilities named.csv --method ganak --weights 1,2,3", 1),
    ],
)
def test_an_error_names_only_flags_of_its_command(run, command, code):
    np.save("hard.npy", cases.hopeless())
    message = run(command, code=code).err.partition("error:")[2]
    flags = re.findall(r"--[a-z-]+", run(f"{command.split()[0]} --help").out)
    assert set(re.findall(r"--[a-z-]+", message)) <= set(flags)
    assert not re.search(r"\w_limit|\w=|lexprob\.|(?<!-)samples", message)
    assert ";" in message or "needs" in message


@pytest.mark.parametrize(("rule", "modelled"), [("--epsilon mad", True), (DYNAMIC, False)])
@pytest.mark.parametrize("command", ["filter small.npy", "explain hard.npy 0 --format csv"])
def test_another_solver_is_advised_only_if_one_takes_the_rule(run, command, rule, modelled):
    np.save("hard.npy", np.random.default_rng(0).integers(0, 9, (3000, 1000)))
    # This is ranked before the clock is first read. No solver would help with the ranking.
    np.save("small.npy", np.random.default_rng(0).integers(0, 9, (100, 100)))
    for more in ("", "--format table"):
        found = run(f"{command} {rule} {more} --time-limit 1e-9", code=3)
        assert bool(re.search("another (--)?solver", found.out + found.err)) == modelled


@pytest.mark.parametrize("kind", ["dimacs", "cpsat", "count"])
def test_a_bare_model_has_its_comments_on_standard_error(run, kind):
    whole = run(f"encode named.csv ann --format {kind}").out.splitlines()
    bare = run(f"encode named.csv ann --format {kind} --no-comments -o model")
    comments = [line for line in whole if line.startswith(("c ", "# "))]
    assert comments + Path("model").read_text().splitlines() == whole
    assert len(comments) > 3
    assert "\n".join(comments) in bare.err


def test_a_missing_solver_is_refused_in_flags(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    error = run("filter named.csv --solver cpsat", code=1).err
    assert re.search(r"--solver cpsat needs OR-Tools.*use --solver sat", error)

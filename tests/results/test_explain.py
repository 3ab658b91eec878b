"""Every number and sentence of an explanation is true, and no criterion is left out."""

import collections
import math
import re
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest
from solvers import populations, problems

import lexprob


def tables(text):
    """Yield each line of each table, by the headings."""
    for block in text.split("\n\n"):
        heading, *lines = block.splitlines()
        if heading.startswith(("criterion  ", "step  ")):
            names = re.split(r"  +", heading)
            yield from (dict(zip(names, re.split(r"  +", x), strict=False)) for x in lines)


def test_the_epsilons_and_cut_offs_of_a_yes_are_those_of_enumeration():
    for scores, rule in cases.random_cases(2, 400):
        story = lexprob.decide(scores, 0, **rule).summary()
        selection, pool = enumeration.Selection(scores, **rule), list(range(len(scores)))
        for step in story["steps"]:
            c, lenient = (
                step["criterion_index"],
                selection.chance > 0 and step["used_epsilon"] is not False,
            )
            rivals = range(len(scores)) if selection.mode == "static" else pool
            epsilon = selection.epsilon_of(
                c, pool if selection.mode == "dynamic" else range(len(scores)), lenient
            )
            bar = max(selection.rows[j][c] for j in rivals) - epsilon
            sign = 1 if selection.each(rule.get("maximize", True))[c] else -1
            if step["epsilon"] is not None:
                assert step["epsilon"] == pytest.approx(float(epsilon)), (scores, rule)
                expected = None if selection.rows[0][c] < bar else pytest.approx(float(sign * bar))
                assert step["cut_off"] == expected, (scores, rule)
            pool = selection.step(pool, c, lenient)


def test_the_tables_of_a_no_bear_out_its_sentences():
    tally = collections.Counter()
    knotted = (x for v in populations.VARIANTS for x in populations.knotted(0, 40, v))
    for scores, rule in [*cases.random_cases(3, 600), *knotted]:
        decision = lexprob.decide(scores, 0, **rule)
        if decision.selectable:
            continue
        text, higher = (
            decision.explain(),
            np.broadcast_to(rule.get("maximize", True), len(scores[0])),
        )
        assert "refuted every ordering" not in text
        lines = list(tables(text))
        for line in lines:
            sign = 1 if higher[int(line["criterion"])] else -1
            value = {k: sign * Fraction(x) for k, x in line.items() if x != "no one passes"}
            if "loosest cut-off" in value:
                assert value["its score"] < value["loosest cut-off"] <= value["rival's score"], text
            elif "tightest cut-off" in value:
                rival = value.get("worst of those rivals", value.get("rival's score", math.inf))
                assert value["tightest cut-off"] <= min(value["its score"], rival), text
            tally.update(line.keys())
        if lines:
            named = re.search(r"gets to criteri\w+ (.*)\.", text)
            assert len(lines) + len(named[1].split(",") if named else ()) == len(scores[0]), text
    assert min(tally[x] for x in ("loosest cut-off", "worst of those rivals", "worst score")) > 10


@pytest.mark.parametrize(
    ("scores", "i", "rule", "shown"),
    [
        ([[6], [7]], 0, {"epsilon": 2}, "5"),
        ([[0.8], [0.7]], 1, {"epsilon": 0.1}, "0.7"),
        (np.float32([[0.8], [0.7]]), 1, {"epsilon": 0.1}, "0.699999988079071"),
        ([[2**53 + 2], [2**53 + 5]], 1, {"epsilon": "mad"}, f"{2**54 + 7}/2"),
        ([[-math.inf], [2]], 1, {"epsilon": "mad", "epsilon_mode": "dynamic"}, "2.0"),
        ([[True], [False]], 0, {"epsilon": 1}, "0"),
        ([[math.nan], [math.nan]], 0, {"epsilon": 1, "nan": "worst"}, "nan"),
    ],
)
def test_a_cut_off_is_on_the_right_side_of_each_score(scores, i, rule, shown):
    assert next(tables(lexprob.decide(scores, i, **rule).explain()))["cut-off"] == shown


def test_a_static_step_that_no_one_passes_says_so():
    text = lexprob.decide([[5, 0], [0, 5], [4, 1]], 0, epsilon=1, epsilon_mode="static").explain()
    assert [line["cut-off"] for line in tables(text)] == ["4", "no one passes"]


@pytest.mark.parametrize("name", ["regress20-g5", "regress20-g20"])
def test_every_no_of_a_real_population_names_its_rivals(name):
    errors, rule = cases.evolved(name), {"maximize": False, "epsilon": "mad"}
    for i in np.flatnonzero(~lexprob.selectable(errors, **rule)):
        text = lexprob.decide(errors, i, **rule).explain()
        assert re.search(r"blocked by|rests most on rivals \d", text)
        assert len(list(tables(text))) == 20


def test_a_helper_who_leaves_too_early_is_named():
    text = lexprob.decide([[0, 0, 0], [-1, 0, 2], [1, -2, 0], [2, -2, 0]], 0, epsilon=1).explain()
    assert text.splitlines()[-1] == (
        "- Helper 2 cannot be in when criterion 0 is taken: the way there is blocked by rivals 1, "
        "3, unless criterion 1 cuts off a score of -2, which removes the helper too."
    )


def test_a_solvers_argument_is_shown_only_where_it_is_short():
    def told(formula):
        return lexprob.decide(problems.compact_population(formula), 0, epsilon=1).explain()

    short, long = told([[1], [-1]]), told(problems.pigeonhole(4))
    assert "all of these, and none can" in short
    assert "3. It cannot be that criterion" in short
    assert "all of these" not in long
    assert "too long to show. It rests most on rivals" in long


def test_a_tree_is_shown_step_by_step():
    scores = np.random.default_rng(0).integers(0, 9, (12, 4))
    text = lexprob.decide(scores, 5, epsilon="mad", epsilon_mode="dynamic").explain()
    assert "- After criterion 1, no step that it survives removes rival 7" in text


def test_an_explanation_that_does_not_fit_the_memory_costs_no_verdict():
    scores = np.eye(3, 20_000) * 5 - [[0], [0], [9]]
    yes, no = (lexprob.decide(scores, i, epsilon=1, memory_limit=8e6) for i in (0, 2))
    assert (yes.selectable, no.selectable) == (True, False)
    assert "cut-off" not in yes.explain()
    assert "Reason: rival 0 blocks criteria" in no.explain()

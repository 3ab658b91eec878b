"""Exported models, solved from their text alone. Run with -m, this rewrites the examples."""

import graphlib
import re
from fractions import Fraction
from pathlib import Path

import cases
import enumeration
import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Minisat22

import lexprob
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers.export import export_model
from lexprob.reductions import poset_to_lexicase

from . import populations

FOLDER = Path(__file__).resolve().parents[2] / "encodings" / "examples"
# These are the examples as an earlier release wrote them. They are never rewritten.
RELEASED = Path(__file__).parent / "a690538"
EXAMPLES = {
    "helpers.cnf": ("dimacs", {"epsilon": 1}),
    "helpers.pbtxt": ("cpsat", {"epsilon": 1}),
    "dense.pbtxt": ("cpsat", {}),
    "truncated.cnf": ("dimacs", {"depth": 2, "tie_break": [1, 1, 1, 0]}),
    "truncated.pbtxt": ("cpsat", {"depth": 2, "tie_break": [1, 1, 1, 0]}),
    "madcap.cnf": ("dimacs", {"epsilon": 1, "epsilon_chance": 0.5}),
    "madcap.pbtxt": ("cpsat", {"epsilon": 1, "epsilon_chance": 0.5}),
    "orderings.cnf": ("count", {}),
}


def scores_of(name):
    return np.loadtxt((FOLDER / name).with_suffix(".csv"), int, delimiter=",").tolist()


def export(scores, i, kind, rule):
    form = normalize(scores, rule)
    return "".join(export_model(form, int(form.row_of[i]), kind, Budget.start()))


def comments(text, key):
    lines = (line.split() for line in text.splitlines())
    return [list(map(int, words[2:])) for words in lines if words[:2] in (["c", key], ["#", key])]


def clauses_of(text):
    """Return the clauses, and a tautology for each variable, so that unused ones count too."""
    formula = CNF(from_string=text)
    variables, clauses = map(int, re.search(r"(?m)^p cnf (\d+) (\d+)$", text).groups())
    assert formula.nv <= variables
    assert len(formula.clauses) == clauses
    return formula.clauses + [[v, -v] for v in range(1, variables + 1)]


def solve_dimacs(text):
    with Minisat22(bootstrap_with=clauses_of(text)) as solver:
        return {abs(v): v > 0 for v in solver.get_model()} if solver.solve() else None


def varied_solutions(text):
    """Yield solutions in which each variable that the comments name takes each value it can."""
    named = {line[0] for key in ("before", "used", "strict") for line in comments(text, key)}
    with Minisat22(bootstrap_with=clauses_of(text)) as solver:
        for literal in sorted({1, *named, *(-variable for variable in named)}):
            if solver.solve([literal]):
                yield {abs(v): v > 0 for v in solver.get_model()}


def solve_cpsat(text):
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(text)
    solver.parameters.num_workers = 1
    # Otherwise it leaves Ctrl-C without a handler, for the tests that come after.
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return list(solver.response_proto.solution) if status == cp_model.OPTIMAL else None


def witness(text, kind):
    """Return an ordering and where it uses epsilon, read as encodings/README.md says, or None."""
    values = {"dimacs": solve_dimacs, "cpsat": solve_cpsat}[kind](text)
    return None if values is None else read(text, values)


def read(text, values):
    steps = [step for _, step in sorted((values[v], s) for v, s in comments(text, "time"))]
    for group in comments(text, "group"):
        sorter = graphlib.TopologicalSorter(dict.fromkeys(group, ()))
        for variable, s, t in comments(text, "before"):
            if s in group:
                sorter.add(*((t, s) if values[variable] else (s, t)))
        steps += sorter.static_order()
    criteria = {step: members for step, *members in comments(text, "step")}
    unused = {step for variable, step in comments(text, "used") if not values[variable]}
    order = [c for step in sorted(steps, key=unused.__contains__) for c in criteria[step]]
    for [depth] in comments(text, "depth"):
        assert sum(len(criteria[step]) for step in steps if step not in unused) >= depth
    strict = {criterion for variable, criterion in comments(text, "strict") if values[variable]}
    return order, [criterion not in strict for criterion in order]


def survivors(scores, found, rule):
    """Return who wins by a witness. The criteria that truncation leaves out may be in any order."""
    selection = enumeration.Selection(scores, **rule)
    (order, lenient), depth = found, selection.depth
    rest = [c for c in range(selection.m) if c not in order[:depth]]
    rest.sort(key=lambda c: (selection.priority[c], -selection.weights[c]))
    flags = lenient if 0 < selection.chance < 1 else None
    return enumeration.survivors(scores, order[:depth] + rest, flags, **rule)


def probability(text, i):
    with Minisat22(bootstrap_with=clauses_of(text)) as solver:
        count = sum(1 for _ in solver.enum_models())
    [individuals], [totals] = comments(text, "individuals"), comments(text, "totals")
    return Fraction(count, totals[individuals.index(i)])


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_are_current_and_right(name):
    (kind, rule), scores, text = EXAMPLES[name], scores_of(name), (FOLDER / name).read_text()
    assert text == export(scores, 0, kind, rule)
    assert bool(comments(text, "time")) == (name == "dense.pbtxt")
    version = 2 if rule.keys() & {"depth", "epsilon_chance"} else 1
    assert text.splitlines()[0].endswith(f"lexprob model format {version}")
    if kind == "count":
        assert probability(text, 0) == enumeration.probabilities(scores)[0] == Fraction(7, 24)
    else:
        assert 0 in survivors(scores, witness(text, kind), rule)


def check(scores, rule, kind):
    for i, chance in enumerate(enumeration.probabilities(scores, **rule)):
        found = witness(export(scores, i, kind, rule), kind)
        assert (found is not None) == (chance > 0), (scores, rule, i)
        assert found is None or i in survivors(scores, found, rule), (scores, rule, i)


@pytest.mark.parametrize("kind", ["dimacs", "cpsat"])
def test_models_equal_enumeration(kind):
    for scores, rule in populations.modelled(5, 80):
        check(scores, rule, kind)


@pytest.mark.parametrize("kind", ["dimacs", "cpsat"])
@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_each_variant_equals_enumeration(kind, variant):
    for scores, rule in populations.contested(1, 4, variant):
        check(scores, rule, kind)


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_whichever_solution_a_solver_finds_is_a_witness(variant):
    answers = set()
    for scores, rule in populations.knotted(0, 60, variant, columns=5):
        text = export(scores, 0, "dimacs", rule)
        found = [read(text, values) for values in varied_solutions(text)]
        assert bool(found) == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        assert all(0 in survivors(scores, each, rule) for each in found), (scores, rule)
        answers.add(bool(found))
    assert answers == {True, False}


@pytest.mark.parametrize("kind", ["dimacs", "cpsat"])
def test_a_step_that_removes_no_one_is_never_strict(kind):
    # Without epsilon on criterion 0, row 1 would remove row 0.
    scores = [[1, 1, 1], [2, 1, 1], [0, 0, 0]]
    text = export(scores, 0, kind, {"epsilon": 1, "epsilon_chance": 0.5, "depth": 2})
    assert comments(text, "used")
    assert comments(text, "strict") == []


@pytest.mark.parametrize("pairs", [[], [(3, 0)]], ids=["chain", "ring"])
def test_only_precedences_on_a_cycle_of_wishes_are_left_open(pairs):
    pairs = [(0, 1), (1, 2), (2, 3), (4, 0), (3, 5), *pairs]
    scores = poset_to_lexicase(6, pairs).tolist()
    text = export(scores, 0, "dimacs", {})
    middle = [[0, 1, 2, 3]] if (3, 0) in pairs else [[0], [1], [2], [3]]
    assert comments(text, "group") == [[4], *middle, [5]]
    assert bool(comments(text, "before")) == ((3, 0) in pairs)
    check(scores, {}, "dimacs")


@pytest.mark.parametrize("name", ["helpers.cnf", "helpers.pbtxt", "dense.pbtxt"])
def test_a_file_of_an_earlier_release_keeps_its_meaning(name):
    (kind, rule), text = EXAMPLES[name], (RELEASED / name).read_text()
    assert text.splitlines()[0].endswith("lexprob model format 1")
    assert 0 in survivors(scores_of(name), witness(text, kind), rule)

    def legend(text):
        return [line for line in text.splitlines() if line[1:3] == " '"]

    assert legend(text) == legend((FOLDER / name).read_text())


def test_dominated_rivals_and_idle_criteria_get_no_place_in_the_model():
    text = export([[1, 1, 0, 0], [0, 2, 0, 1], [0, 2, 1, 1], [0, 0, 0, 0]], 0, "dimacs", {})
    assert comments(text, "step") == [[0, 0], [1, 1, 2, 3]]
    assert "p cnf 1 1" in text


def test_counting_formulas_equal_enumeration():
    for scores, rule in cases.random_cases(6, 100, variants=False):
        rule.pop("weights", None)
        rule["epsilon_mode"] = "static"
        found = [probability(export(scores, i, "count", rule), i) for i in range(len(scores))]
        assert found == enumeration.probabilities(scores, **rule), (scores, rule)


@pytest.mark.parametrize(
    ("kind", "rule", "message"),
    [
        ("lp", {}, "the kinds are dimacs, cpsat, count"),
        ("dimacs", {"epsilon": "mad", "epsilon_mode": "dynamic"}, "no model for dynamic.*decide"),
        ("count", {"depth": 1}, "plain lexicase only"),
        ("count", {"epsilon": 1}, "plain lexicase only"),
    ],
)
def test_what_cannot_be_exported(kind, rule, message):
    with pytest.raises(ValueError, match=message):
        export(scores_of("helpers"), 0, kind, rule)


if __name__ == "__main__":
    for name, (kind, rule) in EXAMPLES.items():
        (FOLDER / name).write_text(export(scores_of(name), 0, kind, rule))

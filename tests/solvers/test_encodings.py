"""Exported models, solved from their text alone. As a script, this rewrites the examples."""

import graphlib
import re
from fractions import Fraction
from pathlib import Path

import cases
import enumeration
import numpy as np
import pytest
from ortools.sat.python import cp_model
from pysat.formula import CNF
from pysat.solvers import Minisat22

from lexprob._form import normalize
from lexprob._limits import Budget
from lexprob._solvers.export import export_model

from . import populations

FOLDER = Path(__file__).resolve().parents[2] / "encodings" / "examples"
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


def solve_cpsat(text):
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
    if values is None:
        return None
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
    rest = sorted(set(range(selection.m)) - set(order[:depth]), key=lambda c: -selection.weights[c])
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
        ("dimacs", {"epsilon": "mad", "epsilon_mode": "dynamic"}, 'no model for dynamic.*"auto"'),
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

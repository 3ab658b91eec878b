"""Write a model as text, for any other solver. encodings/README.md describes the comments."""

from collections.abc import Iterator

import numpy as np

from lexprob._form import NormalForm
from lexprob._limits import Budget
from lexprob._solvers import cpsat
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.orderings import require_plain, winning_orderings
from lexprob._solvers.precedence import Encoding, encode, make_plan
from lexprob._solvers.problem import Problem, pose
from lexprob._solvers.stopping import check_time

FORMAT_VERSION = 1

_BYTES_PER_LITERAL = 30

# The comments that explain a model, and its pieces.
_Text = tuple[list[str], Iterator[str]]


def export_model(form: NormalForm, row: int, kind: str, budget: Budget) -> tuple[str, str]:
    """Return the comments and the body of a model that is solvable just if `row` is selectable.

    "dimacs" is CNF and "cpsat" a CpModelProto in text format; their comments say how to
    read an ordering from a solution. "count" is CNF whose number of solutions gives the row's
    probability.
    """
    if kind not in _KINDS:
        raise ValueError(f"unknown kind of model {kind!r}; the kinds are {', '.join(_KINDS)}")
    if not form.rule.pool_is_state:
        raise ValueError(
            f'there is no model for {form.rule.variant}; solver="auto" decides it without one'
        )
    mark, write = _KINDS[kind]
    legend, pieces = write(form, row, budget)
    comments = [
        f"lexprob model format {FORMAT_VERSION}",
        "Individuals and criteria count from 0, in the order of the input.",
        "'individuals I...': there is a solution exactly when these can be selected.",
        _line("individuals", *np.flatnonzero(form.row_of == row)),
        *legend,
    ]
    body = []
    for piece in pieces:
        check_time(budget)
        body.append(piece)
    return "".join(f"{mark} {comment}\n" for comment in comments), "".join(body)


def _write_dimacs(form: NormalForm, row: int, budget: Budget) -> _Text:
    problem = pose(form, row, budget)
    encoding = encode(make_plan(problem, budget), _BYTES_PER_LITERAL, budget)
    return [*_describe_steps(form, problem), *_describe_pairs(encoding, 1)], _dimacs(encoding.cnf)


def _write_cpsat(form: NormalForm, row: int, budget: Budget) -> _Text:
    problem = pose(form, row, budget)
    model = cpsat.build(make_plan(problem, budget), budget)
    variables = _describe_pairs(model.encoding, 0) if model.encoding else _describe_times(problem)
    return [*_describe_steps(form, problem), *variables], model.pieces


def _write_count(form: NormalForm, row: int, budget: Budget) -> _Text:
    require_plain(form, "the counting formula")
    orderings = winning_orderings(form, row, budget)
    divisors = form.native.divisors[form.row_of == row].tolist()
    legend = [
        "'totals T...': the probability of each is the number of solutions over its T.",
        _line("totals", *(orderings.total * divisor for divisor in divisors)),
    ]
    return legend, _dimacs(orderings.cnf)


_KINDS = {
    "dimacs": ("c", _write_dimacs),
    "cpsat": ("#", _write_cpsat),
    "count": ("c", _write_count),
}


def _line(*words: object) -> str:
    return " ".join(map(str, words))


def _dimacs(cnf: Cnf) -> Iterator[str]:
    yield f"p cnf {cnf.variables} {cnf.clauses}\n"
    for batch in cnf.batches():
        yield "".join(f"{' '.join(map(str, clause))} 0\n" for clause in batch)


def _describe_steps(form: NormalForm, problem: Problem) -> Iterator[str]:
    criteria: dict[int, list[int]] = {}
    for criterion, column in enumerate(form.column_of.tolist()):
        criteria.setdefault(column, []).append(criterion)
    yield "'step S C...': step S applies the criteria C..., in any order."
    for step, columns in enumerate(problem.columns):
        members = sorted(criterion for column in columns for criterion in criteria[column])
        yield _line("step", step, *members)


def _describe_pairs(encoding: Encoding, first_variable: int) -> Iterator[str]:
    yield "'group S...': the groups come in the order listed; the solution orders each one's steps."
    for group in encoding.groups:
        yield _line("group", *group)
    yield "'before V S T': step S comes before step T if variable V is true, and else after it."
    for earlier, later in zip(*np.nonzero(encoding.before > 1), strict=True):
        yield f"before {encoding.before[earlier, later] - 1 + first_variable} {earlier} {later}"


def _describe_times(problem: Problem) -> Iterator[str]:
    yield "'time V S': variable V is the time of step S. Equal times may be taken in any order."
    for step in range(len(problem.phases)):
        yield f"time {step} {step}"

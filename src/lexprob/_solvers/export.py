"""Write a model as text, for any other solver. encodings/README.md describes the comments."""

from collections.abc import Iterator
from typing import Unpack

import numpy as np

from lexprob._form.normal import NormalForm, check_individual, normalize
from lexprob._form.rule import refuse_scheme
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, Purpose
from lexprob._messages import Function, Message
from lexprob._solvers import cpsat, times, whole
from lexprob._solvers.arrays import Arrays
from lexprob._solvers.cnf import TRUE, Cnf
from lexprob._solvers.contest import Contest, working_bytes
from lexprob._solvers.model import Model
from lexprob._solvers.orderings import require_plain, winning_orderings

_BYTES_PER_LITERAL = 60
# A criterion or an individual that the comments name: as a number, as a word, and in the text.
_BYTES_PER_MENTION = 150

_USE_DECIDE = ("use ", Function("decide"), ", which seldom needs a whole model")
_USE_PROBABILITIES = ("use ", Function("probabilities"), ", which needs no formula")

# The comments that explain a model, and its pieces.
_Text = tuple[list[str], Iterator[str]]


@with_shared_help
def encode(
    scores: Scores,
    i: int | str,
    kind: str,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    **rule: Unpack[RuleKeywords],
) -> tuple[str, str]:
    """Return the comments and the body of a model that is solvable just if `i` is selectable.

    Args:
        i: The individual's index, or its name where the scores have labels.
        kind: "dimacs" for CNF, "cpsat" for a CpModelProto in text format, or "count" for CNF
            whose number of solutions gives the individual's probability.
        {shared}

    Raises:
        LimitExceeded: The model did not fit the limits.
    """
    budget = Budget.start(time_limit, memory_limit)
    form = normalize(scores, rule, budget)
    refuse_scheme(form.rule, "a model")
    return export_model(form, int(form.row_of[check_individual(form, i)]), kind, budget)


def export_model(form: NormalForm, row: int, kind: str, budget: Budget) -> tuple[str, str]:
    """Return the comments and the body of a model that is solvable just if `row` is selectable.

    "dimacs" is CNF and "cpsat" a CpModelProto in text format; their comments say how to
    read an ordering from a solution. "count" is CNF whose number of solutions gives the row's
    probability.
    """
    if kind not in _KINDS:
        raise ValueError(f"unknown kind of model {kind!r}; the kinds are {', '.join(_KINDS)}")
    if not form.rule.has_model:
        remedy = ("use ", Function("decide"), ", which needs none")
        raise ValueError(Message("there is no model for dynamic epsilon", remedy))
    mark, write, remedy = _KINDS[kind]
    members = np.flatnonzero(form.row_of == row)
    mentions = len(members) + len(form.column_of)
    size = form.nbytes + working_bytes(form) + _BYTES_PER_MENTION * mentions
    budget = budget.spent_on(Purpose("the model", (remedy,)))
    budget = budget.holding(size, "preparing the model", remedy)
    legend, pieces = write(form, row, budget)
    comments = [
        # A reader of format 1 would overlook the lines on used and strict steps.
        f"lexprob model format {1 if form.rule.pool_is_state else 2}",
        "Individuals and criteria count from 0, in the order of the input.",
        "'individuals I...': there is a solution exactly when these can be selected.",
        _line("individuals", *members.tolist()),
        *legend,
    ]
    body = []
    for piece in pieces:
        budget.check_time()
        body.append(piece)
    return "".join(f"{mark} {comment}\n" for comment in comments), "".join(body)


def _write_dimacs(form: NormalForm, row: int, budget: Budget) -> _Text:
    contest = Contest(Arrays.of(form), row, budget)
    legend, cnf = _clauses(form, contest, whole.outline(contest), 1)
    return legend, _dimacs(cnf)


def _write_cpsat(form: NormalForm, row: int, budget: Budget) -> _Text:
    contest = Contest(Arrays.of(form), row, budget)
    outline = whole.outline(contest)
    has_levels = (contest.top > contest.base)[outline.active].any()
    if has_levels or not form.rule.pool_is_state or not outline.active.any():
        legend, cnf = _clauses(form, contest, outline, 0)
        return legend, cpsat.text(cnf)
    steps = _steps(outline)
    legend = [
        *_describe_steps(form, steps),
        "'time V S': variable V is the time of step S. Equal times may be taken in any order.",
        *(_line("time", step, step) for step in range(len(steps))),
    ]
    return legend, times.text(contest, outline, steps)


def _clauses(
    form: NormalForm, contest: Contest, outline: whole.Outline, first_variable: int
) -> tuple[list[str], Cnf]:
    """Return the comments and the whole formula, for a format that counts from 0 or from 1."""
    places = whole.places(contest, outline)
    model = Model(contest, Cnf(contest.budget, _BYTES_PER_LITERAL), places)
    whole.add_rivals(model, outline)
    whole.forbid_all_cycles(model)
    steps = _steps(outline)
    legend = [*_describe_steps(form, steps)]
    legend += _describe_order(model, places, steps, first_variable - 1)
    legend += _describe_choices(form, model, outline, first_variable - 1)
    return legend, model.cnf


def _write_count(form: NormalForm, row: int, budget: Budget) -> _Text:
    require_plain(form, "the counting formula", _USE_PROBABILITIES)
    orderings = winning_orderings(form, row, budget)
    divisors = form.native.divisors[form.row_of == row].tolist()
    # A digit holds over three bits, and each total is in its word, its line and the text.
    size = len(divisors) * (_BYTES_PER_MENTION + orderings.total.bit_length())
    budget.require_memory(size, "the list of totals", _USE_PROBABILITIES)
    legend = [
        "'totals T...': the probability of each is the number of solutions over its T.",
        _line("totals", *(orderings.total * divisor for divisor in divisors)),
    ]
    return legend, _dimacs(orderings.cnf)


_KINDS = {
    "dimacs": ("c", _write_dimacs, _USE_DECIDE),
    "cpsat": ("#", _write_cpsat, _USE_DECIDE),
    "count": ("c", _write_count, _USE_PROBABILITIES),
}


def _line(*words: object) -> str:
    return " ".join(map(str, words))


def _dimacs(cnf: Cnf) -> Iterator[str]:
    yield f"p cnf {cnf.variables} {cnf.clauses}\n"
    for batch in cnf.batches():
        yield "".join(f"{' '.join(map(str, clause))} 0\n" for clause in batch)


def _steps(outline: whole.Outline) -> list[list[int]]:
    """Return the columns of each step."""
    return [[column] for column in np.flatnonzero(outline.active).tolist()] + outline.idle


def _describe_steps(form: NormalForm, steps: list[list[int]]) -> Iterator[str]:
    criteria: dict[int, list[int]] = {}
    for criterion, column in enumerate(form.column_of.tolist()):
        criteria.setdefault(column, []).append(criterion)
    yield "'step S C...': step S applies the criteria C..., in any order."
    for step, columns in enumerate(steps):
        members = sorted(criterion for column in columns for criterion in criteria[column])
        yield _line("step", step, *members)


def _describe_order(
    model: Model, places: list[int], steps: list[list[int]], shift: int
) -> Iterator[str]:
    step_of = {columns[0]: step for step, columns in enumerate(steps)}
    groups: dict[int, list[int]] = {}
    for column, step in step_of.items():
        groups.setdefault(places[column], []).append(step)
    yield "'group S...': the groups come in the order listed; the solution orders each one's steps."
    for key in sorted(groups):
        yield _line("group", *groups[key])
    yield "'before V S T': step S comes before step T if variable V is true, and else after it."
    for later, literals in model.earlier.items():
        for earlier, literal in literals.items():
            if literal > 0:
                yield f"before {literal + shift} {step_of[earlier]} {step_of[later]}"


def _describe_choices(
    form: NormalForm, model: Model, outline: whole.Outline, shift: int
) -> Iterator[str]:
    if form.rule.depth:
        yield "'depth D': selection ends after the first D criteria of the steps that are used."
        yield _line("depth", form.rule.depth)
        yield "'used V S': step S is left out if variable V is false. All other steps are used."
        for step, (column, *_) in enumerate(_steps(outline)):
            if column in model.ladders and (used := model.used(column)) != TRUE:
                yield _line("used", used + shift, step)
    if form.rule.chance != 1:
        yield "'strict V C': criterion C goes without epsilon if variable V is true, else with it."
        for criterion, column in enumerate(form.column_of.tolist()):
            if not model.contest.lenient[column]:
                yield _line("strict", TRUE + shift, criterion)
            # No clause says when a closing step may be strict, and it has nothing to gain by it.
            elif column in model.strict and outline.active[column]:
                yield _line("strict", model.strict[column] + shift, criterion)

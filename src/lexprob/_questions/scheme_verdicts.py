"""Who can be selected under a scheme: whoever can in some sample or batching.

A yes needs just one of those. A no needs them all, so it is out of reach if they cannot be listed.
"""

import itertools
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.individual import decide_individual
from lexprob._decide.population import with_partial
from lexprob._decide.replay import Witness
from lexprob._decide.solving import check_solver
from lexprob._decide.stages import Settling
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts, count_unknown
from lexprob._driver.attempt import Attempt
from lexprob._form.normal import NormalForm
from lexprob._form.ranking import build
from lexprob._form.recipe import Recipe
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Indices
from lexprob._messages import Function, Message, message_of
from lexprob._meter import Grant
from lexprob._population import Population
from lexprob._problem import Problem
from lexprob._results.decision import Decision, details_of, with_details
from lexprob._results.details import DecisionDetails
from lexprob._results.subject import labels_or_numbers
from lexprob._results.text import counted
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents

# The brief search for those who win in no sample at all gets this share of the time.
_REFUTING_SHARE = 0.1
# Where the parts cannot be listed, random selections look for winners, in so many rounds at most.
_MOST_ROUNDS = 256
# For one individual, so many random parts are decided.
_MOST_TRIED = 1000
# A criterion's label, its part of its batch's, and its place in the order.
_BYTES_PER_LABEL = 250
_ESTIMATE = ("call ", Function("estimate"), " to bound the chances of the undecided")


def selectable_under_scheme(
    population: Population,
    rule: Mapping[str, Any],
    solver: str,
    executor: Executor | None,
    budget: Budget,
) -> NDArray[np.bool_]:
    """Return each individual's verdict, or raise with those so far."""
    verdicts = np.full(len(population.scores), UNKNOWN, np.int8)
    with with_partial(lambda: verdicts):
        problem = Problem.of(population, rule, budget)
        solver = check_solver(problem.form, solver)
        budget = problem.spare(budget)
        if not problem.has_scheme:
            return _selectable_in(problem, solver, executor, budget)
        parents, rng = Parents.of(problem, budget), np.random.default_rng(0)

        def draw_winners(rounds: int) -> None:
            for _ in range(rounds):
                if UNKNOWN in verdicts:
                    wins = parents.wins(Part(), parents.brief_round, rng, Grant(budget))
                    verdicts[problem.mean_of_clones(wins) > 0] = YES

        if solver == "auto":
            verdicts[problem.never_selected(budget.portion(_REFUTING_SHARE))] = NO
            draw_winners(1)
        try:
            _settle_by_parts(problem, verdicts, solver, executor, budget)
        except LimitExceeded as error:
            # Too many parts can be forecast to miss the deadline, well before it.
            draw_winners(_MOST_ROUNDS if solver == "auto" else 0)
            if left := count_unknown(verdicts):
                state = f"{counted(left, 'individual')} won nowhere so far"
                raise _advising_estimate(error, state) from None
    found: NDArray[np.bool_] = verdicts == YES
    return found


def _settle_by_parts(
    problem: Problem, verdicts: Verdicts, solver: str, executor: Executor | None, budget: Budget
) -> None:
    def decide_part(part: Problem, attempt: Attempt) -> NDArray[np.bool_]:
        return _selectable_in(part, solver, executor, attempt.grant.budget)

    if UNKNOWN not in verdicts:
        return
    scheme = problem.schemes(budget).of_one_selection
    with Attempt(Grant(budget)).each_part(decide_part, problem, scheme) as decided:
        for _, _, winners in decided:
            verdicts[winners] = YES
            if UNKNOWN not in verdicts:
                return
    verdicts[verdicts == UNKNOWN] = NO


def _selectable_in(
    part: Problem, solver: str, executor: Executor | None, budget: Budget
) -> NDArray[np.bool_]:
    verdicts = np.full(part.form.native.rows, UNKNOWN, np.int8)
    Settling(part.form, verdicts, budget, executor).run(solver)
    found: NDArray[np.bool_] = (verdicts == YES)[part.form.row_of]
    return found


def decide_under_scheme(problem: Problem, index: int, solver: str, budget: Budget) -> Decision:
    """Return a yes with the first part that the individual can win in, or else a no."""
    solver, budget = check_solver(problem.form, solver), problem.spare(budget)
    if not problem.rule.batching:
        # Whoever wins in no sample of this size wins in none that is chosen.
        truncated = decide_individual(problem.scores, problem.form, index, solver, None, budget)
        if not (truncated.selectable and problem.has_scheme):
            return truncated
    tried, settled_by = 0, solver
    try:
        with budget.bar("deciding", "samples or batchings") as show:
            for tried, part in enumerate(_parts_to_try(problem, budget), 1):
                found = _decide_in(problem, part, index, solver, replace(budget, progress=False))
                if found.selectable is not False:
                    return found
                settled_by = found.solver
                show(tried)
                budget.check_time()
    except LimitExceeded as error:
        if error.limit != "time":
            raise
        time_out = message_of(error)
        undecided = Decision(None, None, str(time_out), solver)
        return with_details(undecided, replace(_bare_details(problem, index), time_out=time_out))
    parts = counted(tried, "distinct batching" if problem.rule.batching else "distinct sample")
    no = Decision(False, None, f"it wins no ordering in any of {parts}", settled_by)
    return with_details(no, _bare_details(problem, index))


def _parts_to_try(problem: Problem, budget: Budget) -> Iterator[Part]:
    """Yield every part. If they cannot be listed, yield some random ones, and then raise."""
    scheme = problem.schemes(budget).of_one_selection
    try:
        listing = scheme.listed(Attempt(Grant(budget), trusts_forecast=True).room())
    except LimitExceeded as error:
        refusal = error
    else:
        yield from (part for part, _ in listing.parts)
        return
    rng = np.random.default_rng(0)
    yield from (scheme.draw(rng)[0][0] for _ in range(_MOST_TRIED))
    raise _advising_estimate(refusal, f"it won in none of {_MOST_TRIED:,} random tries")


def _advising_estimate(error: LimitExceeded, state: str) -> LimitExceeded:
    cause = message_of(error).at(state)
    return LimitExceeded(Message(cause.fact, *cause.remedies, _ESTIMATE), limit=error.limit)


def _decide_in(problem: Problem, part: Part, index: int, solver: str, budget: Budget) -> Decision:
    """Return the decision within a part, with an order of the population's own criteria."""
    assert part.criteria is not None
    if not problem.rule.batching:
        form = _with_sample_first(problem, part.criteria, budget)
        return decide_individual(problem.scores, form, index, solver, None, budget)

    budget = budget.holding(_BYTES_PER_LABEL * problem.scores.shape[1], "naming the batches")
    size, names = problem.rule.batching.size, problem.subject.names
    labels = labels_or_numbers(problem.subject.criteria, problem.scores.shape[1])
    sums = problem.part(part, budget)
    cut = (part.criteria[first : first + size].tolist() for first in itertools.count(0, size))
    batches = list(itertools.islice(cut, sums.scores.shape[1]))
    batch_labels = [" + ".join(labels[c] for c in batch) for batch in batches]
    form = NormalForm(sums.form.native, sums.rule, names, batch_labels)
    found = decide_individual(sums.scores, form, index, solver, None, budget)
    details = replace(details_of(found), epsilons=problem.subject.epsilons, batch_order=found.order)
    if found.order is None:
        return with_details(found, details)
    used = [c for batch in found.order for c in batches[batch]]
    order = Witness(dict.fromkeys([*used, *part.criteria.tolist(), *range(len(labels))]))
    order.used_epsilon = found.used_epsilon
    return with_details(replace(found, order=order), details)


def _with_sample_first(problem: Problem, sample: Indices, budget: Budget) -> NormalForm:
    """Return the form in which a sample comes first, and the selection stops after it."""
    priorities = np.ones(problem.scores.shape[1], int)
    priorities[sample] = 0
    rule = replace(problem.rule, priorities=priorities.tolist(), sample=None)
    native = build(problem.scores, Recipe(rule, problem.scores.dtype), budget.without_deadline())
    return NormalForm(native, rule, problem.form.names, problem.form.criteria)


def _bare_details(problem: Problem, index: int) -> DecisionDetails:
    return DecisionDetails(
        index=index,
        names=problem.form.names,
        criteria=problem.form.criteria,
        scores=problem.scores[index].tolist(),
        epsilons=problem.subject.epsilons,
        depth=0,
        maximize=problem.rule.maximize,
        has_cut_offs=False,
    )

"""Whether one individual can be selected, with a certificate."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lexprob._decide.certificate import Obstacle, obstacle_of, witness_of
from lexprob._decide.findings import Finding, Stuck
from lexprob._decide.grounds import Grounds
from lexprob._decide.proofs import Writer
from lexprob._decide.replay import steps_survived
from lexprob._decide.rows import Decider, Evidence, Prepared, Turn, turns
from lexprob._decide.scales import Scales
from lexprob._decide.solving import advising_solvers, check_solver
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Array
from lexprob._messages import message_of
from lexprob._results.decision import Decision, with_details
from lexprob._results.details import DecisionDetails
from lexprob._results.reasons import blocked_reason, conclusion, refuted_reason, tie_reason

# A pool with its indices, or the sorting that finds the first individual of each row.
_BYTES_PER_INDIVIDUAL = 40
# A criterion's Python objects: its step, its places in the order, its scores and its blocker.
# tracemalloc finds up to 130 for a yes, 170 for a no, and 290 under MADCAP.
_BYTES_PER_CRITERION, _BYTES_PER_MADCAP_CRITERION = 200, 340
# The scores behind its cut-off. Where these do not fit, the explanation is only the reason.
_BYTES_TO_EXPLAIN_CRITERION = 600


def decide_individual(
    scores: Array,
    form: NormalForm,
    index: int,
    solver: str,
    rule_to_prove: Mapping[str, Any] | None,
    budget: Budget,
) -> Decision:
    """Return the decision on the `form` of some scores. A proof needs the rule's keywords."""
    proof = rule_to_prove is not None
    solver = check_solver(form, solver)
    each = _BYTES_PER_CRITERION if form.rule.chance == 1 else _BYTES_PER_MADCAP_CRITERION
    size = _BYTES_PER_INDIVIDUAL * len(form.row_of) + each * len(form.column_of)
    budget = budget.holding(size, "the evidence for a decision")
    has_room = form.nbytes + _BYTES_TO_EXPLAIN_CRITERION * len(form.column_of) <= budget.memory
    details = DecisionDetails(
        index=index,
        names=form.names,
        criteria=form.criteria,
        scores=scores[index].tolist(),
        epsilons=form.epsilons,
        depth=form.rule.depth or len(form.column_of),
        maximize=form.rule.maximize,
        has_cut_offs=has_room and not form.rule.only_winners_matter,
    )
    try:
        finding = _find(form, int(form.row_of[index]), solver, proof, budget)
    except LimitExceeded as error:
        if error.limit != "time":
            raise
        time_out = message_of(error)
        undecided = Decision(None, None, str(time_out), solver)
        return with_details(undecided, replace(details, time_out=time_out))
    if finding.witness is None:
        decision, details = _no(scores, form, finding, details, has_room)
    else:
        decision, details = _yes(scores, form, finding, details)
    if rule_to_prove is not None:
        writer = Writer(form, rule_to_prove)
        decision = replace(decision, proof=writer.proof(index, finding))
    return with_details(decision, details)


def _find(form: NormalForm, row: int, solver: str, proof: bool, budget: Budget) -> Finding:
    decider = Decider(Prepared(form), advising_solvers(budget, form, solver))
    is_known_no = False
    with budget.bar("deciding"):
        for turn in turns(form, solver, Evidence.PROOF if proof else Evidence.EXPLANATION):
            # No other row is kept waiting by a long round.
            found = _take(decider, replace(turn, conflicts=None, is_known_no=is_known_no), row)
            if found and (not proof or found.witness is not None or found.argument):
                return found
            is_known_no |= found is not None
    raise AssertionError("a named solver does not give up, and auto has no last turn")


def _take(decider: Decider, turn: Turn, row: int) -> Finding | None:
    """Return None if the row needs another turn."""
    try:
        return decider.take(turn, row)
    except LimitExceeded as error:
        if turn.solver == "auto" and error.limit == "work":
            return None
        if turn.solver != "auto" or error.limit == "time" or turn.is_known_no:
            raise
    # A model may be too large where the search is not.
    return decider.search(turn, row)


def _yes(
    scores: Array, form: NormalForm, finding: Finding, details: DecisionDetails
) -> tuple[Decision, DecisionDetails]:
    assert finding.witness is not None
    order = witness_of(form, int(form.row_of[details.index]), finding.witness)
    survived = steps_survived(form, order, order.used_epsilon)
    steps = {}
    if details.has_cut_offs:
        steps = Scales(scores, form, details.index).of_witness(order, order.used_epsilon, survived)
    decision = Decision(True, order, None, finding.solver, used_epsilon=order.used_epsilon)
    return decision, replace(details, steps_survived=survived, steps=steps)


def _no(
    scores: Array, form: NormalForm, finding: Finding, details: DecisionDetails, has_room: bool
) -> tuple[Decision, DecisionDetails]:
    reasons = [] if finding.solver == "closure" else [refuted_reason(finding.solver)]
    obstacle: Obstacle | None = None
    if isinstance(finding.argument, Stuck):
        obstacle = obstacle_of(form, finding.argument)
    blockers, ending = obstacle.blockers if obstacle else {}, ""
    if obstacle and obstacle.tie_winner is not None:
        reasons.append(tie_reason(form.names, obstacle.tie_winner))
    elif obstacle:
        ending = conclusion(blockers, obstacle.at_start, form.rule.depth is not None)
        reasons.append(blocked_reason(form.names, form.criteria, blockers, ending))
    scales = Scales(scores, form, details.index)
    grounds = Grounds(scores, form, details.index, scales)
    details = replace(
        details,
        rival_scores={c: scores.item(rival, c) for c, rival in blockers.items()},
        conclusion=ending,
        steps={c: scales.blocked(c, j) for c, j in blockers.items() if details.has_cut_offs},
        grounds=grounds.of_no(finding, obstacle) if has_room else None,
    )
    return Decision(False, None, "; ".join(reasons), finding.solver, blockers), details

"""`lexprob filter`: who can be selected."""

import contextlib
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._batch.task import CutShort
from lexprob._cli import status
from lexprob._cli.batch import run_batch
from lexprob._cli.parsing.inputs import Case
from lexprob._cli.parsing.values import has_epsilon
from lexprob._cli.signals import interruptible_in_worker
from lexprob._cli.writing.endings import format_for
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.report import Report, Result, shortening, verdict_text
from lexprob._cli.writing.text import csv_text, say, separator
from lexprob._decide.stages import settle
from lexprob._decide.verdicts import NO, UNKNOWN, YES
from lexprob._form.normal import NormalForm, normalize
from lexprob._limits import Budget, LimitExceeded
from lexprob._population import Population
from lexprob._problem import describe
from lexprob._results.subject import rule_sentence
from lexprob._results.summary import of_verdicts, sentences
from lexprob._results.tables import rest_note
from lexprob._results.text import aligned, counted, number_text
from lexprob._solvers import back_ends

_SETTINGS = ("solver", "time_limit", "memory_limit", "threads")
_VERDICTS = {YES: True, NO: False, UNKNOWN: None}


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.files, {"-o": args.output, "--keep": args.keep})
    settings = {name: getattr(args, name) for name in _SETTINGS}
    comma = separator(format_for("--keep", args.keep or "", ["csv", "tsv"]))
    undecided, dropped, kept = 0, 0, 0
    headers: set[str] = set()
    modelled = True
    with contextlib.ExitStack() as stack:
        outputs = [
            stack.enter_context(Output(path))
            for path in (args.output, args.keep)
            if path is not None
        ]
        report = Report(outputs[0], args, settings, _table)

        def also(case: Case, result: Result) -> None:
            nonlocal undecided, dropped, kept, modelled
            verdicts = result.columns["selectable"]
            undecided += verdicts.count(None)
            modelled &= None not in verdicts or case.has_model
            dropped += verdicts.count(False)
            kept += len(verdicts) - verdicts.count(False)
            if args.keep is not None:
                lines = map(comma.join, _kept_rows(case, verdicts, args))
                if (header := next(lines)) not in headers:
                    if headers:
                        raise ValueError(f"--keep: {case.title} has other criteria than the rest")
                    headers.add(header)
                    outputs[1].write_lines([header])
                outputs[1].write_lines(lines)

        try:
            code = run_batch(args, analyse, settings, report, outputs, also)
            if args.keep is not None and report.count:
                say(f"Kept {kept:,} of {counted(kept + dropped, 'row')} in {args.keep}")
        finally:
            # What an interrupted run has written needs the warning just as much.
            if dropped:
                _warn_of_dropping(args)
    if undecided:
        say(
            f"lexprob: a limit left {counted(undecided, 'individual')} undecided"
            + ("" if args.keep is None else ", whose rows were kept")
            + "; raise --time-limit or --memory-limit"
            + (", or try another --solver" if modelled else "")
        )
    return status.worst(code, status.OVER_LIMIT if undecided else status.OK)


def analyse(
    population: Population,
    *,
    rule: dict[str, Any],
    solver: str,
    time_limit: float | None,
    memory_limit: int | None,
    threads: int | None,
    progress: bool,
) -> Result:
    """Return the result for one population. This is the part that a worker runs."""
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    unhurried = budget.without_deadline()
    form = normalize(population.scores, rule, unhurried)
    if solver != "auto":
        back_ends.require_supported(form, solver)
    # `selectable` is all or nothing, whereas a table can keep the verdicts reached in time.
    by_row = np.full(form.native.rows, UNKNOWN, np.int8)

    def result(note: str = "") -> Result:
        own = by_row[form.row_of]
        subject = describe(population, memory_limit=memory_limit, **rule)
        summary = of_verdicts(subject, own == YES, own == UNKNOWN)
        columns = {"selectable": [_VERDICTS[verdict] for verdict in own.tolist()]}
        return Result((np.arange(len(own)),), columns, {"solver": solver}, summary, note)

    try:
        with interruptible_in_worker():
            return result(_settle_within_limits(form, by_row, solver, budget))
    except KeyboardInterrupt as interrupt:
        left = np.count_nonzero(by_row[form.row_of] == UNKNOWN)
        note = f"interrupted with {left:,} of {counted(len(form.row_of), 'individual')} undecided"
        raise CutShort(result(note), interrupt) from None


def _settle_within_limits(
    form: NormalForm, verdicts: NDArray[np.int8], solver: str, budget: Budget
) -> str:
    """Fill in as many `verdicts` as fit, and return what a solver said of its limit, if any."""
    try:
        settle(form, verdicts, solver, budget)
    except LimitExceeded as error:
        return status.describe(error) if error.limit != "time" else ""
    return ""


def _warn_of_dropping(args: Namespace) -> None:
    """Warn if an individual that never wins can still matter.

    Without epsilon the final pool holds the lexicographic best on the criteria used, whatever their
    weights or number, and a tie-break keeps some of those. No other row has a say in that.
    """
    if has_epsilon(args.epsilon) and args.epsilon_chance != 0:
        say(
            "Warning: with epsilon, dropping the unselectable individuals can change the others' "
            "odds, because they still set the best score of a pool"
            + (" and move the MAD" if args.epsilon == "mad" else "")
            + ". Select from the whole population, and compute probabilities on it."
        )


def _kept_rows(case: Case, verdicts: list[bool | None], args: Namespace) -> Iterator[list[str]]:
    """Yield a header, then the rows of those not proved unselectable, as the readers take them."""
    population = case.population
    # Only a Clojush log gives a direction. With this label it stays one, and keeps its names.
    header, group = ["individual" if population.maximize is None else "location"], []
    if population.group is not None:
        header.append(args.group_by or "generation")
        group.append(csv_text(population.group))
    header += population.criteria
    if args.tie_break is not None:
        header.append(args.tie_break if isinstance(args.tie_break, str) else "tie_break")
    yield list(map(csv_text, header))
    text = number_text if population.scores.dtype.kind in "Ob" else str
    for i, verdict in enumerate(verdicts):
        if verdict is not False:
            cells = [csv_text(population.names[i]), *group]
            cells += map(text, population.scores[i].tolist())
            if args.tie_break is not None:
                cells.append(number_text(case.rule["tie_break"][i]))
            yield cells


def _table(case: Case, result: Result, args: Namespace) -> Iterator[str]:
    verdicts, names = result.columns["selectable"], case.population.names
    shown = list(range(len(names)))
    top, way_on = shortening(args, len(names))
    if top:
        shown = sorted(shown, key=lambda i: (True, None, False).index(verdicts[i]))[:top]
    cells = [verdict_text(verdicts[i]) for i in shown]
    yield from aligned({"individual": [names[i] for i in shown], "selectable": cells})
    if len(shown) < len(names):
        yield rest_note(len(names) - len(shown), way_on)
    yield ""
    yield from sentences(result.summary)
    yield rule_sentence(case.rule)

"""`lexprob probabilities`: each individual's chance of being selected."""

import contextlib
import math
from argparse import Namespace
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import lexprob
from lexprob._cli import status
from lexprob._cli.batch import run_batch
from lexprob._cli.inputs import Case
from lexprob._cli.output import Output, check_targets
from lexprob._cli.plot import Plot
from lexprob._cli.report import Report, Result
from lexprob._cli.summary import summarize, summary_sentence
from lexprob._cli.text import aligned, counted, number_text, say
from lexprob._cli.values import never_samples
from lexprob._count.counting import WAY_ON
from lexprob._count.methods import resolve_method
from lexprob._limits import Budget, LimitExceeded

_SETTINGS = (
    *("method", "exact", "fractions", "samples", "precision", "seed", "confidence"),
    *("time_limit", "memory_limit", "threads"),
)
_WAY_ON = (
    "raise --time-limit or --memory-limit, or get estimates by leaving out --exact, --fractions, "
    "--method and --time-limit inf"
)


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.files, {"-o": args.output, "--plot": args.plot})
    settings = {name: getattr(args, name) for name in _SETTINGS}
    plot = None if args.plot is None else Plot(args.plot)
    imprecise = 0
    with contextlib.ExitStack() as stack:
        output = stack.enter_context(Output(args.output))
        picture = None if args.plot is None else stack.enter_context(Output(args.plot))
        report = Report(output, args, settings, _table)

        def also(case: Case, result: Result) -> None:
            nonlocal imprecise
            imprecise += not result.facts.get("precision_reached", True)
            if not result.facts["exact"] and (args.format != "table" or args.output != "-"):
                say(f"{case.title}: these are estimates, with {_level(result)} intervals")
            if plot is not None:
                plot.add(case, result)

        code = run_batch(args, analyse, settings, report, [output], also)
        if plot is not None and picture is not None and report.count:
            picture.write_bytes(plot.render())
            picture.publish()
    if imprecise:
        say(
            f"lexprob: {counted(imprecise, 'population')} did not reach the precision of "
            f"{_percent(args.precision)}; raise {'--samples' if args.samples else '--time-limit'} "
            "or --precision"
        )
    return status.worst(code, status.OVER_LIMIT if imprecise else status.OK)


def analyse(
    scores: Any,
    *,
    rule: dict[str, Any],
    method: str,
    exact: bool,
    fractions: bool,
    samples: int | None,
    precision: float | None,
    seed: int | None,
    confidence: float,
    time_limit: float,
    memory_limit: int | None,
    threads: int | None,
    progress: bool,
) -> Result:
    """Return the result for one population. This is the part that a worker runs."""
    limits: dict[str, Any] = {
        "time_limit": None if time_limit == math.inf or samples else time_limit,
        "memory_limit": memory_limit,
        "threads": threads,
        "progress": progress,
    }
    unhurried = Budget.start(None, memory_limit, threads)
    if never_samples(exact, method, time_limit, samples, precision):
        columns = _exact_columns(scores, rule, method, fractions, limits)
        facts: dict[str, Any] = {
            "exact": True,
            "method": resolve_method(method),
            "confidence": None,
        }
    else:
        found = lexprob.estimate(
            scores,
            samples=samples,
            precision=precision,
            seed=seed,
            confidence=confidence,
            try_exact=method != "sampling",
            **limits,
            **rule,
        )
        columns = {
            "probability": found.value.tolist(),
            "low": found.low.tolist(),
            "high": found.high.tolist(),
        }
        facts = {"exact": bool(found.exact), "method": found.method}
        facts["confidence"] = None if found.exact else confidence
        if precision is not None:
            facts |= {"precision": precision, "precision_reached": found.precision_reached}
    pairs = zip(columns["probability"], columns["high"], strict=True)
    verdicts = [True if value > 0 else None if high > 0 else False for value, high in pairs]
    summary = summarize(scores, verdicts, unhurried)
    collision = math.fsum(value * value for value in columns["probability"])
    summary["effective_parents"] = 1 / collision if collision else 0.0
    return Result(columns, facts, summary)


def _exact_columns(
    scores: Any, rule: dict[str, Any], method: str, fractions: bool, limits: dict[str, Any]
) -> dict[str, list[Any]]:
    try:
        found = lexprob.probabilities(scores, method=method, fractions=fractions, **limits, **rule)
    except LimitExceeded as error:
        raise LimitExceeded(str(error).replace(WAY_ON, _WAY_ON)) from None
    values = [_as_float(value) for value in found]
    columns: dict[str, list[Any]] = {"probability": values, "low": values, "high": values}
    if fractions:
        columns["fraction"] = [number_text(value) for value in found]
    return columns


def _estimate_text(value: float, high: float) -> str:
    if not high:
        return "0"
    return f"~{value:.3g}" if value > math.ulp(0.0) else "unseen"


def _as_float(value: float | Fraction) -> float:
    """Return the nearest float, except that only zero becomes zero."""
    return max(float(value), math.ulp(0.0)) if value else 0.0


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _level(result: Result) -> str:
    return _percent(result.facts["confidence"])


def _table(case: Case, result: Result, args: Namespace) -> Iterator[str]:
    exact, columns = result.facts["exact"], result.columns
    values, names = columns["probability"], case.population.names
    shown = list(range(len(names)))
    if args.top:
        shown = sorted(shown, key=lambda i: -values[i])[: args.top]
    cells = {"individual": [names[i] for i in shown]}
    if exact:
        cells["probability"] = [f"{values[i]:.6g}" for i in shown]
    else:
        cells["estimate"] = [_estimate_text(values[i], columns["high"][i]) for i in shown]
        for end in ("low", "high"):
            cells[end] = [f"{columns[end][i]:.3g}" for i in shown]
    if "fraction" in columns:
        cells["fraction"] = [columns["fraction"][i] for i in shown]
    yield from aligned(cells)
    if len(shown) < len(names):
        yield f"({len(names) - len(shown):,} more)"
    yield ""
    yield summary_sentence(result.summary)
    parents = result.summary["effective_parents"]
    yield f"Effective number of parents: {'' if exact else 'about '}{parents:,.2f}."
    if exact:
        yield f"The probabilities are exact (method: {result.facts['method']})."
    else:
        yield f"The probabilities are estimates from sampling, with {_level(result)} intervals."
        if "precision" in result.facts:
            which = "Every" if result.facts["precision_reached"] else "Not every"
            yield f"{which} interval is within {_percent(result.facts['precision'])} of its value."

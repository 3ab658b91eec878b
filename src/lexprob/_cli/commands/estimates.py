"""What the commands of the five questions share: they write one `Estimate` per population."""

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from lexprob import Estimate
from lexprob._cli import status
from lexprob._cli.batch import Analysis, Options, run_batch
from lexprob._cli.parsing.inputs import Input
from lexprob._cli.streams import say
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.plot import Plot
from lexprob._cli.writing.report import Report, Result, shortening
from lexprob._cli.writing.text import verdict_text
from lexprob._results import tables
from lexprob._results.text import counted, percent

SETTINGS = (
    *("method", "exact", "samples", "precision", "seed", "confidence"),
    *("time_limit", "memory_limit", "threads"),
)


def run_estimates(args: Namespace, answer: Analysis, own: Sequence[str]) -> int:
    """Write `answer(population, rule, flags)` for each population. `own` names further flags."""
    check_targets(args.inputs, {"-o": args.output, "--plot": args.plot})
    settings = {name: getattr(args, name) for name in (*SETTINGS, *own)}
    imprecise, unsettled = 0, 0
    with Plot(args) as plot, Output(args.output) as output:
        report = Report(output, args, settings, _table)

        def also(item: Input, result: Result) -> None:
            nonlocal imprecise, unsettled
            found = result.estimate
            assert found is not None
            imprecise += found.precision_reached is False
            unsettled += result.summary.get("stable", 0) is None
            if not found.exact and (args.format != "table" or args.output != "-"):
                level = percent(found.confidence)
                say(f"{item.title}: these are estimates, with {level} intervals")
            if args.summary and report.count == 1 and tables.is_averaged(found):
                say(f"Note: {tables.AVERAGED}")
            plot.add(found, item.population.keys)

        code = run_batch(args, answer, settings, report, [output], also)
        code = status.worst(code, plot.finish())
    if imprecise:
        say_imprecise(imprecise, args)
    return status.worst(code, status.OVER_LIMIT if imprecise or unsettled else status.OK)


def say_imprecise(count: int, args: Namespace) -> None:
    """Say that `count` populations fell short of --precision, and what would help."""
    limit = "--samples" if args.samples else "--time-limit"
    unlimited = not args.samples and args.time_limit == math.inf
    say(
        f"lexprob: {counted(count, 'population')} did not reach the precision of "
        f"{percent(args.precision)}; "
        + ("some individual was never picked" if unlimited else f"raise {limit} or --precision")
    )


def as_keywords(flags: Options) -> Options:
    """Return the options of `estimate` that stand for the usual flags."""
    options = {name: value for name, value in flags.items() if name not in ("method", "exact")}
    if flags["time_limit"] == math.inf or flags["samples"]:
        options["time_limit"] = None
    return options | {"try_exact": "only" if flags["exact"] else flags["method"] != "sampling"}


def result_of(found: Estimate, note: str = "", **more: list[Any]) -> Result:
    """Return what there is to write of `found`, with `more` columns."""
    at = tables.places(found)
    return Result(
        labels=tables.labels(found),
        places=at,
        columns=tables.numbers(found, at) | more,
        facts=tables.facts(found),
        summary=found.summary(),
        epsilons=found.epsilons,
        note=note,
        estimate=found,
    )


def _table(item: Input, result: Result, args: Namespace) -> Iterator[str]:
    assert result.estimate is not None
    more = {
        heading: cells if heading == "fraction" else list(map(verdict_text, cells))
        for heading, cells in result.columns.items()
        if isinstance(cells, list)
    }
    yield from tables.as_lines(result.estimate, *shortening(args, len(result.places[0])), more)

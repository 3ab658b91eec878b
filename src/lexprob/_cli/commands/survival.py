"""`lexprob survival`: each individual's chance of being picked at least once in a generation."""

from argparse import Namespace

import lexprob
from lexprob._cli.batch import Options
from lexprob._cli.commands.estimates import as_keywords, result_of, run_estimates
from lexprob._cli.writing.report import Result
from lexprob._messages import message_of


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(
        args, _answer, ["selections", "generations", "cohorts", "redraw", "threshold"]
    )


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    threshold, options = flags.pop("threshold"), as_keywords(flags)
    found = lexprob.survival(population, **options, **rule)
    if threshold is None:
        return result_of(found)
    del options["precision"], options["cohorts"]
    try:
        members = lexprob.stable_community(population, threshold=threshold, **options, **rule)
        result = result_of(found, stable=members.tolist())
        result.summary["stable"] = int(members.sum())
    except lexprob.LimitExceeded as error:
        result = result_of(found, message_of(error), stable=[None] * len(found.value))
        result.summary["stable"] = None
    result.facts["threshold"] = threshold
    return result

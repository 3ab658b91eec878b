"""`lexprob probabilities`: each individual's chance of being selected."""

from argparse import Namespace

import lexprob
from lexprob._cli.batch import Options
from lexprob._cli.commands.estimates import as_keywords, result_of, run_estimates
from lexprob._cli.writing.report import Result
from lexprob._matrix import as_floats
from lexprob._problem import describe
from lexprob._results.text import number_text


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(args, _answer, ["fractions"])


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    fractions, method = flags.pop("fractions"), flags["method"]
    options = as_keywords(flags)
    if not fractions and method in ("auto", "sampling"):
        return result_of(lexprob.estimate(population, **options, **rule))
    # Only `probabilities` gives fractions and lets one choose the engine.
    limits = {name: options[name] for name in ("time_limit", "memory_limit", "threads", "progress")}
    chances = lexprob.probabilities(
        population, method=method, fractions=fractions, **limits, **rule
    )
    value = as_floats(chances)
    subject = describe(
        population, memory_limit=limits["memory_limit"], threads=limits["threads"], **rule
    )
    found = lexprob.Estimate(
        value,
        low=value,
        high=value,
        exact=True,
        method="count" if method == "auto" else method,
        confidence=flags["confidence"],
        _subject=subject,
    )
    if fractions:
        return result_of(found, fraction=list(map(number_text, chances)))
    return result_of(found)

"""`lexprob probabilities`: each individual's chance of being selected."""

from argparse import Namespace

import lexprob
from lexprob._cli.commands.estimates import Options, as_keywords, result_of, run_estimates
from lexprob._cli.parsing.values import never_samples
from lexprob._cli.writing.report import Result
from lexprob._count.counting import as_floats
from lexprob._count.methods import resolve_method
from lexprob._limits import LimitExceeded
from lexprob._messages import message_of
from lexprob._problem import describe
from lexprob._results.text import number_text

_WAY_ON = (
    "raise --time-limit or --memory-limit, or get estimates by leaving out --exact, --fractions, "
    "--method and --time-limit inf"
)


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(args, _answer, ["fractions"])


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    fractions, options = flags.pop("fractions"), as_keywords(flags)
    if not never_samples(flags):
        return result_of(lexprob.estimate(population, **options, **rule))
    method = flags["method"]
    limits = {name: options[name] for name in ("time_limit", "memory_limit", "threads", "progress")}
    try:
        chances = lexprob.probabilities(
            population, method=method, fractions=fractions, **limits, **rule
        )
    except LimitExceeded as error:
        raise LimitExceeded(f"{message_of(error).fact}; {_WAY_ON}") from None
    value = as_floats(chances)
    subject = describe(population, memory_limit=limits["memory_limit"], **rule)
    how = True, resolve_method(method), flags["confidence"]
    found = lexprob.Estimate(value, value, value, *how, _subject=subject)
    if fractions:
        return result_of(found, fraction=list(map(number_text, chances)))
    return result_of(found)

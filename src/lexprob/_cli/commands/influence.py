"""`lexprob influence`: how much of the probability moves if a criterion is dropped."""

from argparse import Namespace

import lexprob
from lexprob._cli.batch import Options
from lexprob._cli.commands.estimates import as_keywords, result_of, run_estimates
from lexprob._cli.writing.report import Result


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(args, _answer, [])


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    return result_of(lexprob.influence(population, **as_keywords(flags), **rule))

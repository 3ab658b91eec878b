"""`lexprob case-depth`: how many criteria a selection uses."""

from argparse import Namespace

import lexprob
from lexprob._cli.batch import Options
from lexprob._cli.commands.estimates import as_keywords, result_of, run_estimates
from lexprob._cli.writing.report import Result


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(args, _answer, ["until"])


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    return result_of(lexprob.case_depth(population, **as_keywords(flags), **rule))

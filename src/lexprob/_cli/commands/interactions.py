"""`lexprob interactions`: how each individual's presence changes the others' chances."""

from argparse import Namespace

import lexprob
from lexprob._cli.batch import Options
from lexprob._cli.commands.estimates import as_keywords, result_of, run_estimates
from lexprob._cli.writing.report import Result


def run(args: Namespace) -> int:
    """Run the command."""
    return run_estimates(args, _answer, ["hold_epsilon"])


def _answer(population: lexprob.Population, rule: Options, flags: Options) -> Result:
    return result_of(lexprob.interactions(population, **as_keywords(flags), **rule))

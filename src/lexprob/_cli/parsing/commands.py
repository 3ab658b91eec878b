"""The commands, and the flags that each one takes."""

import argparse
from collections.abc import Callable
from typing import Any

from lexprob._batch import DEFAULT_PRECISION
from lexprob._cli.parsing import flags, rule_for, values

# For each name that --question takes: the library's function, and the keywords that only it has.
QUESTIONS = {
    "probabilities": ("estimate", ()),
    "survival": ("survival", ("selections", "generations", "cohorts", "redraw")),
    "interactions": ("interactions", ("hold_epsilon",)),
    "case-depth": ("case_depth", ("until",)),
    "influence": ("influence", ()),
}


def _probabilities(parser: argparse.ArgumentParser) -> None:
    add = flags.add_estimates(parser, ["count", "recursion", "ganak"])
    add("--fractions", action="store_true", help="also write exact fractions; implies --exact")


def _add_generations(parser: argparse.ArgumentParser, title: str) -> Any:
    add, count = parser.add_argument_group(title).add_argument, values.whole(1)
    add(
        "--selections", type=count, metavar="N", help="per generation (default: one per individual)"
    )
    add("--generations", type=count, default=1, metavar="G", help="in a row (default: 1)")
    add("--cohorts", type=count, metavar="K", help="split individuals and criteria into K cohorts")
    add(
        "--redraw",
        choices=["generation", "selection"],
        help="how often a sample or batches are drawn (default: a sample for each generation, "
        "and batches for each selection)",
    )
    return add


def _survival(parser: argparse.ArgumentParser) -> None:
    add = _add_generations(parser, "generations")
    add(
        "--threshold",
        type=values.threshold,
        metavar="T",
        help="also mark the stable community, in which no one's survival is under T",
    )
    flags.add_estimates(parser)


def _add_hold_epsilon(group: Any) -> None:
    group.add_argument(
        "--hold-epsilon",
        action="store_true",
        help="with --epsilon mad: keep the whole population's MADs when an individual is removed",
    )


def _interactions(parser: argparse.ArgumentParser) -> None:
    _add_hold_epsilon(parser)
    flags.add_estimates(parser, scale="the strongest effect")


def _add_until(group: Any) -> None:
    group.add_argument(
        "--until",
        choices=["individual", "distinct"],
        default="individual",
        help="a selection ends when one individual is left (the default), or one distinct row",
    )


def _case_depth(parser: argparse.ArgumentParser) -> None:
    _add_until(parser)
    flags.add_estimates(parser, scale="the largest probability")


def _influence(parser: argparse.ArgumentParser) -> None:
    flags.add_estimates(parser, scale="the largest influence")


def _summarize(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("experiment").add_argument
    add("--question", choices=QUESTIONS, default="probabilities", help="default: probabilities")
    add("--by", dest="group_by", metavar="LIST", action="append", help="the same as --group-by")
    add(
        "--rule-for",
        type=rule_for.parse,
        action="append",
        default=[],
        metavar="'KEY=VALUE FLAGS'",
        help="flags of the rule for some populations, as in 'treatment=sampled --downsample 0.1'; "
        "may be repeated",
    )
    _add_generations(parser, "with --question survival")
    _add_hold_epsilon(parser.add_argument_group("with --question interactions"))
    _add_until(parser.add_argument_group("with --question case-depth"))
    add = flags.add_method(parser)
    add(
        "--precision",
        type=values.share_or_none(DEFAULT_PRECISION),
        metavar="SHARE",
        help="stop once the headline figure, such as effective_parents, is within this share of "
        f"its value (default: {DEFAULT_PRECISION}); none samples until the time limit",
    )
    flags.add_batch(parser)
    flags.add_plot(parser)


def _filter(parser: argparse.ArgumentParser) -> None:
    flags.add_solver(parser)
    add = flags.add_listing(parser)
    add("--keep", metavar="FILE", help="write the scores of the selectable individuals as CSV")
    add("--proof", metavar="FILE", help="write a proof of each verdict, for 'lexprob verify'")


def _explain(parser: argparse.ArgumentParser) -> None:
    flags.add_individual(parser)
    flags.add_solver(parser)
    flags.add_limits(parser)
    add = flags.add_output(parser, flags.TABLES)
    add("--proof", metavar="FILE", help="write a proof of the verdict, for 'lexprob verify'")


def _verify(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="scores; - is standard input")
    add("proofs", metavar="PROOFS", help="what --proof wrote; it must match any flags for the rule")
    add("--source", metavar="NAME", help="FILE as a run of several files named it (default: FILE)")
    add("--time-limit", type=values.seconds, metavar="SECONDS", help="for all the proofs")
    flags.add_output(parser, [])


def _encode(parser: argparse.ArgumentParser) -> None:
    flags.add_individual(parser)
    flags.add_limits(parser)
    add = flags.add_output(parser, ["dimacs", "cpsat", "count"])
    add(
        "--no-comments",
        action="store_true",
        help="write the bare model, as d4 needs it, and its comments to standard error",
    )


def _inspect(parser: argparse.ArgumentParser) -> None:
    flags.add_files(parser)
    group = parser.add_argument_group("scores")
    flags.add_direction(group)
    flags.add_nan(group)
    flags.add_output(parser, [])


def _reduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FORMULA.cnf", help="DIMACS CNF; - is standard input")
    parser.add_argument(
        "--compact",
        action="store_true",
        help="a far smaller population than the paper's: one row per literal and per clause",
    )
    flags.add_limits(parser, time=False)
    flags.add_output(parser, [])


COMMANDS: dict[str, tuple[Callable[[argparse.ArgumentParser], object], str]] = {
    "inspect": (_inspect, "how a file is read, and the flags that would change that"),
    "probabilities": (
        _probabilities,
        "each individual's chance of selection: exact where that fits the time limit "
        f"({flags.DEFAULT_SECONDS:g} s unless given), else estimates marked as such",
    ),
    "survival": (
        _survival,
        "each individual's chance of being picked at least once in a generation",
    ),
    "interactions": (
        _interactions,
        "how each individual's presence changes the others' chances",
    ),
    "case-depth": (_case_depth, "how many criteria a selection uses"),
    "influence": (_influence, "how much of the probability moves if a criterion is dropped"),
    "summarize": (_summarize, "a table of a whole experiment, with a row for each population"),
    "filter": (_filter, "who can be selected"),
    "explain": (_explain, "an ordering that an individual wins, or why there is none"),
    "verify": (_verify, "whether the proofs of filter or explain hold"),
    "encode": (_encode, "whether an individual can win, as DIMACS or a CP-SAT model"),
    "reduce": (_reduce, "a population whose first row can win if a formula is satisfiable"),
}

"""The commands and their flags."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from lexprob._cli.parsing import values

DEFAULT_SECONDS = 10.0
_TABLES = ("table", "csv", "tsv", "json")


def _add_direction(group: Any) -> Any:
    add = group.add_mutually_exclusive_group().add_argument
    add("--minimize", dest="maximize", action="store_const", const=False, help="lower is better")
    add(
        "--maximize",
        action="store_const",
        const=True,
        help="higher is better (the default, except for Clojush logs)",
    )
    return add


def _add_nan(group: Any) -> None:
    group.add_argument(
        "--nan",
        choices=["raise", "worst"],
        help="a missing score is an error (the default), or ranks below everything",
    )


def add_rule(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("selection rule (a LIST has commas between its items)")
    add = _add_direction(group)
    add(
        "--directions",
        dest="maximize",
        type=values.directions,
        metavar="LIST",
        help="min or max for each criterion",
    )
    add = group.add_argument
    add("--epsilon", type=values.epsilon, metavar="E", help="a number, one per criterion, or mad")
    add(
        "--epsilon-mode",
        choices=["semi-dynamic", "static", "dynamic"],
        help="how epsilon applies (default: semi-dynamic)",
    )
    add(
        "--epsilon-chance",
        type=values.number,
        metavar="P",
        help="MADCAP: the chance that a step uses epsilon",
    )
    add("--weights", type=values.numbers, metavar="LIST", help="weighted shuffle of the criteria")
    add("--priority", type=values.numbers, metavar="LIST", help="lower numbers come first")
    add("--depth", type=values.whole(1), metavar="N", help="stop after this many criteria")
    add("--downsample", type=values.number, metavar="SHARE", help="the share of criteria kept")
    add(
        "--downsample-by",
        choices=["random", "informed"],
        help="how those criteria are chosen (default: random)",
    )
    add(
        "--solved",
        type=values.one_or_each,
        metavar="SCORE|LIST",
        help="for informed: a score this good solves a criterion (default: the best on it)",
    )
    add("--batch-size", type=values.whole(1), metavar="N", help="select on sums of N criteria")
    add("--drop-remainder", action="store_const", const=True, help="leave a short batch out")
    add(
        "--tie-break",
        type=values.tie_break,
        metavar="COLUMN|LIST",
        help="one number per individual; the smallest wins a final tie",
    )
    add(
        "--ties",
        choices=["individual", "distinct"],
        help="split a final tie among individuals (the default) or distinct rows",
    )
    _add_nan(group)


def add_reading(parser: argparse.ArgumentParser) -> None:
    title = "reading files (detected unless given; a COLUMN is a name, or a number from 0)"
    add = parser.add_argument_group(title).add_argument
    add("--columns", metavar="LIST", help="the criteria, such as a,b or 2-9 or TC0:TC9 or 'TC*'")
    add("--exclude", metavar="LIST", action="append", help="columns that are no criteria, likewise")
    add("--names", metavar="COLUMN", help="the column that names the individuals")
    add("--no-names", dest="names", action="store_const", const=False, help="there is none")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--header-rows", type=values.whole(1), metavar="N", help="the header has so many rows")
    add("--delimiter", metavar="C", help="the character between cells, or tab, or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--generation", metavar="N", help="the one generation or group to read (default: all)")
    add(
        "--group-by",
        metavar="LIST",
        action="append",
        help="the columns that split the rows into populations; may be repeated",
    )
    add("--vector-column", metavar="COLUMN", help="the column whose cells hold whole vectors")
    add("--transpose", action="store_true", help="the file has one row per criterion")
    add("--long", metavar="WHO,CRITERION,SCORE", help="the three columns of a long table")
    add("--key", metavar="NAME", help="the JSON key, .npz member or sheet that holds the scores")


def _add_output(parser: argparse.ArgumentParser, formats: Sequence[str]) -> Any:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", default="-", metavar="FILE", help="write to this file; .gz compresses")
    if formats:
        add("--format", choices=formats, help=f"default: by the ending of -o, else {formats[0]}")
    parser.set_defaults(formats=formats)
    return add


def _add_limits(parser: argparse.ArgumentParser, *, time: bool = True) -> Any:
    add = parser.add_argument_group("limits, per population").add_argument
    if time:
        add("--time-limit", type=values.seconds, metavar="SECONDS", help="inf for no limit")
    add(
        "--memory-limit",
        type=values.size,
        metavar="SIZE",
        help="such as 4GB (default: half of what is available, shared among the jobs)",
    )
    return add


def _add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="scores; - is standard input; a pattern such as 'runs/{treatment}/{seed}.csv' "
        "finds files and gives their keys",
    )


def _add_batch(parser: argparse.ArgumentParser) -> Any:
    _add_files(parser)
    add = _add_limits(parser)
    add("--threads", type=values.whole(1), metavar="N", help="default: a fair share of the cores")
    add = (
        parser.add_argument_group("many populations, or with filter the hard rows of one")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add("-j", "--jobs", type=values.whole(1), metavar="N", help="work in N processes")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster at this address")
    add = _add_output(parser, _TABLES)
    add("--top", type=values.top, metavar="N", help="show only the N largest in the table, or all")
    add("--summary", action="store_true", help="one line per population, not per individual")
    return add


def _add_individual(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="scores; - is standard input")
    parser.add_argument("who", metavar="WHO", help="an individual's name, or its index from 0")
    parser.add_argument(
        "--by", choices=["name", "index"], help="what WHO is (default: a name, if one matches)"
    )


def _add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        type=values.solver,
        default="auto",
        help="auto (the default), sat, cpsat or a PySAT solver's name",
    )


def _add_estimates(
    parser: argparse.ArgumentParser, engines: Sequence[str] = ("count",), scale: str = "its value"
) -> Any:
    add = method = parser.add_argument_group("method").add_argument
    add("--exact", action="store_true", help="fail where the exact answer is over a limit")
    add(
        "--method",
        choices=["auto", *engines, "sampling"],
        default="auto",
        help=f"sampling always estimates; {' or '.join(engines)} implies --exact",
    )
    add(
        "--samples",
        type=values.whole(1),
        metavar="N",
        help="so many draws, in place of the time limit; repeatable with --seed",
    )
    add(
        "--precision",
        type=values.share(0.01),
        metavar="SHARE",
        help=f"stop once every interval is within this share of {scale}, such as 0.01",
    )
    add("--seed", type=values.whole(0), metavar="N", help="the seed of the draws")
    add("--confidence", type=values.share(0.95), default=0.95, metavar="P", help="default: 0.95")
    add = _add_batch(parser)
    add("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")
    parser.set_defaults(time_limit=DEFAULT_SECONDS)
    return method


def _probabilities(parser: argparse.ArgumentParser) -> None:
    add = _add_estimates(parser, ["count", "recursion", "ganak"])
    add("--fractions", action="store_true", help="also write exact fractions; implies --exact")


def _survival(parser: argparse.ArgumentParser) -> None:
    add, count = parser.add_argument_group("generations").add_argument, values.whole(1)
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
    add(
        "--threshold",
        type=values.threshold,
        metavar="T",
        help="also mark the stable community, in which no one's survival is under T",
    )
    _add_estimates(parser)


def _interactions(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--hold-epsilon",
        action="store_true",
        help="with --epsilon mad: keep the whole population's MADs when an individual is removed",
    )
    _add_estimates(parser, scale="the strongest effect")


def _filter(parser: argparse.ArgumentParser) -> None:
    _add_solver(parser)
    add = _add_batch(parser)
    add("--keep", metavar="FILE", help="write the scores of the selectable individuals as CSV")
    add("--proof", metavar="FILE", help="write a proof of each verdict, for 'lexprob verify'")


def _explain(parser: argparse.ArgumentParser) -> None:
    _add_individual(parser)
    _add_solver(parser)
    _add_limits(parser)
    add = _add_output(parser, _TABLES)
    add("--proof", metavar="FILE", help="write a proof of the verdict, for 'lexprob verify'")


def _verify(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="scores; - is standard input")
    add("proofs", metavar="PROOFS", help="what --proof wrote; it must match any flags for the rule")
    add("--source", metavar="NAME", help="FILE as a run of several files named it (default: FILE)")
    add("--time-limit", type=values.seconds, metavar="SECONDS", help="for all the proofs")
    _add_output(parser, [])


def _encode(parser: argparse.ArgumentParser) -> None:
    _add_individual(parser)
    _add_limits(parser)
    add = _add_output(parser, ["dimacs", "cpsat", "count"])
    add(
        "--no-comments",
        action="store_true",
        help="write the bare model, as d4 needs it, and its comments to standard error",
    )


def _inspect(parser: argparse.ArgumentParser) -> None:
    _add_files(parser)
    group = parser.add_argument_group("scores")
    _add_direction(group)
    _add_nan(group)
    _add_output(parser, [])


def _reduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FORMULA.cnf", help="DIMACS CNF; - is standard input")
    parser.add_argument(
        "--compact",
        action="store_true",
        help="a far smaller population than the paper's: one row per literal and per clause",
    )
    _add_limits(parser, time=False)
    _add_output(parser, [])


COMMANDS: dict[str, tuple[Callable[[argparse.ArgumentParser], object], str]] = {
    "inspect": (_inspect, "how a file is read, and the flags that would change that"),
    "probabilities": (
        _probabilities,
        "each individual's chance of selection: exact where that fits the time limit "
        f"({DEFAULT_SECONDS:g} s unless given), else estimates marked as such",
    ),
    "survival": (
        _survival,
        "each individual's chance of being picked at least once in a generation",
    ),
    "interactions": (
        _interactions,
        "how each individual's presence changes the others' chances",
    ),
    "filter": (_filter, "who can be selected"),
    "explain": (_explain, "an ordering that an individual wins, or why there is none"),
    "verify": (_verify, "whether the proofs of filter or explain hold"),
    "encode": (_encode, "whether an individual can win, as DIMACS or a CP-SAT model"),
    "reduce": (_reduce, "a population whose first row can win if a formula is satisfiable"),
}

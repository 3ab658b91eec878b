"""The groups of flags that several commands share."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from lexprob._cli.parsing import values
from lexprob._keywords import DEFAULT_RULE

DEFAULT_SECONDS = 10.0
TABLES = ("table", "csv", "tsv", "json")
# No flag starts like this, so such a word is a value: -1,0,1 or -1e3 or -.5 or -inf.
_STARTS_AS_NEGATIVE = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviations, and any negative value."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation in someone's script would break as soon as a flag is added.
        super().__init__(allow_abbrev=False, **settings)
        # argparse has no public setting for this, and by itself knows only the likes of -1.5.
        self._negative_number_matcher = _STARTS_AS_NEGATIVE


def add_direction(group: Any) -> Any:
    add = group.add_mutually_exclusive_group().add_argument
    add("--minimize", dest="maximize", action="store_const", const=False, help="lower is better")
    add(
        "--maximize",
        action="store_const",
        const=True,
        help="higher is better (the default, except for Clojush logs)",
    )
    return add


def add_nan(group: Any) -> None:
    group.add_argument(
        "--nan",
        choices=["raise", "worst"],
        help="a missing score is an error (the default), or ranks below everything",
    )


def add_rule(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("selection rule (a LIST has commas between its items)")
    add = add_direction(group)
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
    add_nan(group)


def given_rule(args: argparse.Namespace) -> dict[str, Any]:
    """Return the rule keywords whose flags were given."""
    return {name: getattr(args, name) for name in DEFAULT_RULE if getattr(args, name) is not None}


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


def add_output(parser: argparse.ArgumentParser, formats: Sequence[str]) -> Any:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", default="-", metavar="FILE", help="write to this file; .gz compresses")
    if formats:
        add("--format", choices=formats, help=f"default: by the ending of -o, else {formats[0]}")
    parser.set_defaults(formats=formats)
    return add


def add_limits(parser: argparse.ArgumentParser, *, time: bool = True) -> Any:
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


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="scores; - is standard input; a pattern such as 'runs/{treatment}/{seed}.csv' "
        "finds files and gives their keys",
    )


def add_batch(parser: argparse.ArgumentParser) -> Any:
    add_files(parser)
    add = add_limits(parser)
    add("--threads", type=values.whole(1), metavar="N", help="default: a fair share of the cores")
    add = (
        parser.add_argument_group("many populations, or with filter the hard rows of one")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add("-j", "--jobs", type=values.whole(1), metavar="N", help="work in N processes")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster at this address")
    return add_output(parser, TABLES)


def add_listing(parser: argparse.ArgumentParser) -> Any:
    """Add the flags of a batch that lists many lines for each population."""
    add = add_batch(parser)
    add("--top", type=values.top, metavar="N", help="show only the N largest in the table, or all")
    add("--summary", action="store_true", help="only one line for each population")
    return add


def add_individual(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="scores; - is standard input")
    parser.add_argument("who", metavar="WHO", help="an individual's name, or its index from 0")
    parser.add_argument(
        "--by", choices=["name", "index"], help="what WHO is (default: a name, if one matches)"
    )


def add_solver(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        type=values.solver,
        default="auto",
        help="auto (the default), sat, cpsat or a PySAT solver's name",
    )


def add_method(parser: argparse.ArgumentParser, engines: Sequence[str] = ("count",)) -> Any:
    """Add the flags that choose between counting and sampling, but for --precision."""
    add = parser.add_argument_group("method").add_argument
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
    add("--seed", type=values.whole(0), metavar="N", help="the seed of the draws")
    add("--confidence", type=values.share(0.95), default=0.95, metavar="P", help="default: 0.95")
    parser.set_defaults(time_limit=DEFAULT_SECONDS)
    return add


def add_plot(parser: argparse.ArgumentParser) -> None:
    title = "picture (with --hue, --x or --y, one figure over the generations of many runs)"
    add = parser.add_argument_group(title).add_argument
    add("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")
    add("--no-heading", action="store_true", help="leave out the lines of text above it")
    add("--hue", metavar="KEY", help="one curve for each value of this key, such as treatment")
    add("--x", metavar="KEY", help="the key along the horizontal axis (default: generation)")
    add("--y", metavar="FIGURE", help="the figure of the summary, such as entropy")


def add_estimates(
    parser: argparse.ArgumentParser, engines: Sequence[str] = ("count",), scale: str = "its value"
) -> Any:
    """Add the flags of a command that writes one `Estimate` for each population."""
    add = add_method(parser, engines)
    add(
        "--precision",
        type=values.share(0.01),
        metavar="SHARE",
        help=f"stop once every interval is within this share of {scale}, such as 0.01",
    )
    add_listing(parser)
    add_plot(parser)
    return add

"""The commands and their flags."""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any, NoReturn

from lexprob._cli import values
from lexprob._cli.text import printable, say, version

DEFAULT_SECONDS = 10.0


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation in someone's script would break as soon as a flag is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lexprob: error: {printable(message)}\nSee '{self.prog} --help'.\n")


def _add_rule(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("selection rule (a LIST has commas between its items)")
    add = group.add_mutually_exclusive_group().add_argument
    add("--minimize", dest="maximize", action="store_const", const=False, help="lower is better")
    add(
        "--maximize",
        action="store_const",
        const=True,
        help="higher is better (the default, except for Clojush logs)",
    )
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
    add(
        "--nan",
        choices=["raise", "worst"],
        help="a missing score is an error (the default), or ranks below everything",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    title = "reading files (detected unless given; a COLUMN is a name, or a number from 0)"
    add = parser.add_argument_group(title).add_argument
    add("--columns", metavar="LIST", help="the criteria, such as a,b or 2-9 or TC0:TC9 or 'TC*'")
    add("--exclude", metavar="LIST", action="append", help="columns that are no criteria, likewise")
    add("--names", metavar="COLUMN", help="the column that names the individuals")
    add("--no-names", dest="names", action="store_const", const=False, help="there is none")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--delimiter", metavar="C", help="the character between cells, or tab, or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--generation", metavar="N", help="the one generation or group to read (default: all)")
    add("--group-by", metavar="COLUMN", help="the column that splits the rows into populations")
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


def _add_batch(parser: argparse.ArgumentParser) -> Any:
    parser.add_argument("files", nargs="+", metavar="FILE", help="scores; - is standard input")
    add = _add_limits(parser)
    add("--threads", type=values.whole(1), metavar="N", help="default: a fair share of the cores")
    add = parser.add_argument_group("many populations").add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=values.whole(1), metavar="N", help="work on N populations at once")
    add("--scheduler", metavar="ADDRESS", help="work on the Dask cluster at this address")
    add = _add_output(parser, ["table", "csv", "json"])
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


def _probabilities(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("method").add_argument
    add("--exact", action="store_true", help="fail where the exact answer is over a limit")
    add("--fractions", action="store_true", help="also write exact fractions; implies --exact")
    add(
        "--method",
        choices=["auto", "count", "recursion", "ganak", "sampling"],
        default="auto",
        help="sampling always estimates; count, recursion and ganak imply --exact",
    )
    add(
        "--samples",
        type=values.whole(1),
        metavar="N",
        help="draws per distinct row, in place of the time limit; repeatable with --seed",
    )
    add(
        "--precision",
        type=values.share(0.01),
        metavar="SHARE",
        help="stop once every interval is within this share of its value, such as 0.01",
    )
    add("--seed", type=values.whole(0), metavar="N", help="the seed of the draws")
    add("--confidence", type=values.share(0.95), default=0.95, metavar="P", help="default: 0.95")
    add = _add_batch(parser)
    add("--top", type=values.whole(1), metavar="N", help="show only the N likeliest in the table")
    add("--plot", metavar="FILE", help="draw a picture, as .png, .svg or .pdf")
    parser.set_defaults(time_limit=DEFAULT_SECONDS)


def _filter(parser: argparse.ArgumentParser) -> None:
    _add_solver(parser)
    add = _add_batch(parser)
    add("--keep", metavar="FILE", help="write the scores of the selectable individuals as CSV")


def _explain(parser: argparse.ArgumentParser) -> None:
    _add_individual(parser)
    _add_solver(parser)
    _add_limits(parser)
    _add_output(parser, ["table", "csv", "json"])


def _encode(parser: argparse.ArgumentParser) -> None:
    _add_individual(parser)
    _add_limits(parser)
    add = _add_output(parser, ["dimacs", "cpsat", "count"])
    add(
        "--no-comments",
        action="store_true",
        help="write the bare model, as d4 needs it, and its comments to standard error",
    )


def _reduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FORMULA.cnf", help="DIMACS CNF; - is standard input")
    parser.add_argument(
        "--compact",
        action="store_true",
        help="a far smaller population than the paper's: one row per literal and per clause",
    )
    _add_limits(parser, time=False)
    _add_output(parser, [])


_COMMANDS = {
    "probabilities": (
        _probabilities,
        "each individual's chance of selection: exact where that fits the time limit "
        f"({DEFAULT_SECONDS:g} s unless given), else estimates marked as such",
    ),
    "filter": (_filter, "who can be selected"),
    "explain": (_explain, "an ordering that an individual wins, or why there is none"),
    "encode": (_encode, "whether an individual can win, as DIMACS or a CP-SAT model"),
    "reduce": (_reduce, "a population whose first row can win if a formula is satisfiable"),
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"lexprob {version()}")
        parser.exit()


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the checked arguments, or exit with status 2."""
    parser = _Parser(
        prog="lexprob",
        description="Who lexicase selection can pick, and with what probability.",
        epilog="Start with: lexprob probabilities errors.csv --minimize",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (add_flags, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"Write {purpose}.")
        add_flags(command)
        if name != "reduce":
            _add_rule(command)
            _add_reading(command)
    args, extra = parser.parse_known_args(argv)
    command = commands.choices[args.command]
    # argparse takes only the first run of file names, and users put flags between them.
    if "files" in args and not any(word.startswith("-") and word != "-" for word in extra):
        args.files += extra
    elif extra:
        command.error(f"unrecognized arguments: {' '.join(extra)}")
    if args.formats and args.format is None:
        ending = PurePath(args.output.lower().removesuffix(".gz")).suffix[1:]
        ending = {"pbtxt": "cpsat", "textproto": "cpsat"}.get(ending, ending)
        args.format = ending if ending in args.formats else args.formats[0]
    if args.command == "probabilities":
        args.exact = args.exact or args.fractions or args.method not in ("auto", "sampling")
    if conflict := _conflict(args):
        command.error(conflict)
    given = {word.partition("=")[0] for word in (sys.argv[1:] if argv is None else argv)}
    for flag, reason in _idle_flags(args):
        if flag in given:
            say(f"Warning: {flag} has no effect {reason}")
    if args.command in ("filter", "explain"):
        _advise_time_limit(args)
    return args


def _advise_time_limit(args: argparse.Namespace) -> None:
    """Say before the work starts that it may never end, if that is so."""
    dynamic = (args.epsilon, args.epsilon_mode) == ("mad", "dynamic") and args.epsilon_chance != 0
    if dynamic and args.solver == "auto" and args.time_limit is None:
        # A Dask cluster cannot interrupt a task, so there an unfinished population is lost.
        keeps = args.command == "filter" and args.scheduler is None
        say(
            "Note: under dynamic epsilon, proving that an individual can never be selected may be "
            "out of reach, so --time-limit is wise."
            + (" Ctrl-C keeps what is decided." if keeps else "")
        )


def _idle_flags(args: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Yield each flag that the others leave nothing to do, and why."""
    if "epsilon" in args and values.is_idle_chance(args.epsilon_chance, args.epsilon):
        yield "--epsilon-chance", "without an --epsilon above zero"
    if args.command != "probabilities":
        return
    if args.samples and args.time_limit < math.inf:
        yield "--time-limit", "beside --samples, which ignores the clock"
    if values.never_samples(args.exact, args.method, args.time_limit, args.samples, args.precision):
        yield from ((flag, "on exact answers") for flag in ("--seed", "--confidence"))


def _conflict(args: argparse.Namespace) -> str | None:
    """Return why the flags do not go together, if they do not."""
    if getattr(args, "files", []).count("-") > 1:
        return "standard input (-) can be read only once"
    if getattr(args, "scheduler", None) == "":
        return "--scheduler needs an address, such as tcp://HOST:8786"
    if getattr(args, "keep", None) is not None and len(args.files) > 1:
        return "--keep writes the rows of one FILE, and several were given"
    if args.command == "probabilities":
        if args.exact and (args.samples or args.precision or args.method == "sampling"):
            return (
                "--samples, --precision and --method sampling are for estimates, and do not go "
                "with --exact, --fractions or an exact --method"
            )
        if args.top and (args.format != "table" or args.summary):
            return "--top shortens the table of individuals; CSV and JSON always hold everyone"
    return None

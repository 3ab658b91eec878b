"""Read the command line, and check that its flags go together."""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from lexprob._batch import DEFAULT_PRECISION
from lexprob._cli.parsing import flags, values
from lexprob._cli.parsing.commands import COMMANDS, QUESTIONS
from lexprob._cli.parsing.endings import format_for
from lexprob._cli.streams import say
from lexprob._cli.version import version
from lexprob._results.text import printable

if TYPE_CHECKING:
    from lexprob._files.keys import File


class _Parser(flags.Parser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lexprob: error: {printable(message)}\nSee '{self.prog} --help'.\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"lexprob {version()}")
        parser.exit()


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the checked arguments, or exit with status 2.

    `known_flags` holds all the flags of the command, and `given_flags` those that were typed.
    `inputs` holds the score files, with each pattern replaced by those that it matches.
    """
    parser = _Parser(
        prog="lexprob",
        description="Who lexicase selection can pick, and with what probability.",
        epilog="Start with: lexprob probabilities errors.csv --minimize",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    parser.set_defaults(rule_for=[])
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (add_flags, purpose) in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"Write {purpose}.")
        add_flags(command)
        if name not in ("inspect", "reduce"):
            flags.add_rule(command)
        if name != "reduce":
            flags.add_reading(command)
    args, extra = parser.parse_known_args(argv)
    command = commands.choices[args.command]
    # argparse takes only the first run of file names, and users put flags between them.
    if "files" in args and not any(word.startswith("-") and word != "-" for word in extra):
        args.files += extra
    elif extra:
        command.error(f"unrecognized arguments: {' '.join(extra)}")
    if args.formats:
        args.format = format_for("-o", args.output, args.formats, args.format)
    if "exact" in args:
        args.exact |= getattr(args, "fractions", False) or args.method not in ("auto", "sampling")
    if args.command != "reduce":
        args.inputs = _inputs(args)
    words = sys.argv[1:] if argv is None else argv
    args.known_flags = {flag for action in command._actions for flag in action.option_strings}
    args.given_flags = args.known_flags & {word.partition("=")[0] for word in words}
    if conflict := _conflict(args):
        command.error(conflict)
    if args.command == "summarize" and "--precision" not in args.given_flags:
        # The default comes late, since --exact conflicts only with a precision that was typed.
        args.precision = DEFAULT_PRECISION
    for flag, reason in _idle_flags(args):
        if flag in args.given_flags:
            say(f"Warning: {flag} has no effect {reason}")
    if args.command in ("filter", "explain"):
        _advise_time_limit(args)
    return args


def _inputs(args: argparse.Namespace) -> list["File"]:
    """Return the files to read. A pattern that matches none stays, and fails in its turn."""
    # The reader compiles its patterns on import, which --help need not wait for.
    from lexprob._files.keys import File, find_files

    found = []
    for path in args.files if "files" in args else [args.file]:
        try:
            found += find_files(path, args.generation)
        except FileNotFoundError:
            found.append(File(path, {}))
    return found


def _advise_time_limit(args: argparse.Namespace) -> None:
    """Say before the work starts that it may never end, if that is so."""
    dynamic = (args.epsilon, args.epsilon_mode) == ("mad", "dynamic") and args.epsilon_chance != 0
    if dynamic and args.solver == "auto" and args.time_limit is None:
        # A Dask cluster cannot interrupt a task, so there an unfinished population may be lost.
        keeps = args.command == "filter" and args.scheduler is None
        say(
            "Note: under dynamic epsilon, proving that an individual can never be selected may be "
            "out of reach, so --time-limit is wise."
            + (" Ctrl-C keeps what is decided." if keeps else "")
        )


def _idle_flags(args: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Yield each flag that the others leave nothing to do, and why."""
    if "epsilon" not in args:
        return
    epsilons = [args.epsilon, *(each.rule.get("epsilon") for each in args.rule_for)]
    if all(values.is_idle_chance(args.epsilon_chance, epsilon) for epsilon in epsilons):
        yield "--epsilon-chance", "without an --epsilon above zero"
    if "hold_epsilon" in args and "mad" not in epsilons:
        yield "--hold-epsilon", "without --epsilon mad"
    if "exact" not in args:
        return
    if args.plot is None:
        yield from ((flag, "without --plot") for flag in ("--no-heading", "--hue", "--x", "--y"))
    if args.samples and args.time_limit < math.inf:
        yield "--time-limit", "beside --samples, which ignores the clock"
    if values.never_samples(vars(args)):
        yield from ((flag, "on exact answers") for flag in ("--seed", "--confidence"))


def _conflict(args: argparse.Namespace) -> str | None:
    """Return why the flags do not go together, if they do not."""
    paths = [args.file, args.proofs] if "proofs" in args else getattr(args, "files", [])
    if paths.count("-") > 1:
        return "standard input (-) can be read only once"
    if args.command in ("explain", "encode", "verify") and len(args.inputs) > 1:
        return f"{args.command} reads one FILE, and the pattern matches {len(args.inputs)}"
    if getattr(args, "header_rows", None) and args.header is False:
        return "--header-rows says that there is a header, and --no-header that there is none"
    if getattr(args, "scheduler", None) == "":
        return "--scheduler needs an address, such as tcp://HOST:8786"
    if getattr(args, "keep", None) is not None and len(args.inputs) > 1:
        return "--keep writes the rows of one FILE, and several were given"
    if getattr(args, "exact", 0) and (args.samples or args.precision or args.method == "sampling"):
        exact = "--exact, --fractions" if "fractions" in args else "--exact"
        return (
            "--samples, --precision and --method sampling are for estimates, and do not go "
            f"with {exact} or an exact --method"
        )
    if getattr(args, "top", None) not in (None, values.ALL) and (
        args.format != "table" or args.summary
    ):
        return "--top shortens the table of individuals; CSV and JSON always hold everyone"
    if args.command == "summarize" and (conflict := _summarize_conflict(args)):
        return conflict
    return _survival_conflict(args) if "cohorts" in args else None


def _summarize_conflict(args: argparse.Namespace) -> str | None:
    for question, (_, keywords) in QUESTIONS.items():
        own = [f"--{keyword.replace('_', '-')}" for keyword in keywords]
        given = [flag for flag in own if flag in args.given_flags]
        if given and question != args.question:
            return f"{given[0]} needs --question {question}"
    tie_breaks = [args.tie_break, *(each.rule.get("tie_break") for each in args.rule_for)]
    if len({each for each in tie_breaks if isinstance(each, str)}) > 1:
        return "--tie-break must name the same column wherever it is given"
    return None


def _survival_conflict(args: argparse.Namespace) -> str | None:
    has_threshold = getattr(args, "threshold", None) is not None
    is_sampled = args.downsample not in (None, 1)
    others = {
        "--selections": args.selections,
        "--downsample": is_sampled,
        "--threshold": has_threshold,
    }
    if args.cohorts and (given := [flag for flag, value in others.items() if value]):
        return f"--cohorts does not go with {given[0]}: each has its own criteria and selections"
    if has_threshold and args.precision and not args.samples and args.time_limit == math.inf:
        return "--precision does not end the work on --threshold; give a finite --time-limit"
    return None

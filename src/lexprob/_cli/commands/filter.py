"""`lexprob filter`: who can be selected."""

import contextlib
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lexprob
from lexprob._batch.task import CutShort
from lexprob._cli import status
from lexprob._cli.batch import Options, run_batch
from lexprob._cli.parsing.endings import format_for
from lexprob._cli.parsing.inputs import Input
from lexprob._cli.parsing.values import has_epsilon
from lexprob._cli.signals import interruptible_in_worker
from lexprob._cli.spelling import spell
from lexprob._cli.streams import say
from lexprob._cli.writing.kept import Kept
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.proofs import check_proof_file, proof_line
from lexprob._cli.writing.report import Report, Result, shortening
from lexprob._cli.writing.text import separator, verdict_text
from lexprob._decide.population import selectable_with_proofs
from lexprob._messages import Message, Phrase, message_of
from lexprob._problem import describe
from lexprob._results.subject import Subject, rule_sentence
from lexprob._results.summary import of_verdicts, sentences
from lexprob._results.tables import rest_note
from lexprob._results.text import aligned, counted

_SETTINGS = ("solver", "time_limit", "memory_limit", "threads")


def run(args: Namespace) -> int:
    """Run the command."""
    targets = {"-o": args.output, "--keep": args.keep, "--proof": args.proof}
    check_targets(args.inputs, targets)
    check_proof_file(args.proof)
    settings = {name: getattr(args, name) for name in _SETTINGS}
    comma = separator(format_for("--keep", args.keep or "", ["csv", "tsv"]))
    analyse = partial(_analyse, args.proof is not None, len(args.inputs) > 1)
    undecided, dropped, kept, proofs, unproved = 0, 0, 0, 0, 0
    remedies: dict[Phrase, None] = {}
    with contextlib.ExitStack() as stack:
        outputs = {
            flag: stack.enter_context(Output(path))
            for flag, path in targets.items()
            if path is not None
        }
        report = Report(outputs["-o"], args, settings, _table)
        kept_file = None if args.keep is None else Kept(outputs["--keep"], comma, args)

        def also(item: Input, result: Result) -> None:
            nonlocal undecided, dropped, kept, proofs, unproved
            verdicts = result.columns["selectable"]
            undecided += verdicts.count(None)
            remedies.update(dict.fromkeys(result.remedies))
            dropped += verdicts.count(False)
            kept += len(verdicts) - verdicts.count(False)
            if kept_file is not None:
                kept_file.add(item, verdicts)
            if args.proof is not None:
                outputs["--proof"].write_lines(result.proofs)
                proofs += len(result.proofs)
                unproved += result.unproved

        try:
            files = list(outputs.values())
            code = run_batch(args, analyse, settings, report, files, also, takes_executor=True)
            if args.proof is not None and report.count:
                target = "standard output" if args.proof == "-" else args.proof
                say(f"Wrote {counted(proofs, 'proof')} to {target}")
            if kept_file is not None and report.count:
                say(f"Kept {kept:,} of {counted(kept + dropped, 'row')} in {args.keep}")
                if advice := kept_file.advice():
                    say(f"  {advice}")
        finally:
            # What an interrupted run has written needs the warning just as much.
            if unproved:
                say(f"Warning: the work ended before {counted(unproved, 'verdict')} had a proof.")
            if dropped:
                _warn_of_dropping(args)
    if undecided:
        fact = f"lexprob: a limit left {counted(undecided, 'individual')} undecided"
        if args.keep is not None:
            fact += ", whose rows were kept"
        say(spell(Message(fact, *remedies), args))
    elif unproved:
        say(spell(Message("lexprob: a limit left some proofs unfinished", *remedies), args))
    return status.worst(code, status.OVER_LIMIT if undecided or unproved else status.OK)


def _analyse(
    proves: bool, tells_source: bool, population: lexprob.Population, rule: Options, flags: Options
) -> Result:
    # This comes first, so that an interrupt is answered at once. It also checks the input.
    subject = describe(
        population, memory_limit=flags["memory_limit"], threads=flags["threads"], **rule
    )
    everyone = np.arange(len(population.scores))
    proofs: dict[int, str] = {}

    def keep(proof: dict[str, Any]) -> None:
        proofs[proof["individual"]] = proof_line(proof, population, tells_source)

    selectable = partial(selectable_with_proofs, keep=keep) if proves else lexprob.selectable

    def result(verdicts: Any, note: str = "", remedies: tuple[Phrase, ...] = ()) -> Result:
        """`verdicts` is an array of bools, in which the undecided are masked."""
        is_yes, undecided = np.ma.filled(verdicts, False), np.ma.getmaskarray(verdicts)
        return Result(
            labels=population.names,
            places=(everyone,),
            columns={"selectable": verdicts.tolist()},
            facts={"solver": flags["solver"]},
            summary=of_verdicts(subject, is_yes, undecided),
            epsilons=subject.epsilons,
            note=note,
            remedies=remedies,
            proofs=[proofs[i] for i in sorted(proofs)],
            unproved=_count_unproved(subject, list(proofs), ~undecided) if proves else 0,
        )

    verdicts: Any = np.ma.MaskedArray(np.ones(len(everyone), bool), mask=True)
    try:
        with interruptible_in_worker():
            try:
                verdicts = selectable(population, **flags, **rule)
            except lexprob.LimitExceeded as error:
                verdicts, message = error.partial, message_of(error)
                # Of a time-out, the command's last line says all that there is to say.
                return result(verdicts, "" if error.limit == "time" else message, message.remedies)
            return result(verdicts)
    except KeyboardInterrupt as interrupt:
        # An interrupt before or after `selectable` brings no verdicts of its own.
        verdicts = getattr(interrupt, "partial", verdicts)
        left = np.count_nonzero(np.ma.getmaskarray(verdicts))
        note = f"interrupted with {left:,} of {counted(len(everyone), 'individual')} undecided"
        raise CutShort(result(verdicts, note), interrupt) from None


def _count_unproved(subject: Subject, proved: list[int], is_decided: NDArray[np.bool_]) -> int:
    """Return how many individuals have a verdict, but no proof for them or for a clone."""
    tie_break = subject.rule["tie_break"] or [0] * len(subject.kinds)
    classes = list(zip(subject.kinds.tolist(), tie_break, strict=True))
    covered = {classes[i] for i in proved}
    return sum(classes[i] not in covered for i in np.flatnonzero(is_decided))


def _warn_of_dropping(args: Namespace) -> None:
    """Warn if an individual that never wins can still matter.

    Without epsilon the final pool holds the lexicographic best on the criteria used, whatever their
    weights or number, and a tie-break keeps some of those. No other row has a say in that, but for
    its say in an informed sample.
    """
    advice = "Select from the whole population, and compute probabilities on it."
    if has_epsilon(args.epsilon) and args.epsilon_chance != 0:
        say(
            "Warning: with epsilon, dropping the unselectable individuals can change the others' "
            "odds, because they still set the best score of a pool"
            + (" and move the MAD" if args.epsilon == "mad" else "")
            + f". {advice}"
        )
    elif args.downsample_by == "informed":
        say(
            "Warning: dropping the unselectable individuals can change the others' odds, because "
            f"they still have a say in an informed sample. {advice}"
        )


def _table(item: Input, result: Result, args: Namespace) -> Iterator[str]:
    verdicts, names = result.columns["selectable"], item.population.names
    shown = list(range(len(names)))
    top, remedy = shortening(args, len(names))
    if top:
        shown = sorted(shown, key=lambda i: (True, None, False).index(verdicts[i]))[:top]
    cells = [verdict_text(verdicts[i]) for i in shown]
    yield from aligned({"individual": [names[i] for i in shown], "selectable": cells})
    if len(shown) < len(names):
        yield rest_note(len(names) - len(shown), remedy)
    yield ""
    yield from sentences(result.summary)
    yield rule_sentence(item.rule)

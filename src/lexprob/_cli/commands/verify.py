"""`lexprob verify`: check a file of proofs against the scores."""

import collections
import functools
from argparse import Namespace
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from lexprob._cli import status
from lexprob._cli.parsing.inputs import Input, read_inputs
from lexprob._cli.parsing.proofs import read_proofs
from lexprob._cli.writing.output import Output, check_targets
from lexprob._files.keys import File
from lexprob._files.quoting import file_title
from lexprob._keywords import DEFAULT_RULE
from lexprob._limits import Budget
from lexprob._results.subject import rule_sentence
from lexprob._results.text import abridged, counted, printable
from lexprob._verify import VERIFYING, Checker, require_proof


@functools.lru_cache(maxsize=1)
def _checker_of(item: Input) -> Checker:
    """A file has the proofs of one population after another, so only one stays ranked."""
    return Checker(item.population.scores)


class _Audit:
    """The proofs of one population."""

    def __init__(self, item: Input, flagged: list[str]) -> None:
        self.item, self._flagged = item, flagged
        self._rules: list[dict[str, Any]] = []
        self._proved: list[dict[int, bool]] = []
        """For each of the rules, the individuals whose proofs hold, with their verdicts."""

    def flaw_in(self, proof: dict[str, Any], budget: Budget) -> str | None:
        """Return why a proof does not hold, or else note its verdict."""
        if flaw := _checker_of(self.item).flaw_in(proof, budget):
            return flaw
        rule = proof["rule"]
        for name in self._flagged:
            if not _is_same(rule.get(name, DEFAULT_RULE.get(name)), self.item.given[name]):
                return f"it holds, but under a rule whose {name} is not that of the flags"
        if rule not in self._rules:
            self._rules.append(rule)
            self._proved.append({})
        self._proved[self._rules.index(rule)][proof["individual"]] = proof["selectable"]
        return None

    def who(self, individual: Any) -> str:
        """Return an individual's name, if the proof has a valid index."""
        names = self.item.population.names
        is_valid = type(individual) is int and 0 <= individual < len(names)
        return f" (individual {names[individual]})" if is_valid else ""

    def lines(self) -> Iterator[str]:
        """Yield what is proved under each rule, and of whom nothing is."""
        names = self.item.population.names
        if not self._rules:
            yield f"{self.item.title}: no individual has a proof that holds."
        for rule, proved in zip(self._rules, self._proved, strict=True):
            clones = self._clones(rule)
            verdicts = {clones[i]: verdict for i, verdict in proved.items()}
            tally = collections.Counter(verdicts.get(first) for first in clones)
            yield (
                f"{self.item.title}: proved that {tally[True]:,} of "
                f"{counted(len(names), 'individual')} can be selected, and {tally[False]:,} never."
            )
            yield f"  {rule_sentence(rule)}"
            if left := [names[i] for i, first in enumerate(clones) if first not in verdicts]:
                who = f"{counted(len(left), 'individual')}: {abridged(left, 20)}"
                yield f"  No proof holds for {who}."

    def _clones(self, rule: dict[str, Any]) -> list[int]:
        """Return per individual the first one with the same scores and the same tie-break."""
        firsts: dict[Any, int] = {}
        scores = self.item.population.scores
        tie_break = rule["tie_break"] or [0] * len(scores)
        rows = ([x if x == x else None for x in row.tolist()] for row in scores)
        return [firsts.setdefault((tie_break[i], *row), i) for i, row in enumerate(rows)]


def _is_same(proved: Any, flagged: Any) -> bool:
    """Return whether a proof's keyword has a flag's value. One number may stand for a list."""
    if isinstance(proved, list) or isinstance(flagged, list):
        size = len(proved if isinstance(proved, list) else flagged)
        first, second = (x if isinstance(x, list) else [x] * size for x in (proved, flagged))
        return len(first) == len(second) and all(map(_is_same, first, second))
    return bool(proved == flagged or str(proved) == str(flagged))


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets([*args.inputs, File(args.proofs, {})], {"-o": args.output})
    budget = Budget.start(args.time_limit, purpose=VERIFYING)
    with Output(args.output) as output:
        audits = _audits(args)
        held, failed, others = 0, 0, collections.Counter[str]()
        for number, proof in read_proofs(args.proofs):
            who, flaw = "", proof if isinstance(proof, str) else _not_a_proof(proof)
            if flaw is None and (other := _other_population(proof, audits, args)):
                others[other] += 1
                continue
            if flaw is None and (audit := _audit_for(proof, audits)):
                who, flaw = audit.who(proof.get("individual")), audit.flaw_in(proof, budget)
            elif flaw is None:
                flaw = f"it is for none of the populations of {file_title(args.file)}"
            if flaw is None:
                held += 1
            else:
                failed += 1
                output.write_lines([printable(f"Line {number:,}{who} does not hold: {flaw}.")])
        output.write_lines(printable(line) for audit in audits.values() for line in audit.lines())
        output.write_lines(map(printable, _conclusion(held, failed, others)))
        output.publish()
    return status.OK if held and not failed else status.FAILED


def _audits(args: Namespace) -> dict[str | None, _Audit]:
    """Return one for each population of the file, by its group."""
    # Each proof says what a missing score means, and fails if it allows none.
    flagged = [name for name in DEFAULT_RULE if getattr(args, name) is not None and name != "nan"]
    args.nan = args.nan or "worst"
    inputs = read_inputs(args.inputs[0], args, tells_rule=False)
    audits = {item.population.group: _Audit(item, flagged) for item in inputs}
    if len(audits) < len(inputs):
        raise ValueError(
            f"{file_title(args.file)}: proofs cannot tell two groups of one name apart"
        )
    return audits


def _not_a_proof(proof: Any) -> str | None:
    try:
        require_proof(proof)
    except ValueError as error:
        return str(error)
    return None


def _other_population(
    proof: dict[str, Any], audits: dict[str | None, _Audit], args: Namespace
) -> str | None:
    """Return a proof's file or group, if that is another of a batch than was asked about."""
    source, group = proof.get("source"), proof.get("group")
    if isinstance(source, str):
        # The files may have moved since, or be named from another folder.
        theirs, ours = PurePath(source).parts, PurePath(args.source or args.file).parts
        shared = min(len(theirs), len(ours))
        if theirs[-shared:] != ours[-shared:]:
            return source
    is_other_group = args.generation is not None and isinstance(group, str) and group not in audits
    return f"group {group}" if is_other_group else None


def _audit_for(proof: dict[str, Any], audits: dict[str | None, _Audit]) -> _Audit | None:
    group = proof.get("group")
    if group is None and len(audits) == 1:
        return next(iter(audits.values()))
    return audits.get(group) if isinstance(group, str) else None


def _conclusion(held: int, failed: int, others: collections.Counter[str]) -> Iterator[str]:
    if others:
        yield f"Left unchecked: {counted(others.total(), 'proof')} for {abridged(list(others))}."
    if failed:
        yield f"{failed:,} of {counted(held + failed, 'proof')} did not hold."
    elif held:
        yield f"All {held:,} proofs hold." if held > 1 else "The proof holds."
    else:
        yield "There is no proof to check." + (" Pick some with --source." if others else "")

"""Write a finding as a proof, in individuals and criteria. encodings/proofs.md has the format."""

import math
import numbers
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lexprob._decide.certificate import witness_of
from lexprob._decide.findings import Cut, Finding, Node, Steps, Stuck, Tree
from lexprob._form.normal import NormalForm
from lexprob._form.values import as_typed, is_sequence
from lexprob._keywords import DEFAULT_RULE, SCHEME_KEYWORDS

if TYPE_CHECKING:
    from lexprob._solvers.formula import Fact

FORMAT_VERSION = 1

Proof = dict[str, Any]


class Writer:
    """Writes the proofs of one population. Its rule's `keywords` are checked, and unlabelled."""

    def __init__(self, form: NormalForm, keywords: Mapping[str, Any]) -> None:
        self._form = form
        self._rule = plain_rule(keywords, form)
        self._criterion_of: list[int] = form.first_criterion_of.tolist()
        firsts = form.first_criterion_of[form.column_of].tolist()
        self._repeats = [[c, first] for c, first in enumerate(firsts) if first != c]
        self._holder = cache(form.holder)

    def proof(self, individual: int, finding: Finding) -> Proof:
        """Return the proof for an individual, from the finding for its row."""
        row = int(self._form.row_of[individual])
        return {
            "format_version": FORMAT_VERSION,
            "individual": individual,
            "selectable": finding.witness is not None,
            "rule": self._rule,
            "argument": self._argument(row, finding),
        }

    def _argument(self, row: int, finding: Finding) -> dict[str, Any]:
        argument = finding.argument
        if finding.witness is not None:
            return self._witness(row, finding.witness)
        if isinstance(argument, Tree):
            return {"kind": "tree", "nodes": [self._node(node) for node in argument.nodes]}
        if isinstance(argument, Stuck) and self._form.rule.dynamic:
            return {"kind": "tree", "nodes": [self._node(Node())]}
        if isinstance(argument, Stuck):
            reaches = [self._pair(column, cut) for column, cut in argument.reaches]
            return {"kind": "closure", "repeats": self._repeats, "reaches": reaches}
        assert argument is not None
        return {
            "kind": "clauses",
            "repeats": self._repeats,
            "variables": [self._variable(fact) for fact in argument.facts],
            "clauses": argument.clauses,
            "refutation": [list(step) for step in argument.steps],
        }

    def _witness(self, row: int, steps: Steps) -> dict[str, Any]:
        order, depth = witness_of(self._form, row, steps), self._form.rule.depth
        used_epsilon = order.used_epsilon or [True] * len(order)
        return {"kind": "witness", "order": order[:depth], "used_epsilon": used_epsilon[:depth]}

    def _node(self, node: Node) -> list[Any]:
        criterion = self._criterion_of
        if node.steps is not None:
            return ["steps", [[criterion[c], lenient, onward] for c, lenient, onward in node.steps]]
        if node.outnumbered_on is not None:
            return ["outnumbered", criterion[node.outnumbered_on]]
        return ["stuck", None]

    def _variable(self, fact: "Fact") -> list[Any]:
        from lexprob._solvers.formula import Kind

        criterion = self._criterion_of[fact.column]
        match fact.kind:
            case Kind.CUT:
                return ["removes", *self._best_removed(fact.cuts[0])]
            case Kind.SPARED:
                return ["leader survives", criterion, [self._best_removed(x) for x in fact.cuts]]
            case Kind.HELPER:
                return ["led by", criterion, int(self._form.first_of[fact.number])]
            case Kind.COUNT:
                return ["count", criterion, fact.number]
        return ["strict" if fact.kind == Kind.STRICT else "early", criterion]

    def _best_removed(self, cut: Cut) -> list[int]:
        column, rank = cut
        return self._pair(column, rank - 1)

    def _pair(self, column: int, rank: int) -> list[int]:
        """A proof has no ranks. It names an individual that has the score."""
        return [self._criterion_of[column], self._holder(column, rank)]


def plain_rule(keywords: Mapping[str, Any], form: NormalForm) -> dict[str, Any]:
    """Return every keyword that a proof can have, as JSON data that means exactly the same."""
    rule = {
        name: _plain(name, keywords.get(name, default))
        for name, default in DEFAULT_RULE.items()
        if name not in SCHEME_KEYWORDS
    }
    share, count = rule["downsample"], len(form.column_of)
    # A share of a narrow type may round to another number of criteria than its decimal does.
    depth = max(1, round(count * (Fraction(share) if isinstance(share, str) else share)))
    if share != 1 and count and depth != (form.rule.depth or count):
        rule |= {"downsample": 1, "depth": form.rule.depth}
    return rule


def _plain(name: str, value: Any) -> Any:
    if is_sequence(value):
        return [_plain(name, each) for each in value]
    value = value[()] if isinstance(value, np.ndarray) else value
    if value is None or isinstance(value, str):
        return value and str(value)
    if name == "maximize":
        return bool(value)
    if name == "depth" or isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if abs(value) == math.inf:
        return str(float(value))
    if isinstance(value, float):
        return float(value)
    # These are only compared with each other. The rest mean the decimals that were typed.
    is_compared = name in ("tie_break", "priority")
    exact = Fraction(*value.as_integer_ratio()) if is_compared else Fraction(as_typed(value))
    return int(exact) if exact.denominator == 1 else str(exact)

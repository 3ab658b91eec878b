"""What an explanation needs of a finding, as plain data in individuals, criteria and scores."""

import collections
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lexprob._decide.certificate import Obstacle
from lexprob._decide.findings import Cut, Finding, Node, Stuck, Tree
from lexprob._decide.scales import Scales
from lexprob._form.normal import NormalForm
from lexprob._matrix import Array

if TYPE_CHECKING:
    from lexprob._solvers.formula import Fact
    from lexprob._solvers.refutation import Refutation

# An argument with more parts than this is not read by anyone, so only its rivals are named.
_MOST_PARTS = 12

Data = dict[str, Any]


class Grounds:
    """The evidence about individual `i`."""

    def __init__(self, scores: Array, form: NormalForm, i: int, scales: Scales) -> None:
        self._scores, self._form, self._scales = scores, form, scales
        self._row = int(form.row_of[i])

    def of_no(self, finding: Finding, obstacle: Obstacle | None) -> Data | None:
        """Return why there is no witness. `obstacle` is that of a stuck closure."""
        argument = finding.argument
        if argument is None:
            return None
        if isinstance(argument, Stuck):
            assert obstacle is not None
            return self._of_closure(argument, obstacle)
        return self._of_tree(argument) if isinstance(argument, Tree) else self._of_clauses(argument)

    def _of_closure(self, closure: Stuck, obstacle: Obstacle) -> Data:
        form = self._form
        winner = obstacle.tie_winner
        rivals = sorted(set(obstacle.blockers.values())) if winner is None else [winner]
        columns = set(closure.taken)
        taken = [c for c, column in enumerate(form.column_of.tolist()) if column in columns]
        setbacks: list[Data] = [
            {
                "criterion": self._criterion(each.column),
                "helpers": [] if self._row in each.helpers else self._individuals(each.helpers),
                "rivals": self._individuals(each.rivals),
                "unless": [self._removal(cut) for cut in each.cuts],
            }
            for each in closure.setbacks
        ]
        return {
            "kind": "closure",
            "tie_winner": obstacle.tie_winner,
            "passed": self._scales.tightest(taken, closure),
            "rival_scores": self._scales.worst_of(rivals) if taken else [],
            "setbacks": setbacks if len(setbacks) <= _MOST_PARTS else None,
            **_rests_on(
                [rivals, *(each["rivals"] for each in setbacks)],
                [[each["criterion"], *(c for c, _ in each["unless"])] for each in setbacks],
            ),
        }

    def _of_clauses(self, refutation: "Refutation") -> Data:
        from lexprob._solvers.formula import Kind

        lemmas = shown = refutation.lemmas
        has_names = any(fact.kind == Kind.HELPER for fact in refutation.facts)
        is_whole = bool(refutation.steps) and len(lemmas) <= _MOST_PARTS and not has_names
        if not is_whole:
            # A long argument starts from what every witness must do, and then rules out the ways.
            shown = [lemma for lemma in lemmas if not lemma.premises][:_MOST_PARTS]
        facts = ([*lemma.premises, *lemma.options] for lemma in lemmas)
        return {
            "kind": "clauses",
            "is_whole": is_whole,
            "lemmas": [
                {
                    "if": list(map(self._fact, premises)),
                    "then": list(map(self._fact, options)),
                    "rivals": self._individuals(rivals),
                }
                for premises, options, rivals in shown
            ],
            "cut_offs": self._scales.tightest(range(len(self._form.column_of)), None),
            **_rests_on(
                (self._individuals(lemma.rivals) for lemma in lemmas),
                ((self._criterion(fact.column) for fact in each) for each in facts),
            ),
        }

    def _of_tree(self, tree: Tree) -> Data:
        def described(node: Node) -> Data:
            steps = [(self._criterion(c), *rest) for c, *rest in node.steps or ()]
            pairs = zip(node.blockers, self._individuals(node.blockers.values()), strict=True)
            blockers = [(self._criterion(c), rival) for c, rival in pairs]
            ending = "stuck" if node.outnumbered_on is None else "outnumbered"
            return {"ending": None if steps else ending, "steps": steps, "blockers": blockers}

        nodes = [described(node) for node in tree.nodes if node.blockers or node.steps is not None]
        is_short = tree.is_whole and len(tree.nodes) <= _MOST_PARTS
        return {
            "kind": "tree",
            "nodes": list(map(described, tree.nodes)) if is_short else None,
            **_rests_on(
                ([rival for _, rival in node["blockers"]] for node in nodes),
                ([c for c, _ in node["blockers"]] for node in nodes),
            ),
        }

    def _fact(self, fact: "Fact") -> Data:
        kind = ("removes", "helper survives", "strict", "early")[fact.kind]
        cuts = [self._removal(cut) for cut in fact.cuts]
        return {"kind": kind, "criterion": self._criterion(fact.column), "scores": cuts}

    def _removal(self, cut: Cut) -> tuple[int, Any]:
        """Return a cut's criterion, and the best score that it removes."""
        column, rank = cut
        c = self._criterion(column)
        return c, self._scores.item(self._form.holder(column, rank - 1), c)

    def _criterion(self, column: int) -> int:
        return int(self._form.first_criterion_of[column])

    def _individuals(self, rows: Iterable[Any]) -> list[int]:
        return [int(self._form.first_of[row]) for row in rows]


def _rests_on(rivals: Iterable[Iterable[int]], criteria: Iterable[Iterable[int]]) -> Data:
    """Return the rivals and the criteria of an argument's parts, the most frequent first."""

    def by_frequency(groups: Iterable[Iterable[int]]) -> list[int]:
        counts = collections.Counter(each for group in groups for each in dict.fromkeys(group))
        return [each for each, _ in counts.most_common()]

    return {"rivals": by_frequency(rivals), "criteria": by_frequency(criteria)}

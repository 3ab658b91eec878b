"""What an explanation needs of a finding, as plain data in individuals, criteria and scores."""

import collections
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.certificate import Obstacle, best_rows
from lexprob._decide.findings import Cut, Finding, Node, Stuck, Tree
from lexprob._form.normal import NormalForm
from lexprob._matrix import Array, nearest_float

if TYPE_CHECKING:
    from lexprob._solvers.formula import Fact
    from lexprob._solvers.refutation import Refutation

# An argument with more parts than this is not read by anyone, so only its rivals are named.
_MOST_PARTS = 12

Data = dict[str, Any]


class Grounds:
    """The evidence about individual `i`."""

    def __init__(self, scores: Array, form: NormalForm, i: int) -> None:
        self._scores, self._form, self._i = scores, form, i
        self._row = int(form.row_of[i])

    def of_steps(
        self, order: Sequence[int], used_epsilon: Sequence[bool] | None, survived: NDArray[np.intp]
    ) -> list[tuple[Any, Any]]:
        """Return the epsilon and the cut-off of each step of a witness."""
        form, pool, found = self._form, np.arange(len(survived)), []
        for step, c in enumerate(order[: form.rule.depth]):
            leader = self._i
            if len(pool) > 1:
                pool = pool[survived[pool] >= step]
                leader = int(pool[form.ranks[form.row_of[pool], form.column_of[c]].argmax()])
            is_strict = used_epsilon is not None and not used_epsilon[step]
            epsilon = 0.0 if is_strict else self._epsilon(c, pool)
            found.append((epsilon, self._cut_off(c, leader, epsilon)))
        return found

    def of_no(self, finding: Finding, obstacle: Obstacle | None) -> Data | None:
        """Return why there is no witness. `obstacle` is that of a stuck closure."""
        argument = finding.argument
        if argument is None:
            return None
        if isinstance(argument, Stuck):
            assert obstacle is not None
            return self._of_closure(argument, obstacle)
        return self._of_tree(argument) if isinstance(argument, Tree) else self._of_clauses(argument)

    def blocking(self, c: int, rival: int) -> tuple[Any, Any]:
        """Return the epsilon and the cut-off of a step that a rival blocks, at their loosest."""
        if not self._form.rule.dynamic:
            epsilon = self._epsilon(c)
            return epsilon, self._cut_off(c, rival, epsilon)
        # A MAD is at most half of the range.
        worst = self._form.holder(int(self._form.column_of[c]), 0)
        epsilon = (
            abs(nearest_float(self._score(rival, c)) - nearest_float(self._score(worst, c))) / 2
        )
        return epsilon, self._cut_off(c, rival, epsilon)

    def _of_closure(self, closure: Stuck, obstacle: Obstacle) -> Data:
        form = self._form
        winner = obstacle.tie_winner
        rivals = sorted(set(obstacle.blockers.values())) if winner is None else [winner]
        taken = np.flatnonzero(np.isin(form.column_of, closure.taken)).tolist()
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
            "passed": self._tightest(taken, rivals, closure.reaches),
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
            "cut_offs": self._tightest(range(len(self._form.column_of)), [], ()),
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

    def _tightest(
        self, criteria: Iterable[int], rivals: list[int], reaches: Sequence[Cut]
    ) -> list[tuple[int, Any, Any, Any]]:
        """Return criteria with their epsilons, tightest cut-offs, and the rivals' worst scores."""
        form = self._form
        leaders = worst = np.full(form.native.columns, self._i)
        if form.rule.epsilon is not None and not form.rule.dynamic:
            everyone = np.arange(form.native.rows, dtype=np.uint32)
            leaders = form.first_of[best_rows(form, everyone, self._bearable(dict(reaches)))]
        if rivals:
            worst = np.array(rivals)[form.ranks[form.row_of[rivals]].argmin(axis=0)]
        may_be_strict = form.rule.dynamic or (form.rule.chance != 1 and not form.rule.static)
        limited, found = dict(reaches), []
        for c in criteria:
            column = int(form.column_of[c])
            epsilon = None if form.rule.dynamic else self._epsilon(c)
            cut_off = self._score(self._i, c)
            if form.rule.epsilon is not None and (column in limited or not may_be_strict):
                cut_off = self._cut_off(c, int(leaders[column]), epsilon)
            found.append((c, epsilon, cut_off, self._score(int(worst[column]), c)))
        return found

    def _bearable(self, reaches: dict[int, int]) -> NDArray[Any]:
        """Return per column the highest rank that causes no cut above the row's, or the reach."""
        form = self._form
        own = form.ranks[self._row].tolist()
        ceilings = [reaches.get(column, rank) for column, rank in enumerate(own)]
        return np.array(
            [form.floors(c).searchsorted(x, "right") - 1 for c, x in enumerate(ceilings)]
        )

    def _fact(self, fact: "Fact") -> Data:
        kind = ("removes", "helper survives", "strict", "early")[fact.kind]
        cuts = [self._removal(cut) for cut in fact.cuts]
        return {"kind": kind, "criterion": self._criterion(fact.column), "scores": cuts}

    def _removal(self, cut: Cut) -> tuple[int, Any]:
        """Return a cut's criterion, and the best score that it removes."""
        column, rank = cut
        c = self._criterion(column)
        return c, self._score(self._form.holder(column, rank - 1), c)

    def _epsilon(self, c: int, pool: NDArray[np.intp] | None = None) -> float:
        if self._form.epsilons is not None:
            return float(self._form.epsilons[c])
        values = np.array([nearest_float(x) for x in self._scores[pool, c].tolist()])
        values[np.isnan(values)] = -math.inf if self._form.rule.maximize[c] else math.inf
        with np.errstate(all="ignore"):
            centre = np.median(values)
            mad = float(np.median(np.where(values == centre, 0, np.abs(values - centre))))
        return math.inf if math.isnan(mad) else mad

    def _cut_off(self, c: int, leader: int, epsilon: Any) -> Any:
        """Return the worst score that would survive beside the pool's best."""
        form = self._form
        if form.rule.static:
            column = self._scores[:, c]
            known = column[column == column]
            return self._behind(c, _best(known, form.rule.maximize[c]), epsilon)
        return self._behind(c, self._score(leader, c), epsilon)

    def _behind(self, c: int, best: Any, epsilon: float) -> Any:
        gap = -epsilon if self._form.rule.maximize[c] else epsilon
        if not gap or not math.isfinite(nearest_float(best)):
            return best
        if not math.isfinite(gap):
            return gap
        # This is for people, who would write 0.8 - 0.1 as 0.7.
        exact = Fraction(str(best)) + Fraction(f"{gap:.15g}")
        return int(exact) if exact.denominator == 1 else float(f"{nearest_float(exact):.15g}")

    def _score(self, individual: int, c: int) -> Any:
        return self._scores.item(individual, c)

    def _criterion(self, column: int) -> int:
        return int(self._form.first_criterion_of[column])

    def _individuals(self, rows: Iterable[Any]) -> list[int]:
        return [int(self._form.first_of[row]) for row in rows]


def _best(scores: Array, maximize: bool) -> Any:
    return (max if maximize else min)(scores.tolist(), default=math.nan)


def _rests_on(rivals: Iterable[Iterable[int]], criteria: Iterable[Iterable[int]]) -> Data:
    """Return the rivals and the criteria of an argument's parts, the most frequent first."""

    def by_frequency(groups: Iterable[Iterable[int]]) -> list[int]:
        counts = collections.Counter(each for group in groups for each in dict.fromkeys(group))
        return [each for each, _ in counts.most_common()]

    return {"rivals": by_frequency(rivals), "criteria": by_frequency(criteria)}

"""Clauses that every witness satisfies, and a derivation that nothing satisfies them all."""

from functools import cache, cached_property
from typing import Any

from .closure import Assumptions, Contest
from .reading import Flaw, at, index, items, member, require

# A kind, a criterion, and a set of individuals or a number where the kind needs one.
Fact = tuple[str, int, int]


def check_clauses(contest: Contest, argument: Any) -> None:
    """Check each clause against the scores, and then the refutation against the clauses."""
    judge = Judge(contest)
    facts = []
    for place, variable in enumerate(items(member(argument, "variables")), 1):
        with at(f"variable {place}"):
            facts.append(judge.read(variable))
    clauses = []
    for place, given in enumerate(items(member(argument, "clauses"))):
        with at(f"clause {place}"):
            contest.tick()
            clauses.append(_literals(given, len(facts)))
            # These are the truth values that would break the clause.
            breach = frozenset((facts[abs(x) - 1], x < 0) for x in clauses[-1])
            require(judge.rules_out(breach), "the scores do not bear it out")
    for place, step in enumerate(items(member(argument, "refutation"))):
        with at(f"refutation, step {place}"):
            contest.tick()
            clause = _literals(items(step, 2)[0], len(facts))
            _check_step(clause, [clauses[index(k, len(clauses), "clause")] for k in items(step[1])])
            clauses.append(clause)
    require(clauses and not clauses[-1], "the refutation does not end in the empty clause")


def _literals(clause: Any, variables: int) -> frozenset[int]:
    for literal in items(clause):
        if type(literal) is not int or not 1 <= abs(literal) <= variables:
            raise Flaw(f"a literal is none of the {variables} variables")
    return frozenset(clause)


def _check_step(clause: frozenset[int], reasons: list[frozenset[int]]) -> None:
    """Suppose that `clause` is false. Each reason must force a literal, until one is false too."""
    false = set(clause)
    for reason in reasons:
        left = reason - false
        if not left:
            return
        require(len(left) == 1, "one of its reasons forces no literal")
        false.update(-literal for literal in left)
    raise Flaw("its reasons lead to no conflict")


class Judge:
    """Gives variables their meaning. The *leader* of a step is the first of its pool's best."""

    def __init__(self, contest: Contest) -> None:
        self._contest, self._selection = contest, contest.selection
        self.rules_out = cache(self._rules_out)
        self._best_ranks = cache(self._find_best_ranks)

    def read(self, variable: Any) -> Fact:
        """Return a variable's fact. Three kinds say that a lenient step's leader is in a set."""
        contest = self._contest
        contest.tick()
        require(len(items(variable)) >= 2, "a kind and a criterion are expected")
        kind, c = variable[0], contest.criterion(variable[1])
        if kind in ("strict", "early"):
            return items(variable, 2)[0], c, 0
        detail = items(variable, 3)[2]
        if kind == "count":
            return kind, c, index(detail, len(contest.own) + 2, "count")
        if kind == "removes":
            return "leader", c, contest.causing_above(c, True, contest.rank(c, detail))
        if kind == "led by":
            j = index(detail, len(self._selection.everyone), "individual")
            return "leader", c, self._equals[j]
        require(kind == "leader survives", "there is no such kind")
        leaders = 0
        require(len(items(detail)) <= len(contest.own), "it has more pairs than there are criteria")
        for pair in detail:
            d = contest.criterion(items(pair, 2)[0])
            leaders |= self._surviving(d, contest.rank(d, pair[1]))
        return "leader", c, leaders

    def _surviving(self, c: int, rank: int) -> int:
        """Return who survives the lowest cut that removes `rank` and not the individual."""
        own, cuts = self._contest.own[c], []
        for lenient in self._selection.kinds:
            leader = max(own, self._contest.bearable(c, lenient, rank) + 1)
            if leader <= self._contest.bearable(c, lenient, own):
                cuts.append(self._selection.floor(c, lenient, leader))
        return self._selection.criterion(c).at_least(min(cuts)) if cuts else 0

    @cached_property
    def _equals(self) -> list[int]:
        """Per individual, those whom no step can tell from it."""
        effects = list(zip(*map(self._selection.effect, self._contest.own), strict=True))
        sets = dict.fromkeys(effects, 0)
        for j, effect in enumerate(effects):
            sets[effect] |= 1 << j
        return [sets[effect] for effect in effects]

    def _rules_out(self, values: frozenset[tuple[Fact, bool]]) -> bool:
        """Return whether no witness gives some facts these truth values."""
        contest = self._contest
        contest.tick()
        assumed = Assumptions(contest.own)
        leaders: dict[int, int] = {}
        for (kind, c, who), holds in values:
            if kind == "leader":
                before = leaders[c] if c in leaders else self._possible_leaders(c)
                leaders[c] = before & (who if holds else ~who)
            if kind in ("leader", "strict") and holds:
                assumed.due[c] = contest.own
                assumed.barred.add((c, kind == "strict"))
            if kind == "strict" and not holds:
                assumed.barred.add((c, False))
            if kind == "early" and not holds:
                assumed.late.add(c)
        assumed.barred.update((c, True) for c, who in leaders.items() if not who)
        if any({(c, True), (c, False)} <= assumed.barred for c in assumed.due):
            return True
        for c, who in leaders.items():
            if not who:
                continue
            assumed.lenient_cuts[c] = self._range_of_cuts(c, who)
            if (c, False) in assumed.barred and c in assumed.due:
                # Until a step is taken, no other may remove all of its possible leaders.
                assumed.due[c] = self._best_ranks(who)
        return self._overruns_depth(values) or contest.is_stuck(assumed)

    def _possible_leaders(self, c: int) -> int:
        """Return those who cause at least the individual's own cut, and do not remove it."""
        contest, own = self._contest, self._contest.own[c]
        base = self._selection.floor(c, True, own)
        return contest.causing_above(c, True, base - 1) & ~contest.causing_above(c, True, own)

    def _range_of_cuts(self, c: int, leaders: int) -> tuple[int, int]:
        ranks = self._selection.criterion(c).ranks
        theirs = [ranks[j] for j in _members(leaders)]
        floor = self._selection.floor
        return floor(c, True, min(theirs)), floor(c, True, max(theirs))

    def _find_best_ranks(self, individuals: int) -> dict[int, int]:
        members, criterion = _members(individuals), self._selection.criterion
        return {c: max(map(criterion(c).ranks.__getitem__, members)) for c in self._contest.own}

    def _overruns_depth(self, values: frozenset[tuple[Fact, bool]]) -> bool:
        """Return whether the last phase has more early steps than a count or the depth allows."""
        last = self._contest.phases[-1] if self._contest.phases else []
        early = [c for (kind, c, _), holds in values if kind == "early" and holds and c in last]
        counts = [(c, k, holds) for (kind, c, k), holds in values if kind == "count"]
        reached = [(-1, 0), *((c, k) for c, k, holds in counts if holds)]
        missed = [(c, k) for c, k, holds in counts if not holds]
        missed.append((len(self._selection.columns), len(last) - self._selection.spare + 1))
        for start, least in reached:
            self._contest.tick()
            for end, too_many in missed:
                if start <= end and least + sum(start < c <= end for c in early) >= too_many:
                    return True
        return False


def _members(individuals: int) -> list[int]:
    return [j for j, digit in enumerate(reversed(f"{individuals:b}")) if digit == "1"]

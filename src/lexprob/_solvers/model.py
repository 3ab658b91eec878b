"""The whole model's variables and kinds of clause. encodings/sat.md is their specification."""

import bisect
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from lexprob._solvers.arrays import Ranks
from lexprob._solvers.cnf import FALSE, TRUE, Cnf
from lexprob._solvers.contest import Contest

# A step that may remove a rival, and the literal for its cutting that high.
Threat = tuple[int, int]


class Model:
    """Clauses that a witness satisfies. A variable is made when a clause first needs it.

    `places` has a number per column, and lower ones come first.
    """

    def __init__(self, contest: Contest, cnf: Cnf, places: Sequence[int]) -> None:
        self.contest = contest
        self.cnf = cnf
        self.ladders: dict[int, list[tuple[int, int]]] = {}
        """Per step, its levels from the lowest, each with the literal for cutting that high."""
        self.strict: dict[int, int] = {}
        """Per step that has the choice, the variable for taking it without epsilon."""
        self.earlier: dict[int, dict[int, int]] = {}
        """`earlier[c][d]` is the literal for d coming before c."""
        self._counts_steps = False
        """Whether the clauses keep the number of used steps within the depth."""
        self._removes: dict[tuple[int, int], int] = {}
        self._both: dict[tuple[int, int], int] = {}
        self._places = places
        self._begun = [TRUE]

    def used(self, step: int, surely: bool = False) -> int:
        """Return the literal for taking `step` at all. With `surely`, a new one is TRUE."""
        if step not in self.ladders:
            base, own = int(self.contest.base[step]), int(self.contest.own[step])
            used = TRUE if surely else self.cnf.new_variable()
            self.ladders[step] = [(base, used)]
            if phase := int(self.contest.phase_of[step]):
                self.cnf.imply([used], [self._begins(phase)])
            if self.contest.may_be_strict and own > base:
                self.strict[step] = self.cnf.new_variable()
                self.cnf.imply([self.strict[step]], [self.cut(step, own)])
        return self.ladders[step][0][1]

    def cut(self, step: int, level: int) -> int:
        """Return the literal for `step` being used, and cutting at `level` or higher."""
        self.used(step)
        ladder = self.ladders[step]
        at = bisect.bisect_left(ladder, (level, 0))
        if at == len(ladder) or ladder[at][0] != level:
            cut = self.cnf.new_variable()
            self.cnf.imply([cut], [ladder[at - 1][1]])
            if at < len(ladder):
                self.cnf.imply([ladder[at][1]], [cut])
            ladder.insert(at, (level, cut))
        return ladder[at][1]

    def removes(self, step: int, rank: int) -> int:
        """Return the literal for `step` cutting above `rank`."""
        if (step, rank) not in self._removes:
            self._removes[step, rank] = self.cut(step, self.contest.level(step, rank))
        return self._removes[step, rank]

    def before(self, first: int, second: int) -> int:
        """Return the literal for one step coming before another."""
        if self._places[first] != self._places[second]:
            return TRUE if self._places[first] < self._places[second] else FALSE
        earlier = self.earlier.setdefault(second, {})
        if first not in earlier:
            earlier[first] = self.cnf.new_variable()
            self.earlier.setdefault(first, {})[second] = -earlier[first]
        return earlier[first]

    def threats(self, ranks: Ranks) -> Iterator[Threat]:
        """Yield each step that may cut above `ranks`, in the order of the columns."""
        steps = np.flatnonzero(ranks < self.contest.top)
        listed = steps.tolist()
        return zip(listed, map(self.removes, listed, ranks[steps].tolist()), strict=True)

    def removals(self, threats: Iterable[Threat], step: int | None = None) -> list[int]:
        """Return a literal per threat: that it removes the rival, before `step` if one is given."""
        self.contest.budget.check_time()
        if step is None:
            return [cut for _, cut in threats]
        options = []
        for remover, cut in threats:
            before = self.before(remover, step)
            if TRUE in (cut, before) or before == FALSE:
                options.append(cut if before == TRUE else before)
                continue
            if (cut, step) not in self._both:
                both = self._both[cut, step] = self.cnf.new_variable()
                self.cnf.imply([both], [cut])
                self.cnf.imply([both], [before])
            options.append(self._both[cut, step])
        return options

    def still_in(self, threats: Iterable[Threat], step: int) -> int:
        """Return a variable that is true only if none of a rival's threats comes before `step`."""
        is_in = self.cnf.new_variable()
        for remover, cut in threats:
            self.cnf.imply([is_in, cut], [self.before(step, remover)])
        return is_in

    def count_steps(self) -> None:
        """Let no more steps be used than truncation takes."""
        phase = self.contest.phases[-1]
        if phase.spare and not self._counts_steps:
            self._counts_steps = True
            self.cnf.at_most(phase.quota, list(map(self.used, range(phase.start, phase.stop))))

    def _begins(self, phase: int) -> int:
        """Return a variable that is true only if the phases before `phase` are used up."""
        for previous in self.contest.phases[len(self._begun) - 1 : phase]:
            begun = self.cnf.new_variable()
            self.cnf.imply([begun], [self._begun[-1]])
            self._begun.append(begun)
            for step in range(previous.start, previous.stop):
                if self.contest.top[step] > 0:
                    self.cnf.imply([begun], [self.used(step)])
        return self._begun[phase]

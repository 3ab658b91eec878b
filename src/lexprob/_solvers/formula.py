"""The lazy model's variables and clauses. encodings/lazy.md is their specification."""

import bisect
import collections
import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._solvers.cnf import TracedCnf

# A column's helpers get variables once it has had one conflict for so many of them. Naming one
# costs about that much less than a round.
_HELPERS_PER_CONFLICT = 64
# A fact's tuples, and its entries in the tables here.
_BYTES_PER_FACT, _BYTES_PER_CUT = 400, 120


class Kind(enum.IntEnum):
    """What a fact says of a column's step. The first four are those of the kernel."""

    CUT = 0
    SPARED = 1
    STRICT = 2
    EARLY = 3
    HELPER = 4
    COUNT = 5


class Fact(NamedTuple):
    """The meaning of a variable."""

    kind: int
    column: int
    cuts: tuple[tuple[int, int], ...] = ()
    """Columns, each with the lowest rank that survives."""
    number: int = 0
    """The row of a HELPER, or the least number of early steps up to the column of a COUNT."""


class Lemma(NamedTuple):
    """In every witness in which all the premises hold, one of the options does."""

    premises: list[Fact]
    options: list[Fact]
    rivals: Sequence[int]
    """The rows that it rests on."""


class _Named(NamedTuple):
    """A column's helpers in ascending order, and the variable of each."""

    rows: NDArray[np.uint32]
    variables: NDArray[np.intp]


class Formula:
    """Clauses that every witness of one row satisfies. A variable is made when one needs it."""

    def __init__(self, form: NormalForm, planner: _kernel.Planner, cnf: TracedCnf) -> None:
        self.cnf = cnf
        self.facts: dict[int, Fact] = {}
        """By variable."""
        self.lemmas: dict[int, Lemma] = {}
        """By the number of the clause. The other clauses only relate variables to each other."""
        self._planner = planner
        self._variables: dict[Fact, int] = {}
        self._by_column: dict[int, list[Fact]] = collections.defaultdict(list)
        self._conflicts = collections.Counter[int]()
        self._named: dict[int, _Named] = {}
        steps = form.rule.depth or form.native.columns
        self._last_phase = np.flatnonzero(
            form.phase_of == form.phase_of[steps - 1 : steps]
        ).tolist()
        self._quota = steps - min(self._last_phase, default=0)

    def plan(self, values: Sequence[int]) -> list[Fact]:
        """Return the facts that a solution relies on."""
        facts = (self.facts.get(literal) for literal in self.cnf.support(values))
        return [fact for fact in facts if fact and fact.kind <= Kind.EARLY]

    def has_choice_of_helpers(self) -> bool:
        """Return whether any lemma so far could be met by naming another helper."""
        return any(fact.kind == Kind.SPARED for fact in self._variables)

    def learn_all(self, lemmas: "list[_kernel._Lemma]") -> None:
        """Add lemmas as the kernel gives them."""
        for premises, options, rivals in lemmas:
            self.learn(Lemma([Fact(*x) for x in premises], [Fact(*x) for x in options], rivals))

    def learn(self, lemma: Lemma) -> None:
        """Add a lemma's clause."""
        premises, options, _ = lemma
        clause = [*map(self._variable, premises)], [*map(self._variable, options)]
        self.lemmas[self.cnf.clauses] = lemma
        self.cnf.imply(*clause)
        if premises and premises[0].kind == Kind.SPARED:
            self._note_conflict(premises[0].column)

    def fits_depth(self, plan: list[Fact]) -> bool:
        """Return whether a plan's early steps can all be taken. If not, it has them counted."""
        if sum(fact.kind == Kind.EARLY for fact in plan) <= self._quota:
            return True
        early = [self._variable(Fact(Kind.EARLY, column)) for column in self._last_phase]
        for variable, (seen, count) in self.cnf.at_most(self._quota, early).items():
            self.facts[variable] = Fact(Kind.COUNT, self._last_phase[seen - 1], number=count)
        return False

    def _variable(self, fact: Fact) -> int:
        if fact not in self._variables:
            self.cnf.hold(_BYTES_PER_FACT + _BYTES_PER_CUT * len(fact.cuts))
            variable = self._variables[fact] = self.cnf.new_variable()
            self.facts[variable] = fact
            if fact.kind in (Kind.CUT, Kind.SPARED):
                self._relate(fact)
        return self._variables[fact]

    def _relate(self, fact: Fact) -> None:
        """Tie a new fact about a helper to the other variables of its column."""
        others, variable = self._by_column[fact.column], self._variables[fact]
        at = bisect.bisect(others, fact)
        if fact.kind == Kind.CUT and at:
            self.cnf.imply([variable], [self._variables[others[at - 1]]])
        if fact.kind == Kind.CUT and at < len(others) and others[at].kind == Kind.CUT:
            self.cnf.imply([self._variables[others[at]]], [variable])
        others.insert(at, fact)
        if fact.column in self._named:
            self._tie_to_names(fact)

    def _note_conflict(self, column: int) -> None:
        """Name a column's helpers, if the solver keeps asking for what none of them can do."""
        self._conflicts[column] += 1
        if column in self._named:
            return
        rows = np.sort(self._planner.helpers(column))
        if self._conflicts[column] * _HELPERS_PER_CONFLICT < len(rows):
            return
        self.cnf.hold(_BYTES_PER_FACT * len(rows))
        named = {self.cnf.new_variable(): Fact(Kind.HELPER, column, (), j) for j in rows.tolist()}
        self.facts.update(named)
        self._named[column] = _Named(rows, np.array(list(named)))
        for fact in self._by_column[column]:
            self._tie_to_names(fact)

    def _tie_to_names(self, fact: Fact) -> None:
        rows, helpers = self._named[fact.column]
        meets = np.zeros(len(rows), bool)
        meets[rows.searchsorted(self._planner.helpers_meeting(fact[:3]))] = True
        unless = -self._variables[fact]
        if fact.kind == Kind.CUT:
            self.cnf.add_table([[unless, *helpers[meets]]])
        else:
            self.cnf.add_table(np.full(len(rows), unless)[~meets], -helpers[~meets])

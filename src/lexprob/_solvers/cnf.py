"""A formula in conjunctive normal form, which minds the limits as it grows."""

import array
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lexprob._limits import Budget, LimitExceeded
from lexprob._messages import Message

# Variable 1 is always true. With constants as literals, an encoder needs no special cases, and
# FALSE pads the short clauses of a table.
TRUE, FALSE = 1, -1

_LITERALS_AT_ONCE = 20_000
# The solvers keep a variable's number and its sign in 32 bits.
_MOST_LITERALS = 2**30


class Cnf:
    """Clauses as DIMACS literals, each closed by 0. No clause is empty.

    `bytes_per_literal` is the memory that a literal takes here and in the formula's consumer.
    """

    def __init__(self, budget: Budget, bytes_per_literal: int = 0) -> None:
        self.variables = 1
        self.clauses = 1
        self.numbers = array.array("i", [TRUE, 0])
        self._budget = budget
        self._bytes_per_literal = bytes_per_literal
        self._bytes_beside = 0
        self._next_check = 0

    @property
    def literals(self) -> int:
        """The length of all clauses together."""
        return len(self.numbers) - self.clauses

    def new_variable(self) -> int:
        """Return an unused variable."""
        self.variables += 1
        return self.variables

    def make_room(self, more: int, more_bytes: int = 0) -> None:
        """Raise if the time is up, or if `more` literals and `more_bytes` would not fit."""
        self._budget.check_time()
        literals, remedies = self.literals + more, self._budget.purpose.remedies
        size = self._bytes_per_literal * literals + self._bytes_beside + more_bytes
        what = f"a formula of {literals:,} literals"
        self._budget.require_memory(size, what, *remedies)
        if literals > _MOST_LITERALS:
            fact = f"{what} is more than the solvers take"
            raise LimitExceeded(Message(fact, *remedies), limit="work")

    def hold(self, size: int) -> None:
        """Count `size` bytes that the encoder keeps beside the formula, or refuse them."""
        self.make_room(0, size)
        self._bytes_beside += size

    def imply(self, premises: Sequence[int], options: Sequence[int]) -> None:
        """Add the clause that one of the options holds if all the premises do."""
        if FALSE in premises or TRUE in options:
            return
        clause = [-literal for literal in premises if literal != TRUE]
        clause += [literal for literal in options if literal != FALSE]
        # The solvers differ on the empty clause, so it is written as the one literal FALSE.
        self.numbers.extend(clause or [FALSE])
        self.numbers.append(0)
        self.clauses += 1
        if len(self.numbers) > self._next_check:
            self._next_check += _LITERALS_AT_ONCE
            self.make_room(0)

    def add_table(self, *parts: ArrayLike) -> None:
        """Add one clause per row of `parts` set side by side; a flat part is one column."""
        table = np.column_stack(parts)
        table = table[~(table == TRUE).any(axis=1)]
        closed = np.zeros((len(table), table.shape[1] + 1), np.intc)
        closed[:, :-1] = table
        keep = closed != FALSE
        keep[:, 0] |= keep.sum(axis=1) == 1
        self.clauses += len(closed)
        self.numbers.frombytes(closed[keep].tobytes())
        self.make_room(0)

    def at_most(self, most: int, literals: Sequence[int]) -> dict[int, tuple[int, int]]:
        """Let at most so many of the literals hold, by a sequential counter (Sinz, 2005).

        Return each new variable with its n and k. It holds if k of the first n literals do.
        """
        self.make_room(5 * (most + 1) * (len(literals) - most))
        reached = {0: TRUE}
        meanings: dict[int, tuple[int, int]] = {}
        for seen, literal in enumerate(literals, 1):
            # A count matters only if the remaining literals can still take it over the limit.
            counts = range(max(1, most + 1 - len(literals) + seen), min(seen, most) + 1)
            onward = {count: self.new_variable() for count in counts}
            meanings.update((variable, (seen, count)) for count, variable in onward.items())
            for count, variable in (onward | {most + 1: FALSE}).items():
                self.imply([reached.get(count, FALSE)], [variable])
                self.imply([literal, reached.get(count - 1, FALSE)], [variable])
            reached = {0: TRUE} | onward
        return meanings

    def batches(self, start: int = 0) -> Iterator[list[list[int]]]:
        """Yield the clauses from `numbers[start]` on, and check the clock between the lists."""
        while start < len(self.numbers):
            self._budget.check_time()
            stop = self.numbers.index(0, min(start + _LITERALS_AT_ONCE, len(self.numbers) - 1)) + 1
            run = self.numbers[start:stop]
            ends = np.flatnonzero(np.frombuffer(run, np.intc) == 0).tolist()
            literals = run.tolist()
            yield [literals[last + 1 : end] for last, end in itertools.pairwise([-1, *ends])]
            start = stop


_Implication = tuple[Sequence[int], Sequence[int]]


class TracedCnf(Cnf):
    """A formula of implications, which can tell what in a solution they really ask for."""

    def __init__(self, budget: Budget, bytes_per_literal: int) -> None:
        super().__init__(budget, bytes_per_literal)
        self._by_premise: dict[int, list[_Implication]] = defaultdict(list)

    def imply(self, premises: Sequence[int], options: Sequence[int]) -> None:
        """Add the clause that one of the options holds if all the premises do."""
        super().imply(premises, options)
        if options:
            self._by_premise[premises[0] if premises else TRUE].append((premises, options))

    def support(self, values: Sequence[int]) -> set[int]:
        """Return few of a solution's literals, which hold an option wherever they hold premises.

        Variable v is true if `values[v - 1]` is above zero. Solvers set the variables that nothing
        asks for as they please, and refuting those whims would only grow the model.
        """
        chosen = {TRUE}
        due = self._by_premise[TRUE][::-1]
        waiting: dict[int, list[_Implication]] = defaultdict(list)
        while due:
            premises, options = implication = due.pop()
            for premise in premises:
                if premise not in chosen:
                    waiting[premise].append(implication)
                    break
            else:
                if chosen.isdisjoint(options):
                    option = next(o for o in options if (values[abs(o) - 1] > 0) == (o > 0))
                    chosen.add(option)
                    due += self._by_premise.get(option, ())
                    due += waiting.pop(option, ())
        return chosen

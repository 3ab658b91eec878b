"""The compiled inner loops.

A call that takes a `Budget` releases the GIL and keeps its limits. At one, it raises LimitExceeded.
The form that it is given counts against the budget's memory, and so does all that it allocates,
its result included. Arrays that the caller passes do not. A call without a budget, such as
`Form.cut`, has no limit, and raises MemoryError if the system refuses it memory.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexprob._limits import Budget
from lexprob._schemes.scheme import Part

_Floats: TypeAlias = NDArray[np.float64]
_Rows: TypeAlias = NDArray[np.uint32]
_Verdicts: TypeAlias = NDArray[np.int8]
_Steps: TypeAlias = list[tuple[int, bool]]
_Cut: TypeAlias = tuple[int, int]
_Fact: TypeAlias = tuple[int, int, tuple[_Cut, ...]]
_Lemma: TypeAlias = tuple[list[_Fact], list[_Fact], list[int]]
_Show: TypeAlias = Callable[[int], object]

class Rule:
    """What building a form needs of a rule. src/kernel/form/rule.hpp describes the fields.

    An epsilon has its sizes (none for a MAD), whether it is dynamic, and the significant bits and
    the smallest step of the scores' dtype.
    """

    def __init__(
        self,
        maximize: Sequence[bool],
        epsilon: tuple[Sequence[float], bool, int, float] | None,
        static: bool,
        chances: Sequence[float],
        depth: int,
        weights: Sequence[float],
        tiers: Sequence[int],
        distinct: bool,
        priorities: Sequence[int],
    ) -> None: ...

class Form:
    """The normal form. src/kernel/form/form.hpp describes the fields."""

    python_bytes: int
    @property
    def depth(self) -> int: ...
    @property
    def chances(self) -> Sequence[float]: ...
    @property
    def dynamic(self) -> bool: ...
    @property
    def rows(self) -> int: ...
    @property
    def columns(self) -> int: ...
    @property
    def phase_sizes(self) -> list[int]: ...
    @property
    def has_nan(self) -> bool: ...
    @property
    def has_epsilon(self) -> bool: ...
    @property
    def pool_is_state(self) -> bool: ...
    @property
    def plain(self) -> bool: ...
    @property
    def ranks(self) -> NDArray[Any]: ...
    @property
    def offsets(self) -> NDArray[np.uintp]: ...
    @property
    def floors(self) -> NDArray[np.uint32]: ...
    @property
    def strict_floors(self) -> NDArray[np.uint32]: ...
    @property
    def row_of(self) -> NDArray[np.uint32]: ...
    @property
    def column_of(self) -> NDArray[np.uint32]: ...
    @property
    def divisors(self) -> NDArray[np.uint64]: ...
    @property
    def tiers(self) -> NDArray[np.uint32]: ...
    @property
    def mads(self) -> _Floats: ...
    @property
    def nbytes(self) -> int: ...
    def set_mad(self, column: int, mad: float, /) -> None:
        """Take a column's MAD, which was computed elsewhere."""
    def keep_rows(self, rows: _Rows, budget: Budget, /) -> None:
        """Drop the other rows before `complete`, and keep the ties. Not for dynamic MADs."""
    def set_floors(self, column: int, floors: Sequence[int], /) -> None:
        """Take a column's floors, which were computed elsewhere."""
    def set_wide_values(
        self, column: int, values: Sequence[float], residues: Sequence[float], /
    ) -> None:
        """Take each score of a column as the exact sum of two floats."""
    def share_ties(self, tickets: _Rows, divisors: NDArray[np.uint64], /) -> None:
        """Take the shares of a final tie, where the scores alone do not settle them."""
    def complete(self, rule: Rule, budget: Budget, /) -> None:
        """Apply the rest of the rule to the ranks, and merge equal rows and columns."""
    def cut(self, pool: _Rows, column: int, lenient: bool, /) -> int:
        """Return the lowest rank that survives one step."""

def use_avx2(wanted: bool, /) -> bool:
    """Choose between the vector and the portable path. Return whether the vector path is on."""

def end_with_parent(starter: int, /) -> None:
    """Kill this process soon after its parent ends. `starter` is the parent's process ID."""

def read_lists(lists: object, dimensions: int, memory: float = ..., /) -> NDArray[Any] | None:
    """Return a matrix or a stack of plain Python numbers as an array, or None for anything unusual.

    The dtype is int64 or float64, and is the one that each matrix would get by itself. An array
    that would take more than `memory` bytes is declined too.
    """

def rank(scores: NDArray[Any], rule: Rule, budget: Budget, /) -> Form:
    """Return the ranks of `scores`, the first stage of a form."""

class Witnesses:
    """A place for the steps by which rows win."""

    def __init__(self, rows: int, /) -> None: ...
    def of(self, row: int, /) -> _Steps:
        """Return a row's steps up to where it is alone, or none if its witness was not kept."""

def descend(
    form: Form,
    verdicts: _Verdicts,
    largest_searched: float,
    budget: Budget,
    show: _Show,
    kept: Witnesses | None = None,
    /,
) -> None:
    """Decide most unknown rows in place, by work that they share. `show` gets how many so far."""

def search_together(
    form: Form,
    verdicts: _Verdicts,
    effort: float,
    budget: Budget,
    show: _Show,
    kept: Witnesses | None = None,
    /,
) -> None:
    """Search for all unknown rows at once, for `effort` operations per row."""

def search_each(
    form: Form,
    verdicts: _Verdicts,
    effort: float,
    budget: Budget,
    show: _Show,
    kept: Witnesses | None = None,
    /,
) -> None:
    """Decide unknown rows in place, searching at most `effort` operations for each."""

def draw_witnesses(
    form: Form, verdicts: _Verdicts, count: float, budget: Budget, show: _Show, kept: Witnesses, /
) -> None:
    """Run `count` selections, and give each unknown row that wins one a yes."""

def decide_row(
    form: Form, row: int, effort: float, budget: Budget, /
) -> tuple[int, bool, _Steps, _Rows]:
    """Return the verdict, whether it took a search, the steps, and the pool of a stuck closure."""

def dead_end(
    form: Form, row: int, pool: _Rows, unused: Sequence[int], steps_left: int, budget: Budget, /
) -> tuple[int | None, list[int], _Rows] | None:
    """Return None unless a bound on dynamic epsilon shows that `row` cannot win from a pool on.

    Else return the column where it is outnumbered, if any, and the closure's columns and pool.
    """

class RankIndex:
    """The rows of a form as bitsets, by column and rank."""

    def __init__(self, form: Form, budget: Budget, /) -> None: ...
    @property
    def nbytes(self) -> int: ...

def refute_by_reaches(
    index: RankIndex, row: int, budget: Budget, /
) -> tuple[list[int], _Rows, list[_Cut], list[tuple[int, _Rows, list[int], list[_Cut]]]] | None:
    """Return None, or the stuck closure's columns and pool, its claims, and their setbacks.

    src/kernel/contest/reach.hpp describes them.
    """

class Planner:
    """Tries a solver's plans for one row. src/kernel/contest/plan.hpp describes the facts."""

    def __init__(self, index: RankIndex, row: int, budget: Budget, /) -> None: ...
    def follow(
        self, plan: Sequence[_Fact], budget: Budget, /
    ) -> tuple[_Steps | None, list[_Lemma]]:
        """Return a witness, or lemmas, each as its premises, its options and its rivals."""

    def survey(self, most: int, budget: Budget, /) -> list[_Lemma]:
        """Return up to `most` lemmas without premises, each for other rivals."""

    def guess(self, rounds: int, budget: Budget, /) -> _Steps | None:
        """Return a witness, if so many plans find one that each take every lemma's first option."""

    def helpers(self, column: int, /) -> _Rows:
        """Return a column's helpers, in any order."""

    def helpers_meeting(self, fact: _Fact, /) -> _Rows:
        """Return those of whom a fact holds."""

def trim_refutation(
    numbers: NDArray[np.intc], given: int, budget: Budget, /
) -> list[tuple[int, list[int]]]:
    """Return the clauses that the empty one rests on, each with those that imply it.

    `numbers` has `given` clauses and then a solver's lemmas, each closed by 0. The empty clause
    is taken to follow them.
    """

def essential_part(form: Form, budget: Budget, /) -> tuple[Form, _Rows]:
    """Return the form of the rows that can have a say in who wins, and which rows those are."""

def count_floats(
    form: Form, engine: str, focus: int | None, most_pools: float, budget: Budget, show: _Show
) -> tuple[_Floats, int]:
    """Return a chance per individual, and the pools visited."""

def count_stack(
    stack: NDArray[Any],
    rule: Rule,
    engine_for: Callable[[Form], str],
    chances: _Floats,
    done: NDArray[np.bool_],
    budget: Budget,
    show: _Show,
    /,
) -> None:
    """Count populations side by side into the rows of `chances`, and mark them as `done`.

    Some are left if one did not fit its share of the memory. `show` gets how many are done.
    """

def count_lists(lists: object, epsilon: object, budget: Budget, /) -> list[float] | None:
    """Return the chances under `ties="distinct"` and one epsilon, or None for anything unusual."""

def count_residues(
    form: Form,
    engine: str,
    focus: int | None,
    prime: int,
    weights: Sequence[int],
    chances: Sequence[int],
    budget: Budget,
    show: _Show,
) -> tuple[list[int], list[int], list[int]]:
    """Return a chance per row modulo `prime`, and the weights and tickets that it divided by."""

def count_tape(
    form: Form, engine: str, focus: int | None, budget: Budget, show: _Show
) -> tuple[list[int], NDArray[np.uint32]]:
    """Return the operation that gives each row's chance, and all operations, three words each."""

def forecast(form: Form, probes: int, mark: float, budget: Budget, /) -> tuple[float, float]:
    """Return the sweep's pools and seconds, roughly. Far from `mark` seconds it stops early."""

class Selections:
    """Lexicase selection on raw scores, which it reads in place. Several threads may draw."""

    def __init__(
        self, scores: NDArray[Any], rule: Rule, batch_size: int, drops_remainder: bool, /
    ) -> None: ...
    def has_nan(self) -> bool: ...
    def largest_integer(self) -> float:
        """Return a bound on the scores' size if they are integers of 64 bits, and else zero."""

    def draw(
        self,
        shares: Sequence[tuple[Part, int]],
        replace: bool,
        seed: int,
        budget: Budget,
        show: _Show,
        /,
    ) -> NDArray[np.intp]:
        """Return the winners of so many selections in each part, one part after another.

        A part's criteria may have a row for each of its selections.
        """

def sum_batches(
    scores: NDArray[Any], maximize: Sequence[bool], batch_size: int, budget: Budget, /
) -> NDArray[np.float64]:
    """Cut the columns into batches, and return each batch's signed sums after the last one's."""

class Informed:
    """Informed down-sampling, from a byte for each individual and criterion: is it solved?"""

    def __init__(self, solves: NDArray[np.uint8], budget: Budget, /) -> None: ...
    def distances_from(self, criterion: int, /) -> NDArray[np.uint32]:
        """Return how many individuals solve just one of this criterion and each other."""

    def draw(self, count: int, size: int, seed: int, budget: Budget, /) -> NDArray[np.uint32]:
        """Return `count` samples of `size` criteria, one after another."""

def count_depths(
    form: Form,
    weights: Sequence[float],
    labels: NDArray[np.uint32],
    most_pools: float,
    budget: Budget,
    show: _Show,
    /,
) -> _Floats:
    """Return the chance of ending after each number of steps, and then each step's mean pool.

    There is a weight for each criterion, or none. A selection ends early once all rows left have
    the same label, other than the highest number.
    """

class Orderings:
    """Random orderings in which each criterion is a step. Several threads may draw."""

    def __init__(self, form: Form, weights: Sequence[float], budget: Budget, /) -> None: ...
    def depths(
        self, labels: NDArray[np.uint32], count: int, seed: int, budget: Budget, show: _Show, /
    ) -> _Floats:
        """Return the table of `count_depths`, as the sum over `count` selections."""

    def changes(
        self, steps_without: int, count: int, seed: int, budget: Budget, show: _Show, /
    ) -> NDArray[np.uint32]:
        """Return four numbers for each change of winner that dropping a criterion makes.

        They are the ordering, the criterion, and the row that wins with and without it.
        """

def draw_and_remove(
    form: Form, ticket_of: NDArray[np.uint32], count: int, seed: int, budget: Budget, /
) -> NDArray[np.uint32]:
    """Return `count` individuals, each of whom leaves once selected. This uses up the form."""

def draw_orderings(
    form: Form, count: int, seed: int, runners_up: bool, budget: Budget, show: _Show, /
) -> _Rows:
    """Return the winners of orderings that other forms can share, each maybe with its runner-up."""

def count_wins(
    form: Form, count: int, seed: int, budget: Budget, show: _Show, /
) -> NDArray[np.uint64]:
    """Return each row's wins in `count` selections, or in as many as the time allows."""

def sample_rows(
    form: Form,
    rows: Sequence[int],
    batch_size: int,
    rounds: int,
    seconds: float,
    seed: int,
    budget: Budget,
    show: _Show,
    /,
) -> _Floats:
    """Return six sums of each row's guided draws. src/kernel/sample/sample.hpp has the details."""

def sample_apart(
    form: Form,
    orders: Sequence[tuple[int, int, float]],
    lessons: Sequence[int],
    proposal_weights: NDArray[np.float32],
    seed: int,
    budget: Budget,
    show: _Show,
    /,
) -> _Floats:
    """Return the same of learned draws, for each order: a row, the most draws and the seconds."""

def count_rows(
    form: Form, engine: str, orders: Sequence[tuple[int, int, float]], budget: Budget, /
) -> _Floats:
    """Return each order's exact chance, or NaN if that takes more than its pools or seconds."""

def rows_by_likeness(form: Form, budget: Budget, /) -> _Rows:
    """Return the rows in an order in which similar ones tend to be near each other."""

def parse_rows(
    rows: Sequence[str], delimiter: str, decimal: str, is_score: Sequence[int], /
) -> tuple[NDArray[Any], list[str]] | None:
    """Return the scores and the other cells of some rows, each flat, or None for anything unusual.

    The delimiter is an ASCII character, where a space stands for any run of blanks. Without a
    `decimal` mark, no number may have one. Doubled quotes in the other cells stay doubled.
    """

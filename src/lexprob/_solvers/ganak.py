"""Exact probabilities from Ganak, a CNF model counter: a cross-check on our own counter."""

import contextlib
from collections.abc import Sequence
from fractions import Fraction

from lexprob._extras import import_extra
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, Purpose
from lexprob._messages import Message, Option
from lexprob._solvers.orderings import require_plain, winning_orderings
from lexprob._solvers.process import Worker

_METHOD = Option("method", "ganak")
_USE_AUTO = ("use ", Option("method", "auto"), ", which is far faster")


def row_probabilities(form: NormalForm, rows: Sequence[int], budget: Budget) -> list[Fraction]:
    """Return the chance that each of `rows` wins, or raise LimitExceeded."""
    require_plain(form, _METHOD, ("use ", Option("method", "auto")))
    import_extra("pyganak", "ganak", "the solver ganak")
    budget = budget.spent_on(Purpose("the solver ganak", (_USE_AUTO,)))
    budget = budget.holding(form.nbytes, "the ranked population")
    shares: list[Fraction] = []
    with (
        budget.bar("counting", "rows", len(rows)) as show,
        contextlib.closing(Worker("ganak", budget)) as worker,
    ):
        for row in rows:
            orderings = winning_orderings(form, row, budget)
            count = worker.ask("count", orderings.cnf.variables, orderings.cnf.numbers)
            shares.append(Fraction(count, orderings.total))
            show(len(shares))
    # Ganak's cache trusts hashes, and pyganak has no switch for that.
    if len(rows) == form.native.rows and sum(shares) != 1:
        fact = f"Ganak's probabilities add up to {sum(shares)}, not 1"
        raise RuntimeError(Message(fact, _USE_AUTO))
    return shares

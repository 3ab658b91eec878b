"""Exact probabilities from Ganak, a CNF model counter: a cross-check on our own counter."""

import contextlib
from collections.abc import Iterable
from fractions import Fraction

from lexprob._extras import import_extra
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._solvers.orderings import WAY_ON, require_plain, winning_orderings
from lexprob._solvers.process import Worker
from lexprob._solvers.stopping import OutOfTime


def row_probabilities(form: NormalForm, rows: Iterable[int], budget: Budget) -> list[Fraction]:
    """Return the chance that each of `rows` wins, or raise LimitExceeded."""
    require_plain(form, 'method="ganak"')
    import_extra("pyganak", "ganak", 'method="ganak"')
    rows = list(rows)
    shares: list[Fraction] = []
    try:
        with (
            budget.bar("counting", "rows", len(rows)) as show,
            contextlib.closing(Worker("ganak", budget, WAY_ON)) as worker,
        ):
            for row in rows:
                orderings = winning_orderings(form, row, budget)
                count = worker.ask("count", orderings.cnf.variables, orderings.cnf.numbers)
                shares.append(Fraction(count, orderings.total))
                show(len(shares))
    except OutOfTime:
        raise budget.exceeded("time", "the solver ganak", WAY_ON) from None
    # Ganak's cache trusts hashes, and pyganak has no switch for that.
    if len(rows) == form.native.rows and sum(shares) != 1:
        raise RuntimeError(f"Ganak's probabilities add up to {sum(shares)}, not 1; {WAY_ON}")
    return shares

"""Which engine counts under which rule."""

from collections.abc import Callable
from typing import TypeVar

from lexprob._form.normal import NormalForm
from lexprob._limits import LimitExceeded

METHODS = ("auto", "count", "recursion", "ganak")

Answer = TypeVar("Answer")


def resolve_method(method: str) -> str:
    """Return the method that "auto" stands for, and any other as it is."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    return "count" if method == "auto" else method


def engine_for(form: NormalForm, method: str, focus: int | None) -> str:
    """Return the name of the engine for a method."""
    if resolve_method(method) != "count":
        return method
    # Under these rules it matters which criteria are spent. Scores can leave dynamic epsilon
    # without effect, so the form is asked about that.
    rule = form.rule
    if form.native.dynamic or rule.chance != 1 or (rule.depth is not None and not rule.uniform):
        return "ledgers"
    return "one" if focus is not None and form.native.plain else "sweep"


def with_fallback(
    form: NormalForm, method: str, focus: int | None, run: Callable[[str], Answer]
) -> Answer:
    """Return what `run` gives for the method's engine, or for the recursion in its place.

    Where the pool is not the state, a sweep holds much for each pool. The recursion can forget, so
    it may fit the memory when the sweep does not.
    """
    try:
        return run(engine_for(form, method, focus))
    except LimitExceeded as error:
        if method != "auto" or error.limit != "memory" or form.native.pool_is_state:
            raise
    return run("recursion")

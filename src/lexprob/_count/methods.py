"""Which engine counts under which rule."""

from lexprob._form import NormalForm

METHODS = ("auto", "count", "recursion", "ganak")


def resolve_method(form: NormalForm, method: str) -> str:
    """Return the method that "auto" stands for, or raise if `method` cannot do the rule."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    if method == "auto":
        return "count" if form.native.pool_is_state else "recursion"
    if method == "count" and not form.rule.pool_is_state:
        raise ValueError(
            f'method="count" cannot do {form.rule.variant}, where the pool is not the whole '
            'state; use method="recursion" or "auto"'
        )
    return method


def engine_for(form: NormalForm, method: str, focus: int | None) -> str:
    """Return the kernel's engine for a method other than Ganak."""
    if resolve_method(form, method) == "recursion":
        return "recursion"
    return "one" if focus is not None and form.native.plain else "sweep"

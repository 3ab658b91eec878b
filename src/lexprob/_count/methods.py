"""Which engine counts under which rule."""

from lexprob._form import NormalForm
from lexprob._form.rule import Rule

METHODS = ("auto", "count", "recursion", "ganak")


def resolve_method(form: NormalForm, method: str) -> str:
    """Return the method that "auto" stands for, or raise if `method` cannot do the rule."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    if method == "auto":
        # Scores can leave dynamic epsilon without effect, which spares the recursion.
        return "recursion" if _beyond_sweep(form.rule, form.native.dynamic) else "count"
    if method == "count" and (options := _beyond_sweep(form.rule, form.rule.dynamic)):
        raise ValueError(
            f'method="count" cannot do {" with ".join(options)}, where it matters which criteria '
            'are used up; use method="recursion" or "auto"'
        )
    return method


def _beyond_sweep(rule: Rule, dynamic: bool) -> list[str]:
    """Return the options that only the recursion can do, in words."""
    options = {
        "dynamic epsilon": dynamic,
        "MADCAP (epsilon_chance)": rule.chance != 1,
        "weights under truncation (depth)": rule.weighted and rule.depth is not None,
    }
    return [name for name, chosen in options.items() if chosen]


def engine_for(form: NormalForm, method: str, focus: int | None) -> str:
    """Return the kernel's engine for a method other than Ganak."""
    if resolve_method(form, method) == "recursion":
        return "recursion"
    return "one" if focus is not None and form.native.plain else "sweep"

"""Which engine counts under which rule."""

from lexprob._form import NormalForm

METHODS = ("auto", "count", "recursion", "ganak")


def resolve_method(form: NormalForm, method: str) -> str:
    """Return the method that "auto" stands for."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"unknown method {method!r}; the methods are {', '.join(METHODS)}")
    return "count" if method == "auto" else method


def engine_for(form: NormalForm, method: str, focus: int | None) -> str:
    """Return the kernel's engine for a method other than Ganak."""
    if resolve_method(form, method) == "recursion":
        return "recursion"
    # Under these rules it matters which criteria are spent. Scores can leave dynamic epsilon
    # without effect, so the form is asked about that.
    rule = form.rule
    if form.native.dynamic or rule.chance != 1 or (rule.weighted and rule.depth is not None):
        return "ledgers"
    return "one" if focus is not None and form.native.plain else "sweep"

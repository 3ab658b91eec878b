"""A step's cut-off as a person would work it out: the best score, less epsilon."""

import math
import sys
from fractions import Fraction
from typing import Any, NamedTuple

_LARGEST = Fraction(sys.float_info.max)


class Step(NamedTuple):
    """The scores that settle what a step on one criterion does."""

    best: Any
    epsilon: float | None
    """None under dynamic epsilon, for a pool that is not known."""
    kept: Any = None
    """A score that survives, if one is known."""
    removed: Any = None
    """Likewise, one that does not."""
    keeps_all: bool = False
    """Under static epsilon, whether no one in the pool passes."""
    worst: Any = None
    """Where epsilon is not known, the population's worst. Then it is at most half the range."""


def cut_off(step: Step, maximize: bool) -> Any:
    """Return the worst score that would survive.

    It is always on the right side of the scores that are known to survive or not. So it is one of
    those where rounding is forgiven, or an infinite MAD ties only the finite scores.
    """
    sign = 1 if maximize else -1

    def is_worse(score: Any, bar: Any) -> bool:
        return bool(score != score or sign * score < sign * bar)

    def is_true(bar: Any) -> bool:
        keeps = step.kept is None or step.kept != step.kept or not is_worse(step.kept, bar)
        return keeps and (step.removed is None or is_worse(step.removed, bar))

    last_resort = step.best if step.kept is None else step.kept
    return next(filter(is_true, _candidates(step, sign)), last_resort)


def _candidates(step: Step, sign: int) -> list[Any]:
    """Return the cut-off as people would write it, and then with more digits."""
    best, gap = _as_typed(step.best), _as_typed(step.epsilon and float(epsilon_text(step.epsilon)))
    if step.epsilon is None:
        worst = _as_typed(step.worst)
        gap = None if best is None or worst is None else abs(best - worst) / 2
    if best is None or gap == 0:
        return [step.best]
    if gap is None:
        return [-sign * math.inf] if step.epsilon == math.inf else []
    exact = best - sign * gap
    if exact.denominator == 1 and not (isinstance(step.best, float) and abs(exact) > 2**53):
        return [int(exact)]
    if isinstance(step.best, float) or abs(exact) < 2**40:
        nearest = float(max(-_LARGEST, min(exact, _LARGEST)))
        return [float(f"{nearest:.15g}"), nearest]
    return [exact]


def _as_typed(number: Any) -> Fraction | None:
    """Return a finite number as the decimal that it prints as."""
    if number is None or not -math.inf < number < math.inf:
        return None
    return Fraction(number) if isinstance(number, int | Fraction) else Fraction(str(number))


def epsilon_text(epsilon: float) -> str:
    """Return an epsilon without the noise of the arithmetic that gave it."""
    return f"{epsilon:.15g}"

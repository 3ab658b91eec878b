"""A `Decision`: whether one individual can be selected, with the evidence, as data and in words."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lexprob._messages import Message
from lexprob._results.details import DecisionDetails
from lexprob._results.explanation import Brief, as_lines
from lexprob._results.text import label


@dataclass(frozen=True, repr=False)
class Decision:
    """Whether one individual can be selected, and the evidence. `decide` returns it.

    It prints as a few lines. `explain()` tells all of it in words, and `summary()` as plain data.

    Attributes:
        selectable: True or False, or None if the time ran out.
        order: For a yes, the indices of all criteria, in an order that the individual survives.
            Otherwise None.
        reason: For a no or a time-out, why, with names where the scores have them. Otherwise None.
        solver: What settled it: "closure" (taking every step that the individual could
            survive), "search", or the name of a solver.
        blockers: For a no that the closure can show, each criterion that the individual cannot
            pass, with the index of a rival in the way. Otherwise empty.
        used_epsilon: For a yes under MADCAP, whether each step of `order` uses epsilon.
            Otherwise None.
        proof: If one was asked for and there is a verdict, JSON data that `verify` checks.
            Otherwise None.
        epsilons: The number that each criterion's epsilon came to, or None under dynamic epsilon.
    """

    __module__ = "lexprob"

    selectable: bool | None
    order: list[int] | None
    reason: str | None
    solver: str
    blockers: dict[int, int] = field(default_factory=dict)
    used_epsilon: list[bool] | None = None
    proof: dict[str, Any] | None = field(default=None, repr=False)
    # This is no field, so that `dataclasses.asdict` gives plain data.
    _details: ClassVar[DecisionDetails | None] = None

    @property
    def epsilons(self) -> NDArray[np.float64] | None:
        """Per criterion, what its epsilon came to, MADs included. None under dynamic epsilon."""
        return self._known_details().epsilons

    def summary(self) -> dict[str, Any]:
        """Return the verdict with its steps or blockers by name, as the command's JSON has them."""
        details, used = self._known_details(), self.used_epsilon
        return {
            "individual": label(details.names, details.index),
            "index": details.index,
            "selectable": self.selectable,
            "solver": self.solver,
            "reason": self.reason,
            "order": None if self.order is None else list(self.order),
            "used_epsilon": None if used is None else list(used),
            "epsilons": None if details.epsilons is None else details.epsilons.tolist(),
            "steps": details.describe_steps(details.batch_order or self.order or [], used),
            "survivors": details.winners() if self.selectable else None,
            "blockers": details.describe_blockers(self.blockers),
        }

    def explain(self) -> str:
        """Return the ordering that the individual wins, step by step, or why there is none."""
        return "\n".join(as_lines(self.summary(), self._known_details()))

    def __repr__(self) -> str:
        return "\n".join(self._brief().lines())

    def _repr_html_(self) -> str:
        return self._brief().as_html()

    def _brief(self) -> Brief:
        return Brief(self.selectable, self.solver, self.order, self.reason, self._details)

    def _known_details(self) -> DecisionDetails:
        if self._details is None:
            raise ValueError("this Decision does not know its population; get one from decide")
        return self._details


def with_details(decision: Decision, details: DecisionDetails) -> Decision:
    """Return `decision`, which from now on can explain itself."""
    object.__setattr__(decision, "_details", details)
    return decision


def details_of(decision: Decision) -> DecisionDetails:
    """Return what a decision from `decide` knows of its population."""
    return decision._known_details()


def time_out_of(decision: Decision) -> Message | None:
    """Return the reason of a decision whose time ran out, with its advice as data."""
    return details_of(decision).time_out

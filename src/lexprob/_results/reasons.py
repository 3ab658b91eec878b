"""Why an individual can never be selected, in one sentence with the population's names."""

from collections.abc import Mapping, Sequence

from lexprob._results.text import abridged, label

# More rivals, or more criteria of one rival, would make the sentence too long to read.
_MOST_NAMED = 8


def refuted_reason(solver: str) -> str:
    """Return the reason for a no from "search" or from a solver."""
    who = "an exhaustive search" if solver == "search" else f"the solver {solver}"
    return f"{who} refuted every ordering"


def tie_reason(names: Sequence[str], rival: int) -> str:
    """Return the reason for a no that the tie-break causes."""
    name = label(names, rival)
    return f"rival {name} survives every ordering that this one does, and wins the tie-break"


def conclusion(blockers: Mapping[int, int], at_start: bool, truncated: bool) -> str:
    """Return why the blockers of some criteria leave no ordering to win."""
    if at_start:
        return "no criterion can come first"
    whom = "them" if len(set(blockers.values())) > 1 else "that rival"
    too_few = ", and too few are left to fill the depth" if truncated else ""
    return f"no criterion that can come earlier removes {whom}{too_few}"


def blocked_reason(
    names: Sequence[str], criteria: Sequence[str], blockers: Mapping[int, int], ending: str
) -> str:
    """Return the rivals that block the most criteria, and then the `conclusion` in `ending`."""
    by_rival: dict[int, list[int]] = {}
    for criterion, rival in blockers.items():
        by_rival.setdefault(rival, []).append(criterion)
    parts = []
    for rival in sorted(by_rival, key=lambda rival: -len(by_rival[rival]))[:_MOST_NAMED]:
        noun = "criteria" if len(by_rival[rival]) > 1 else "criterion"
        blocked = abridged(by_rival[rival], _MOST_NAMED, lambda c: label(criteria, c))
        parts.append(f"rival {label(names, rival)} blocks {noun} {blocked}")
    if len(by_rival) > _MOST_NAMED:
        parts.append(f"{len(by_rival) - _MOST_NAMED} more rivals block others")
    return f"{'; '.join(parts)}: {ending}"

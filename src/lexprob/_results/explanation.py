"""A decision by name: an ordering that the individual wins, step by step, or why there is none."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lexprob._results.decision import Decision, Scene
from lexprob._results.text import abridged, aligned, counted, label, number_text, printable


def as_data(decision: Decision, scene: Scene) -> dict[str, Any]:
    """Return all that there is to tell."""

    def on(c: int) -> dict[str, Any]:
        name = label(scene.criteria, c)
        return {"criterion": name, "criterion_index": c, "score": scene.scores[c]}

    used, steps, left = decision.used_epsilon, [], len(scene.lasts)
    for step, c in enumerate((decision.order or [])[: scene.steps]):
        removed = np.flatnonzero(scene.lasts == step).tolist()
        left -= len(removed)
        outcome = {"used_epsilon": used and used[step], "pool_size": left, "removed": removed}
        steps.append({"step": step + 1} | on(c) | outcome)
    winners = np.flatnonzero(scene.lasts > scene.steps).tolist()
    return {
        "individual": label(scene.names, scene.index),
        "index": scene.index,
        "selectable": decision.selectable,
        "solver": decision.solver,
        "reason": decision.reason,
        "order": None if decision.order is None else list(decision.order),
        "used_epsilon": used and list(used),
        "steps": steps,
        "survivors": winners if decision.selectable else None,
        "blockers": [
            on(c)
            | {"rival": label(scene.names, rival), "rival_index": rival}
            | {"rival_score": scene.rival_scores[c]}
            for c, rival in sorted(decision.blockers.items())
        ],
    }


def as_lines(decision: Decision, scene: Scene) -> Iterator[str]:
    """Yield the same for people."""
    story = as_data(decision, scene)
    name = printable(story["individual"])
    who = f"Individual {name}" + ("" if name == str(scene.index) else f" (index {scene.index})")
    if decision.selectable is None:
        yield f"{who} is undecided: {decision.reason}."
    elif decision.selectable:
        yield f"{who} is selectable (decided by {decision.solver}). It survives this ordering:"
        yield ""
        yield from _steps(story, scene)
    else:
        yield f"{who} can never be selected (decided by {decision.solver})."
        yield from _refusal(story["reason"], story["blockers"])


def _refusal(reason: str, blockers: list[dict[str, Any]]) -> Iterator[str]:
    if not blockers:
        yield printable(f"Reason: {reason}.")
        return
    # The reason lists some of the blockers, which the table has in full, and then concludes.
    yield f"A rival blocks each criterion below, and {reason.rpartition(': ')[2]}."
    yield ""
    yield from aligned(
        {
            "criterion": [b["criterion"] for b in blockers],
            "its score": [number_text(b["score"]) for b in blockers],
            "blocked by": [b["rival"] for b in blockers],
            "rival's score": [number_text(b["rival_score"]) for b in blockers],
        }
    )


def _steps(story: dict[str, Any], scene: Scene) -> Iterator[str]:
    def named(individuals: Sequence[int], most: int) -> str:
        return abridged(individuals, most, lambda j: label(scene.names, j))

    steps = story["steps"]
    shown = steps[: max((step["step"] for step in steps if step["removed"]), default=0)]
    cells = {
        "step": [str(step["step"]) for step in shown],
        "criterion": [step["criterion"] for step in shown],
        "its score": [number_text(step["score"]) for step in shown],
    }
    if story["used_epsilon"] is not None:
        cells["epsilon"] = ["used" if step["used_epsilon"] else "not used" for step in shown]
    cells["left"] = [f"{step['pool_size']:,}" for step in shown]
    cells["removed"] = [named(step["removed"], 4) for step in shown]
    if shown:
        yield from aligned(cells)
        yield ""
    if rest := [step["criterion"] for step in steps[len(shown) :]]:
        yield printable(f"No one is removed by {abridged(rest)}.")
    if len(steps) < len(story["order"]):
        yield f"The selection stops after {counted(len(steps), 'criterion', 'criteria')}."
    if beaten := int(np.count_nonzero(scene.lasts == scene.steps)):
        yield f"The tie-break removes {counted(beaten, 'rival')}."
    others = [j for j in story["survivors"] if j != scene.index]
    yield printable(f"It shares the win with {named(others, 6)}.") if others else "It wins alone."

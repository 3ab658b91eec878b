"""`lexprob explain`: an ordering that an individual wins, step by step, or why there is none."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

import lexprob
from lexprob._cli import status
from lexprob._cli.inputs import Case, read_individual
from lexprob._cli.output import Output, check_targets
from lexprob._cli.report import csv_cell, heading, json_members, provenance
from lexprob._cli.text import abridged, aligned, counted, number_text, printable
from lexprob._decide.replay import pools
from lexprob._form.normal import normalize

_STEP = ("step", "criterion", "criterion_index", "score", "used_epsilon", "pool_size")
_BLOCKER = ("rival", "rival_index", "rival_score")


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets([args.file], {"-o": args.output})
    with Output(args.output) as output:
        case, i = read_individual(args)
        settings = {name: getattr(args, name) for name in ("solver", "time_limit", "memory_limit")}
        decision = lexprob.decide(
            case.population.scores, i, progress=sys.stderr.isatty(), **settings, **case.rule
        )
        story = _story(case, i, decision)
        if args.format == "json":
            members = heading("explain") | {"settings": settings} | provenance(case) | story
            output.write_lines([f"{{{json_members(members)}}}"])
        else:
            output.write_lines(_as_csv(story) if args.format == "csv" else _as_table(case, story))
        output.publish()
    return status.OVER_LIMIT if decision.selectable is None else status.OK


def _story(case: Case, i: int, decision: lexprob.Decision) -> dict[str, Any]:
    """Return all that the formats have to tell."""
    population = case.population
    scores = population.scores[i].tolist()
    story: dict[str, Any] = {
        "individual": population.names[i],
        "index": i,
        "selectable": decision.selectable,
        "solver": decision.solver,
        "reason": decision.reason or None,
        "order": None,
        "used_epsilon": None,
        "steps": [],
        "survivors": None,
        "blockers": [
            {
                "criterion": population.criteria[c],
                "criterion_index": int(c),
                "score": scores[c],
                "rival": population.names[rival],
                "rival_index": int(rival),
                "rival_score": population.scores.item(rival, c),
            }
            for c, rival in sorted(decision.blockers.items())
        ],
    }
    if not decision.selectable or decision.order is None:
        return story
    order = story["order"] = [int(c) for c in decision.order]
    used = decision.used_epsilon
    story["used_epsilon"] = None if used is None else [bool(flag) for flag in used]
    before = np.arange(len(population.names))
    for step, pool in enumerate(pools(normalize(population.scores, case.rule), order, used)):
        c = order[step]
        story["steps"].append(
            {
                "step": step + 1,
                "criterion": population.criteria[c],
                "criterion_index": c,
                "score": scores[c],
                "used_epsilon": None if used is None else bool(used[step]),
                "pool_size": len(pool),
                "removed": np.setdiff1d(before, pool, assume_unique=True).tolist(),
            }
        )
        before = pool
    left = lexprob.survivors(population.scores, order, used_epsilon=used, **case.rule)
    story["survivors"] = [int(j) for j in left]
    return story


def _as_csv(story: dict[str, Any]) -> Iterator[str]:
    fields = ("individual", "selectable", "index", *_STEP, *_BLOCKER, "solver", "reason")
    yield ",".join(fields)
    for line in story["steps"] or story["blockers"] or [{}]:
        yield ",".join(csv_cell((story | line).get(field)) for field in fields)


def _as_table(case: Case, story: dict[str, Any]) -> Iterator[str]:
    name, index = printable(story["individual"]), story["index"]
    who = f"Individual {name}" + ("" if name == str(index) else f" (index {index})")
    if story["selectable"] is None:
        other = " or try another --solver" if case.has_model else ""
        yield f"{who} is undecided: time ran out. Raise --time-limit{other}."
    elif story["selectable"]:
        yield f"{who} is selectable (decided by {story['solver']}). It survives this ordering:"
        yield ""
        yield from _steps(case, story)
    else:
        yield f"{who} can never be selected (decided by {story['solver']})."
        yield from _refusal(story["reason"], story["blockers"])


def _refusal(reason: str, blockers: list[dict[str, Any]]) -> Iterator[str]:
    if not blockers:
        yield f"Reason: {reason}." + (" Rivals are numbered from 0." if "rival" in reason else "")
        return
    # The reason lists the blockers by index, which the table does by name, and then concludes.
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


def _steps(case: Case, story: dict[str, Any]) -> Iterator[str]:
    names, steps = case.population.names, story["steps"]
    shown = steps[: max((step["step"] for step in steps if step["removed"]), default=0)]
    cells = {
        "step": [str(step["step"]) for step in shown],
        "criterion": [step["criterion"] for step in shown],
        "its score": [number_text(step["score"]) for step in shown],
    }
    if story["used_epsilon"] is not None:
        cells["epsilon"] = ["used" if step["used_epsilon"] else "not used" for step in shown]
    cells["left"] = [f"{step['pool_size']:,}" for step in shown]
    cells["removed"] = [abridged([names[j] for j in step["removed"]], 4) for step in shown]
    if shown:
        yield from aligned(cells)
        yield ""
    if rest := [step["criterion"] for step in steps[len(shown) :]]:
        yield printable(f"No one is removed by {abridged(rest)}.")
    if len(steps) < len(story["order"]):
        yield f"The selection stops after {counted(len(steps), 'criterion', 'criteria')}."
    others = [names[j] for j in story["survivors"] if j != story["index"]]
    beaten = (steps[-1]["pool_size"] if steps else len(names)) - len(story["survivors"])
    if beaten:
        yield f"The tie-break removes {counted(beaten, 'rival')}."
    yield printable(f"It shares the win with {abridged(others)}.") if others else "It wins alone."

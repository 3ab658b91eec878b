"""`lexprob explain`: an ordering that an individual wins, step by step, or why there is none."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import lexprob
from lexprob._cli import status
from lexprob._cli.parsing.inputs import read_individual
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.report import csv_cell, heading, json_members, provenance, rule_cells
from lexprob._cli.writing.text import separator
from lexprob._results.subject import rule_sentence

_STEP = ("step", "criterion", "criterion_index", "score", "used_epsilon", "pool_size")
_BLOCKER = ("rival", "rival_index", "rival_score")
_FIELDS = (
    *("individual", "selectable", "index", *_STEP, *_BLOCKER),
    *("solver", "reason", "direction", "rule"),
)


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets([args.file], {"-o": args.output})
    with Output(args.output) as output:
        case, i = read_individual(args)
        settings = {name: getattr(args, name) for name in ("solver", "time_limit", "memory_limit")}
        decision = lexprob.decide(
            case.population, i, progress=sys.stderr.isatty(), **settings, **case.rule
        )
        if args.format == "table":
            output.write_lines([decision.explain(), "", rule_sentence(case.rule)])
        elif args.format == "json":
            members = heading("explain") | {"settings": settings} | provenance(case)
            output.write_lines([f"{{{json_members(members | decision.summary())}}}"])
        else:
            story = decision.summary() | rule_cells(case)
            output.write_lines(_as_csv(story, separator(args.format)))
        output.publish()
    return status.OVER_LIMIT if decision.selectable is None else status.OK


def _as_csv(story: dict[str, Any], comma: str) -> Iterator[str]:
    yield comma.join(_FIELDS)
    for line in story["steps"] or story["blockers"] or [{}]:
        yield comma.join(csv_cell((story | line).get(field)) for field in _FIELDS)

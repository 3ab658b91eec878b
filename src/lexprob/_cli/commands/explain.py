"""`lexprob explain`: an ordering that an individual wins, step by step, or why there is none."""

import contextlib
import copy
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import lexprob
from lexprob._cli import status
from lexprob._cli.parsing.inputs import read_individual
from lexprob._cli.spelling import spell
from lexprob._cli.warned import collecting_warnings, say_warnings
from lexprob._cli.writing.output import Output, check_targets, publish_all
from lexprob._cli.writing.proofs import check_proof_file, proof_line
from lexprob._cli.writing.report import provenance, rule_cells
from lexprob._cli.writing.stored import heading, json_members
from lexprob._cli.writing.text import csv_cell, separator
from lexprob._results.decision import time_out_of
from lexprob._results.subject import rule_sentence

_STEP = ("step", "criterion", "criterion_index", "score", "used_epsilon", "pool_size")
_BLOCKER = ("rival", "rival_index", "rival_score")
_FIELDS = (
    *("individual", "selectable", "index", *_STEP, *_BLOCKER),
    *("solver", "reason", "direction", "rule", "epsilon", "cut_off"),
)


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.inputs, {"-o": args.output, "--proof": args.proof})
    check_proof_file(args.proof)
    proving = contextlib.nullcontext() if args.proof is None else Output(args.proof)
    with Output(args.output) as output, proving as proof_file:
        item, i = read_individual(args)
        settings = {name: getattr(args, name) for name in ("solver", "time_limit", "memory_limit")}
        with collecting_warnings() as warnings:
            decision = lexprob.decide(
                item.population,
                i,
                proof=args.proof is not None,
                progress=sys.stderr.isatty(),
                **settings,
                **item.rule,
            )
        say_warnings(warnings, item.title, args)
        decision = _with_reason_spelled(decision, args)
        if args.format == "table":
            output.write_lines([decision.explain(), "", rule_sentence(item.rule)])
        elif args.format == "json":
            members = heading("explain") | {"settings": settings} | provenance(item)
            output.write_lines([f"{{{json_members(members | decision.summary())}}}"])
        else:
            story = decision.summary() | rule_cells(item)
            output.write_lines(_as_csv(story, separator(args.format)))
        written = [output]
        if proof_file is not None and decision.proof is not None:
            proof_file.write_lines([proof_line(decision.proof, item.population)])
            written.append(proof_file)
        publish_all(written)
    return status.OVER_LIMIT if decision.selectable is None else status.OK


def _with_reason_spelled(decision: lexprob.Decision, args: Namespace) -> lexprob.Decision:
    """Return the decision with the advice of a time-out in the command's terms."""
    if (time_out := time_out_of(decision)) is None:
        return decision
    # Unlike `dataclasses.replace`, a copy keeps what the decision knows of its population.
    spelled = copy.copy(decision)
    vars(spelled)["reason"] = spell(time_out, args)
    return spelled


def _as_csv(story: dict[str, Any], comma: str) -> Iterator[str]:
    yield comma.join(_FIELDS)
    for line in story["steps"] or story["blockers"] or [{}]:
        yield comma.join(csv_cell((story | line).get(field)) for field in _FIELDS)

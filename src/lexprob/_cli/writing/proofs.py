"""Proofs as lines of JSON. encodings/proofs.md has the format."""

import json
from typing import Any

from lexprob import Population
from lexprob._cli.parsing.endings import format_for


def check_proof_file(path: str | None) -> None:
    """Refuse a name that promises a format which proofs do not have."""
    if path is not None and not path.lower().removesuffix(".gz").endswith((".jsonl", ".ndjson")):
        format_for("--proof", path, ["json"])


def proof_line(proof: dict[str, Any], population: Population, tells_source: bool = False) -> str:
    """Return a proof, with the keys that tell its population from others in the same run."""
    place = {"source": population.source} if tells_source else {}
    if population.group is not None:
        place["group"] = population.group
    return json.dumps(proof | place, separators=(",", ":"), allow_nan=False)

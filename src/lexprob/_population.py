"""Scores with their labels: all that the rest of lexprob knows of any input."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Population:
    """The scores of one population, with what its file says about them. It serves as `scores`.

    Attributes:
        scores: Individuals x criteria. The dtype is int64 if every cell is a whole number that
            fits and float64 for decimals. Where either would lose exactness, as with 1/3 or an
            integer past 64 bits, it is an object array of int, Fraction and float.
        names: One per individual; row numbers from 0 where the file has no names.
        criteria: One name per criterion; column numbers from 0 where the file has no header.
        maximize: False for a Clojush log, and None where the file does not give the direction.
            From `lexprob.deap.population` it is a bool, or one per criterion if they differ.
        source: The name of the file, as it was given.
        group: The generation, the values of the `group_by` columns, all of them joined as in
            "group/generation", or None.
        left_out: The columns that gave neither scores, names nor groups.
        notes: Short sentences on what was detected or skipped. Some start with "Warning:".
        keys: What tells this population from the others that were read with it, by label: the
            keys of a pattern of paths, the `group_by` columns and the generation.
    """

    __module__ = "lexprob"

    scores: NDArray[Any]
    names: list[str] = field(repr=False)
    criteria: list[str] = field(repr=False)
    maximize: bool | list[bool] | None = None
    source: str = ""
    group: str | None = None
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    keys: dict[str, Any] = field(default_factory=dict)


def label_text(label: Any) -> str:
    """Return a label as a `Population` holds it. As in pandas, 1.0 is the label 1."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)

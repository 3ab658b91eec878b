"""Where the populations of a picture stand: at which generation, and in which run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Self

import numpy as np

from lexprob._matrix import Floats
from lexprob._results.plots import figures
from lexprob._results.plots.readings import Point
from lexprob._results.subject import population_title

# Floats tell larger whole numbers apart too poorly for an axis.
_LARGEST_GENERATION = 1e15

Run = tuple[tuple[str, str], ...]
"""The label and the value of each key that tells a run from the others. A file has no label."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """The place of each population along the horizontal axis, and the runs that join them."""

    x: Floats
    axis: str | None
    """What the numbers are, or None where the populations only stand side by side."""
    runs: dict[Run, list[int]]
    """The indices of each run's populations, in the order of their generations."""
    names: list[str]
    """One for each population."""
    file: str
    """The one file that all are from, if there is one."""

    @classmethod
    def of(cls, points: Sequence[Point]) -> Self:
        """Take generations and runs from the keys, or else from groups such as "run/generation"."""
        files = _files(points)
        one_file = len(set(files)) == 1
        names = [
            point.group if one_file and point.group else population_title(file, point.group)
            for file, point in zip(files, points, strict=True)
        ]
        file = files[0] if one_file else ""
        axes, steps, runs = zip(*map(_split, points), strict=True)
        if (x := _as_numbers(steps)) is None:
            everyone = list(range(len(points)))
            return cls(np.array(everyone, float), None, {(): everyone}, names, file)
        if not one_file and _files_are_runs(files, runs, x):
            runs = tuple((("", own), *run) for own, run in zip(files, runs, strict=True))
        members: dict[Run, list[int]] = {run: [] for run in runs}
        for n in np.argsort(x, kind="stable").tolist():
            members[runs[n]].append(n)
        return cls(x, " or ".join(dict.fromkeys(axes)), members, names, file)


def run_name(run: Run) -> str:
    """Return words such as "treatment a, seed 3"."""
    return ", ".join(f"{label} {value}".strip() for label, value in run)


def _split(point: Point) -> tuple[str, str, Run]:
    """Return what a population's step in time is called, that step, and the population's run."""
    step = figures.generation_label(point.keys)
    if step is None and point.keys and point.group is not None:
        # A log may count its steps as epochs or updates, and that is then its last key.
        step = list(point.keys)[-1]
    if step is not None:
        run = tuple((label, value) for label, value in point.keys.items() if label != step)
        return step, point.keys[step], run
    before, _, last = (point.group or "").rpartition("/")
    return "generation or group", last, (("run", before),) if before else ()


def _as_numbers(steps: Sequence[str]) -> Floats | None:
    try:
        numbers = np.array([float(step) for step in steps])
    except ValueError:
        return None
    return numbers if (np.abs(numbers) < _LARGEST_GENERATION).all() else None


def _files_are_runs(files: Sequence[str], runs: Sequence[Run], x: Floats) -> bool:
    """Return whether it takes the files to tell runs apart. A file may as well be a generation."""
    has_repeats = len(set(zip(runs, x, strict=True))) < len(x)
    files_span_generations = len(set(zip(files, x, strict=True))) > len(set(files))
    return has_repeats or (files_span_generations and not any(runs))


def _files(points: Sequence[Point]) -> list[str]:
    """Return the sources without the folder that they all share, which would crowd the labels."""
    paths = [PurePath(point.source).parts for point in points]
    while all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]
    return [population_title(str(PurePath(*path)), None) if path else "" for path in paths]

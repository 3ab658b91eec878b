"""Whether calls keep to `memory_limit`, over extreme shapes, all rules and all functions.

python benchmarks/memory.py [--functions NAME ...] [--shapes NAME ...] [--rules NAME ...]
                            [--megabytes LIMIT ...] [--all]

Each call runs in a fresh process. Its ratio is the peak of the resident memory that it adds to the
process, over its limit. The scores exist before it starts, and so do not count. The exit status is
1 if any ratio is over 1.25, even that of a call that was refused, or if any call failed.

Calls take the tight and the roomy limit in turns. With `--megabytes`, each takes all of those.
"""

import argparse
import contextlib
import itertools
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness import measure, peak_bytes, print_table

import lexprob

MOST_RATIO = 1.25
# The forms of the shapes below take 1 to 40 MB, so the first refuses many and the second few.
MEGABYTES = (16, 64)
TIME_LIMIT = 0.2
# Preparing the scores may overrun a time limit. A call that takes this long has failed.
PATIENCE = 60

FUNCTIONS = (
    "probabilities",
    "selectable",
    "decide",
    "estimate",
    "survival",
    "interactions",
    "stable_community",
    "case_depth",
    "influence",
)
# Individuals, criteria, and the number of levels or None for real numbers.
SHAPES = {
    "tall-levels": (200_000, 3, 50),
    "tall-real": (200_000, 3, None),
    "wide-levels": (6, 100_000, 3),
    "wide-real": (6, 100_000, None),
    "square-levels": (1500, 1500, 2),
    "square-real": (1500, 1500, None),
}
# Each makes the keywords for so many individuals and criteria.
RULES = {
    "plain": lambda n, m: {},
    "epsilon": lambda n, m: {"epsilon": 1},
    "mad": lambda n, m: {"epsilon": "mad"},
    "static": lambda n, m: {"epsilon": "mad", "epsilon_mode": "static"},
    "dynamic": lambda n, m: {"epsilon": "mad", "epsilon_mode": "dynamic"},
    "madcap": lambda n, m: {"epsilon": "mad", "epsilon_chance": 0.5},
    "weights": lambda n, m: {"weights": 1 + np.arange(m) % 7},
    "priority": lambda n, m: {"priority": np.arange(m)},
    "depth": lambda n, m: {"depth": 2},
    "downsample": lambda n, m: {"downsample": 0.5},
    "informed": lambda n, m: {"downsample": 0.5, "downsample_by": "informed"},
    "batches": lambda n, m: {"batch_size": 2},
    "tie_break": lambda n, m: {"tie_break": np.arange(n)},
    "distinct": lambda n, m: {"ties": "distinct"},
}


def as_frame(scores):
    import pandas as pd

    return pd.DataFrame(scores)


# Each turns an array into what a caller might pass in its place.
CONTAINERS = {
    "array": lambda scores: scores,
    "lists": lambda scores: scores.tolist(),
    "ranges": lambda scores: [range(i, i + scores.shape[1]) for i in range(len(scores))],
    "frame": as_frame,
    "objects": lambda scores: as_frame(scores).astype(object),
    "stack": lambda scores: np.array([scores, scores]),
    "mixed stack": lambda scores: [scores.astype(np.int8), *[scores.astype(float)] * 1000],
    "masked stack": lambda scores: np.ma.masked_less([scores.astype(float)] * 190, -2),
    "frames": lambda scores: [as_frame(scores)] * 2,
}


class Case(NamedTuple):
    name: str
    function: str
    shape: tuple[int, int, int | None]
    rule: str
    megabytes: float
    options: tuple[tuple[str, object], ...] = ()
    time_limit: float = TIME_LIMIT
    container: str = "array"


def contained(container, shape, rule="plain", options=()):
    """Return the case of `probabilities` on scores in a container, under the tight limit."""
    name = container.replace(" ", "-")
    return Case(name, "probabilities", shape, rule, MEGABYTES[0], options, container=container)


# Each of these has a large allocation of its own kind.
NAMED = (
    Case("dynamic-square", "decide", (5000, 5000, None), "dynamic", 100, (), 1),
    Case("dynamic-million", "estimate", (10**6, 3, None), "dynamic", 200, (), 1),
    Case(
        "distinct-million",
        "stable_community",
        (10**6, 3, None),
        "distinct",
        200,
        (("depth", 2),),
        1,
    ),
    Case("many-phases", "selectable", (3, 40_000, 2), "priority", 100, (("solver", "sat"),), 1),
    contained("lists", (10_000, 100, None)),
    contained("ranges", (900, 1000, 2)),
    contained("frame", (20_000, 100, None)),
    contained("objects", (50_000, 100, None)),
    contained("stack", (400_000, 1, None), "tie_break"),
    contained("mixed stack", (100, 100, None)),
    contained("masked stack", (100, 100, None), options=(("nan", "worst"),)),
    contained("frames", (400_000, 1, 2)),
)


def make_call(case, individuals, criteria):
    """Return a function without arguments that makes the call, on scores of this size."""
    rng, levels = np.random.default_rng(0), case.shape[2]
    if levels:
        scores = rng.integers(0, levels, (individuals, criteria), np.int8)
    else:
        scores = rng.standard_normal((individuals, criteria), np.float32)
    scores = CONTAINERS[case.container](scores)
    arguments = (scores, 0) if case.function == "decide" else (scores,)
    options = RULES[case.rule](individuals, criteria) | dict(case.options)
    options |= {"time_limit": case.time_limit, "memory_limit": case.megabytes * 1e6}
    return lambda: getattr(lexprob, case.function)(*arguments, **options)


def prepare(case):
    """Load the code that the call needs, by a tiny one like it, and make its scores."""
    warnings.simplefilter("ignore")
    with contextlib.suppress(lexprob.LimitExceeded):
        make_call(case, 4, 3)()
    return (make_call(case, *case.shape[:2]),)


def run(call):
    """Return how the call ended, and the peak that it added."""
    # Linux can forget the peak so far. Elsewhere that hides a little of the call's own.
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    before = peak_bytes()
    try:
        call()
        ending = "answered"
    except lexprob.LimitExceeded as error:
        # The last release's error has no `limit`.
        limit = getattr(error, "limit", None) or ("memory" if "memory" in str(error) else "time")
        ending = "refused" if limit == "memory" else "out of time"
    return ending, peak_bytes() - before


def chosen_cases(given):
    for case in NAMED:
        if case.name in given.shapes and case.function in given.functions:
            yield from [case] if case.rule in given.rules else []
    axes = map(enumerate, (FUNCTIONS, SHAPES, RULES))
    for (f, function), (s, shape), (r, rule) in itertools.product(*axes):
        if function in given.functions and shape in given.shapes and rule in given.rules:
            for megabytes in given.megabytes or [MEGABYTES[(f + s + r) % 2]]:
                yield Case(shape, function, SHAPES[shape], rule, megabytes)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    shapes = [*SHAPES, *(case.name for case in NAMED)]
    for flag, names in (("--functions", FUNCTIONS), ("--shapes", shapes), ("--rules", RULES)):
        parser.add_argument(flag, nargs="+", choices=list(names), default=list(names))
    parser.add_argument("--megabytes", nargs="+", type=float)
    parser.add_argument("--all", action="store_true", help="list every call")
    given = parser.parse_args()

    outcomes, listed, passed = {}, [], True
    for case in chosen_cases(given):
        found = measure(run, case, setup=prepare, limit=PATIENCE)
        ending, peak = found.result if found.ok else (found.error or found.status, 0)
        ratio = peak / (case.megabytes * 1e6)
        outcomes.setdefault(case.function, []).append((ending, ratio))
        is_fine = found.ok and ratio <= MOST_RATIO
        passed &= is_fine
        if not is_fine or given.all or case in NAMED:
            call = [case.function, case.name, case.rule, f"{case.megabytes:g} MB"]
            listed.append([*call, ending, f"{ratio:.2f}", found.time_text])

    summary = []
    for function, own in outcomes.items():
        endings, ratios = zip(*own, strict=True)
        counts = map(endings.count, ("answered", "refused", "out of time"))
        summary.append([function, len(own), *counts, f"{max(ratios):.2f}"])
    print_table(["Function", "Calls", "Answered", "Refused", "Out of time", "Worst ratio"], summary)
    if listed:
        print()
        print_table(["Function", "Shape", "Rule", "Limit", "Ending", "Ratio", "Time"], listed)
    return not passed


if __name__ == "__main__":
    raise SystemExit(main())

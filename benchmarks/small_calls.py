"""What a simulation pays: 8 x 5 populations beside ec-ecology-toolbox, and the import.

python benchmarks/small_calls.py

Each figure is a time per population, over the toolbox's on the same lists in the same round.
"""

import subprocess
import sys
import time

import ec_ecology_toolbox as toolbox
import numpy as np
from harness import print_table

import lexprob
from lexprob import compat

IMPORT = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
SHAPE = (2000, 8, 5)
ROUNDS = 9


def stacks():
    """Yield a name, a stack, and an epsilon that suits it."""
    rng = np.random.default_rng(0)
    yield "pass/fail ints", rng.integers(0, 2, SHAPE), 0.5
    yield "ints 0-3", rng.integers(0, 4, SHAPE), 1.5
    yield "floats 0-9", rng.integers(0, 10, SHAPE).astype(float), 1.5
    yield "reals", rng.random(SHAPE), 0.1


def calls(stack, epsilon):
    """Return the ways to count a stack, the toolbox's first."""
    lists, rule = stack.tolist(), {"epsilon": epsilon, "ties": "distinct"}
    return {
        "Toolbox": lambda: [toolbox.LexicaseFitness(pop, epsilon) for pop in lists],
        "compat": lambda: [compat.LexicaseFitness(pop, epsilon) for pop in lists],
        "probabilities": lambda: [lexprob.probabilities(pop, **rule) for pop in lists],
        "Stack": lambda: lexprob.probabilities(stack, **rule),
        "As lists": lambda: lexprob.probabilities(lists, **rule),
        "On 1 thread": lambda: lexprob.probabilities(stack, threads=1, **rule),
    }


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def import_seconds(module):
    return float(subprocess.check_output([sys.executable, "-c", IMPORT.format(module)]))


def main():
    rows, agree = [], True
    for name, stack, size in stacks():
        for epsilon in (0.0, size):
            ways = calls(stack, epsilon)
            theirs, *ours = (np.array(call()) for call in ways.values())
            # Where one row beats all others, the toolbox can give it more than 1.
            sound = np.isclose(theirs.sum(axis=1), 1)
            agree &= all(np.allclose(each[sound], theirs[sound], 1e-9, 0) for each in ours)
            times = np.array([[seconds(call) for call in ways.values()] for _ in range(ROUNDS)])
            ratios = np.median(times[:, 1:] / times[:, :1], axis=0)
            each = f"{1e6 * np.median(times[:, 0]) / len(stack):.1f} µs"
            rows.append([name, f"{epsilon:g}", each, *(f"{ratio:.2f}x" for ratio in ratios)])
    print_table(["8 x 5", "Epsilon", *ways], rows)
    imports = [[import_seconds(module) for module in ("lexprob", "numpy")] for _ in range(11)]
    ours, numpy = 1e3 * np.median(imports, axis=0)
    print(f"\nThe answers {'agree' if agree else 'DIFFER'}.")
    print(f"Importing lexprob takes {ours:.0f} ms, and NumPy alone {numpy:.0f} ms.")
    return not agree


if __name__ == "__main__":
    raise SystemExit(main())

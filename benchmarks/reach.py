"""How far exact counting goes on full-size populations, beside the forecast of their pools.

python benchmarks/reach.py [NAME[:CRITERIA] ...] [--seconds 300] [--gigabytes 12]

NAME:CRITERIA is all individuals on the first so many criteria.
"""

import argparse
import math

from harness import load_population, measure, print_table

from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget, LimitExceeded

SLICES = ["median5-g5", "mux6-g3", "gcd-g5", "mux6-g3:48"]


def normal_form(errors):
    return normalize(errors, {"maximize": False}).native


def count(errors, seconds, memory):
    """Return the pools visited, and the limit that was reached if any."""
    seen = [0]
    try:
        budget = Budget.start(seconds, memory)
        chances, pools = _kernel.count_floats(
            normal_form(errors), "sweep", None, math.inf, budget, seen.append
        )
    except LimitExceeded as error:
        return seen[-1], f"{error.limit} limit"
    assert math.isclose(chances.sum(), 1)
    return pools, "exact"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("slices", nargs="*", default=SLICES)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--gigabytes", type=float, default=12)
    args = parser.parse_args()
    rows = []
    for piece in args.slices:
        name, _, criteria = piece.partition(":")
        errors = load_population(name)[:, : int(criteria) if criteria else None]
        part, _ = _kernel.essential_part(normal_form(errors), Budget.start())
        forecast, _ = _kernel.forecast(part, 20_000, 0, Budget.start())
        run = measure(count, errors, args.seconds, 1e9 * args.gigabytes, limit=args.seconds + 60)
        pools, outcome = run.result or (0, run.status)
        label = f"{name}, {len(errors)} x {errors.shape[1]}"
        rows.append(
            [label, f"{forecast:.1e}", f"{pools:.1e}", outcome, run.time_text, run.memory_text]
        )
    print_table(["Population", "Pools forecast", "Visited", "Outcome", "Time", "Memory"], rows)


if __name__ == "__main__":
    main()

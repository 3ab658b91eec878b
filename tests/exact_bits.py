"""Print a digest of the bits of some exact answers, for comparing one build with another."""

import hashlib
from pathlib import Path

import numpy as np

import lexprob

FOLDER = Path(__file__).parents[1] / "benchmarks" / "populations"
POPULATIONS = {
    "parity5-g5": (200, 24),
    "gcd-g30": (300, 14),
    "regress20-g5": (200, 14),
}
RULES = [
    {},
    {"epsilon": "mad"},
    {"epsilon": "mad", "epsilon_mode": "static"},
    {"epsilon": "mad", "epsilon_mode": "dynamic"},
    {"epsilon": "mad", "epsilon_chance": 0.3},
    {"downsample": 0.5},
    {"depth": 5},
    {"method": "recursion"},
]
QUESTIONS = [lexprob.interactions, lexprob.case_depth, lexprob.influence]


def digest(values):
    return hashlib.sha256(np.ascontiguousarray(values, "<f8").tobytes()).hexdigest()[:16]


def main():
    for name, (rows, criteria) in POPULATIONS.items():
        errors = np.loadtxt(FOLDER / f"{name}.csv.gz", delimiter=",")[:rows, :criteria]
        for rule in [*RULES, {"weights": [1 + c / 8 for c in range(criteria)]}]:
            found = lexprob.probabilities(errors, maximize=False, **rule)
            print(name, "probabilities", *rule, digest(found))
        for question in QUESTIONS:
            answer = question(errors[:60, :12], maximize=False, try_exact="only")
            print(name, question.__name__, digest(answer.value))


if __name__ == "__main__":
    main()

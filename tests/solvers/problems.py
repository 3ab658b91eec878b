"""Formulas and populations that give the solvers real work."""

import itertools

import numpy as np

from lexprob.reductions import sat_to_epsilon_lexicase


def random_formula(rng, variables, clauses, width=3):
    shape = (clauses, variables)
    chosen = 1 + rng.random(shape).argsort(axis=1)[:, :width]
    return (chosen * rng.choice([-1, 1], chosen.shape)).tolist()


def satisfies(assignment, clauses):
    return all(set(clause) & set(assignment) for clause in clauses)


def satisfiable(clauses):
    """Try every assignment."""
    variables = {abs(literal) for clause in clauses for literal in clause}
    return any(
        satisfies(each, clauses) for each in itertools.product(*((v, -v) for v in variables))
    )


def pigeonhole(holes):
    """Return an unsatisfiable formula that clause learning needs exponential time for."""
    sits = np.arange(1, holes * (holes + 1) + 1).reshape(holes + 1, holes)
    apart = [list(pair) for hole in (-sits.T).tolist() for pair in itertools.combinations(hole, 2)]
    return sits.tolist() + apart


def contested_cases(seed, count, rows=14, columns=5):
    """Yield scores with a wide epsilon, where most cuts depend on who is still in."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scores = rng.integers(0, 8, (rows, columns))
        rule = {"epsilon": int(rng.integers(2, 4))}
        if rng.random() < 0.3:
            rule["weights"] = [1, *rng.integers(0, 2, columns - 1).tolist()]
        if rng.random() < 0.3:
            rule["tie_break"] = rng.integers(0, 2, rows).tolist()
        yield scores.tolist(), rule


def compact_population(clauses):
    """Return scores whose row 0 is selectable at epsilon 1 exactly if a formula is satisfiable."""
    return sat_to_epsilon_lexicase(clauses, compact=True).scores.astype(int)

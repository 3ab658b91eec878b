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


def compact_population(clauses):
    """Return scores whose row 0 is selectable at epsilon 1 exactly if a formula is satisfiable."""
    return sat_to_epsilon_lexicase(clauses, compact=True).scores.astype(int)

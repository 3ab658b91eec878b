import doctest
import itertools
import math
from fractions import Fraction

import enumeration
import numpy as np
import pytest

import lexprob
from lexprob import reductions
from lexprob.reductions import epsilon_to_lexicase, poset_to_lexicase, sat_to_epsilon_lexicase

from . import problems

COUNTEREXAMPLE = [[2, 3, 0], [0, 2, 1], [2, 1, 2]]

in_both_forms = pytest.mark.parametrize("compact", [False, True])


def settle(clauses, solver, compact):
    """Return an assignment or None, from a solver that sees only the population."""
    population = sat_to_epsilon_lexicase(clauses, compact=compact)
    decision = lexprob.decide(
        population.scores, population.focal, epsilon=population.epsilon, solver=solver
    )
    assert decision.selectable is not None
    return population.assignment(decision.order) if decision.selectable else None


def test_docstring_examples():
    result = doctest.testmod(reductions)
    assert result.attempted
    assert not result.failed


def test_the_worked_example_of_the_paper():
    population = sat_to_epsilon_lexicase([[1], [-1, 2]])
    assert (population.epsilon, population.focal) == (0.1, 0)
    assert population.scores.tolist() == [
        [1, 0, 0, 0, 0, 1, 1, 0, 0.9, 0.9, 0.9, 0.9],
        [0, 2, 0, 0, 0, 1, 1, 0, 1.0, 0.8, 0.9, 0.9],
        [2, 0, 0, 0, 0, 1, 1, 0, 0.8, 1.0, 0.9, 0.9],
        [0, 0, 0, 2, 0, 1, 1, 0, 0.9, 0.9, 1.0, 0.8],
        [0, 0, 2, 0, 0, 1, 1, 0, 0.9, 0.9, 0.8, 1.0],
        [1, 0, 0, 0, 0, 2, 0, 0, 1.0, 0.8, 0.9, 0.9],
        [1, 0, 0, 0, 2, 0, 0, 0, 0.8, 1.0, 0.9, 0.9],
        [1, 0, 0, 0, 0, 0, 0, 2, 0.9, 0.9, 1.0, 0.8],
        [1, 0, 0, 0, 0, 0, 2, 0, 0.9, 0.9, 0.8, 1.0],
        [3, 3, 3, 3, 3, 3, 3, 3, 0.0, 0.0, 0.9, 0.9],
        [3, 3, 3, 3, 3, 3, 3, 3, 0.9, 0.9, 0.0, 0.0],
    ]
    # The paper's ordering: decide x1 and x2, then x1 in the first clause and x2 in the second.
    order = [8, 10, 0, 6]
    assert lexprob.survivors(population.scores, order, epsilon=0.1).tolist() == [0]
    assert population.assignment(order) == [1, 2]


@in_both_forms
@pytest.mark.parametrize("solver", ["auto", "sat", "cpsat"])
def test_small_formulas_round_trip(solver, compact):
    rng = np.random.default_rng(0)
    answers = set()
    for _ in range(20):
        clauses = problems.random_formula(rng, 5, 26)
        assignment = settle(clauses, solver, compact)
        answers.add(assignment is None)
        assert (assignment is not None) == problems.satisfiable(clauses), clauses
        assert assignment is None or problems.satisfies(assignment, clauses)
    assert answers == {True, False}


@in_both_forms
@pytest.mark.parametrize("solver", ["auto", "cpsat"])
@pytest.mark.parametrize("expected", [True, False])
def test_twenty_variables_round_trip(solver, expected, compact):
    from pysat.solvers import Minisat22

    rng = np.random.default_rng(0)
    while True:
        clauses = problems.random_formula(rng, 20, 91)
        with Minisat22(bootstrap_with=clauses) as direct:
            if direct.solve() == expected:
                break
    assignment = settle(clauses, solver, compact)
    assert problems.satisfies(assignment, clauses) if expected else assignment is None


@in_both_forms
@pytest.mark.parametrize("solver", ["auto", "sat", "cpsat"])
@pytest.mark.parametrize(
    ("clauses", "expected"),
    [([], True), ([[]], False), ([[1], []], False), ([[1, -1]], True), ([[3, 3], [-1]], True)],
)
def test_odd_formulas(solver, clauses, expected, compact):
    assignment = settle(clauses, solver, compact)
    assert problems.satisfies(assignment, clauses) if expected else assignment is None


def test_the_compact_construction_is_that_of_the_manual():
    population = sat_to_epsilon_lexicase([[1], [-1, 2]], compact=True)
    assert (population.epsilon, population.focal, population.variables) == (1, 0, 2)
    assert population.scores.tolist() == [
        [1, 1, 1, 1, 1],
        [2, -1, 1, 1, 1],
        [-1, 2, 1, 1, 1],
        [1, 1, 2, -1, 1],
        [1, 1, -1, 2, 1],
        [0, 1, 1, 1, 3],
        [1, 0, 0, 1, 3],
    ]
    assert population.assignment([4, 3, 0]) == [1, -2]


def test_the_compact_witnesses_give_exactly_the_satisfying_assignments():
    rng = np.random.default_rng(1)
    counts = set()
    for _ in range(60):
        # Drawn like this, clauses may be empty, repeat or oppose literals, and skip a variable.
        widths = rng.choice(4, rng.integers(5), p=[0.05, 0.35, 0.4, 0.2])
        clauses = [rng.choice([1, -1, 2, -2], width).tolist() for width in widths]
        population = sat_to_epsilon_lexicase(clauses, compact=True)
        scores = population.scores.tolist()
        found = {
            tuple(population.assignment(order))
            for order in itertools.permutations(range(len(scores[0])))
            if 0 in enumeration.survivors(scores, order, epsilon=1)
        }
        every = itertools.product(*((v, -v) for v in range(1, population.variables + 1)))
        assert found == {each for each in every if problems.satisfies(each, clauses)}, clauses
        counts.add(len(found))
    assert counts == {0, 1, 2, 3, 4}


def second_construction(scores, epsilon):
    """The paper's focal, presence and timing vectors, cell by cell."""
    n, m = len(scores), len(scores[0])
    cuts = [(c, s) for c in range(m) for s in sorted((row[c] for row in scores), reverse=True)]
    ties = [[int(row[c] >= s - epsilon) for c, s in cuts] for row in scores]
    focal = [ties[x] + [int(x == y) for y in range(n)] for x in range(n)]
    presence = [
        [2 if row[c] > s else ties[x][y] for y, (c, s) in enumerate(cuts)] + [0] * n
        for x, row in enumerate(scores)
    ]
    timing = [
        [0 if c == own else ties[x][y] for y, (c, _) in enumerate(cuts)] + [3] * n
        for own in range(m)
        for x in range(n)
    ]
    return focal + [vector for vector in presence if 2 in vector] + timing


def small_populations(count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        scores = rng.integers(0, rng.choice([2, 4, 9]), rng.integers(1, 6, 2))
        yield scores, int(rng.integers(0, 4))


def test_the_second_construction_is_the_papers():
    # Narrow scores under a wide epsilon always tie, so the normal form merges them.
    for scores, epsilon in small_populations(300):
        expected = second_construction(scores.tolist(), epsilon)
        assert epsilon_to_lexicase(scores, epsilon).tolist() == expected, (scores, epsilon)
        assert epsilon_to_lexicase(scores / 10, epsilon / 10).tolist() == expected


def test_the_second_reduction_keeps_the_selectable():
    for scores, epsilon in small_populations(300):
        before = lexprob.selectable(scores, epsilon=epsilon)
        after = lexprob.selectable(epsilon_to_lexicase(scores, epsilon))[: len(scores)]
        assert after[before].all(), (scores, epsilon)


def test_the_second_reduction_can_make_an_individual_selectable():
    assert enumeration.probabilities(COUNTEREXAMPLE, epsilon=1)[1] == 0
    plain = epsilon_to_lexicase(COUNTEREXAMPLE, 1).tolist()
    assert 1 in enumeration.survivors(plain, lexprob.decide(plain, 1).order)


def test_both_reductions_in_a_row_accept_a_contradiction():
    population = sat_to_epsilon_lexicase([[1], [-1]])
    assert enumeration.probabilities(population.scores.tolist(), epsilon=0.1)[0] == 0
    plain = epsilon_to_lexicase(population.scores, population.epsilon).tolist()
    assert 0 in enumeration.survivors(plain, lexprob.decide(plain, 0).order)


def test_probability_counts_linear_extensions():
    rng = np.random.default_rng(0)
    counts = set()
    for _ in range(60):
        size = int(rng.integers(2, 7))
        pairs = [rng.choice(size, 2, replace=False).tolist() for _ in range(rng.integers(size + 2))]
        orders = itertools.permutations(range(size))
        count = sum(all(place[a] < place[b] for a, b in pairs) for place in orders)
        found = lexprob.probability(poset_to_lexicase(size, pairs), 0, fractions=True)
        assert found == Fraction(count, math.factorial(size)), pairs
        counts.add(count)
    assert 0 in counts
    assert len(counts) > 10


def test_empty_inputs():
    assert epsilon_to_lexicase([], 1).shape == (0, 0)
    assert epsilon_to_lexicase([[], []], 1).tolist() == [[1, 0], [0, 1]]
    assert poset_to_lexicase(0, []).shape == (1, 0)


@pytest.mark.parametrize(
    ("build", "size"),
    [
        (lambda: sat_to_epsilon_lexicase([[10**6]] * 9), "19,000,001 x 20,000,000"),
        (lambda: sat_to_epsilon_lexicase([[1, 9]] * 9, memory_limit=1e5), "172 x 180"),
        (lambda: sat_to_epsilon_lexicase([[10**7]], compact=True), "20,000,002 x 20,000,001"),
        (lambda: epsilon_to_lexicase(np.ones((10**4, 10**3), bool), 1), "10,010,000 x 10,010,000"),
        (lambda: poset_to_lexicase(10**15, [(0, 1)]), "2 x 1,000,000,000,000,000"),
    ],
)
def test_a_population_too_large_is_refused_with_its_size(build, size):
    with pytest.raises(lexprob.LimitExceeded, match=f"{size} needs about .*B of memory"):
        build()


@pytest.mark.parametrize(
    ("build", "error", "place"),
    [
        (lambda: sat_to_epsilon_lexicase([[1], [2, 0]]), ValueError, r"clauses\[1\] holds 0"),
        (lambda: sat_to_epsilon_lexicase([[1, 2.5]]), TypeError, r"clauses\[0\]\[1\]"),
        (lambda: sat_to_epsilon_lexicase([1, 2]), TypeError, r"clauses\[0\] must be a list"),
        (lambda: sat_to_epsilon_lexicase("p cnf 1 1"), TypeError, "clauses must be a list"),
        (lambda: sat_to_epsilon_lexicase([[1, 2]]).assignment([4]), ValueError, "variable 2"),
        (lambda: sat_to_epsilon_lexicase([[1]]).assignment([4]), IndexError, r"order\[0\]"),
        (lambda: sat_to_epsilon_lexicase([[1]]).assignment(None), TypeError, "order must be"),
        (lambda: epsilon_to_lexicase([[1, 2]], -1), ValueError, "epsilon"),
        (lambda: poset_to_lexicase(-1, []), ValueError, "size"),
        (lambda: poset_to_lexicase(3, [(0, 1), (1, 3)]), ValueError, r"pairs\[1\]"),
        (lambda: poset_to_lexicase(3, [(1, 1)]), ValueError, "before itself"),
        (lambda: poset_to_lexicase(3, [(0, 1, 2)]), ValueError, "two elements"),
    ],
)
def test_bad_input_names_the_place(build, error, place):
    with pytest.raises(error, match=place):
        build()

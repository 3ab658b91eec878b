"""The questions that solvers.py asks: a ladder of hard rows, everyday ones, and counts."""

import itertools
import sys
import time
from dataclasses import dataclass, field, replace

import numpy as np
from formulas import random_formulas
from harness import load_population, mutants

import lexprob
from lexprob._decide.stages import search_briefly
from lexprob._decide.verdicts import UNKNOWN
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob.reductions import poset_to_lexicase, sat_to_epsilon_lexicase

ERRORS = {"maximize": False}
ERRORS_MAD = {"maximize": False, "epsilon": "mad"}
MUTANT_RUNGS = [
    ("gcd-g30", "MAD", ERRORS_MAD),
    ("median5-g30", "MAD", ERRORS_MAD),
    ("gcd-g30", "MADCAP", ERRORS_MAD | {"epsilon_chance": 0.5}),
    ("gcd-g30", "MAD, down-sampled", ERRORS_MAD | {"downsample": 0.25}),
]

# At this many clauses per variable about half of the random formulas are satisfiable.
THRESHOLD = 4.26
SEEDS_PER_SIZE = 6


@dataclass(frozen=True)
class Case:
    """A population and whom to ask about. None asks about everyone at once.

    The cases of one `rung` share a line of the table.
    """

    name: str
    scores: np.ndarray
    rule: dict = field(default_factory=dict)
    individuals: tuple = (None,)
    known: bool | None = None
    rung: str = ""

    @property
    def title(self):
        return "{} ({} x {})".format(self.name, *self.scores.shape)


def beyond(stages, case, candidates, count, seconds):
    """Return the first `count` candidates that none of `stages` settles within `seconds`."""
    options = {"time_limit": seconds, **case.rule}
    hard = (i for i in candidates if lexprob.decide(case.scores, i, **options).solver not in stages)
    return tuple(itertools.islice(hard, count))


def left_open(case, deadline):
    """Yield an individual for each row that the closures and a brief search leave open."""
    form = normalize(case.scores, case.rule)
    verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
    search_briefly(form, verdicts, replace(Budget.start(), deadline=deadline))
    for row in np.flatnonzero(verdicts == UNKNOWN):
        if time.monotonic() < deadline:
            yield int(np.argmax(form.row_of == row))


def mutant_populations(parents, rule_name, rule, args):
    """Yield mutants of one seed after another, and after every few seeds twice as many."""
    errors = load_population(parents)
    for k in itertools.count():
        rows, seed = args.mutants * 2 ** (k // SEEDS_PER_SIZE), args.seed + 1 + k
        rung = f"mutants of {parents}, {rule_name}"
        yield Case(f"{rung}, seed {seed}", mutants(errors, rows, seed), rule, rung=rung)


def mutant_rung(populations, args):
    """Yield cases with rows that need a solver. They are looked for anew, as the filter changes."""
    deadline, wanted = time.monotonic() + args.look_for, args.individuals
    first = next(populations)
    print(f"looking for hard rows: {first.rung}", file=sys.stderr, flush=True)
    for case in itertools.chain([first], populations):
        # No seed may fill more than half of the rung.
        most = min(wanted, (args.individuals + 1) // 2)
        if hard := beyond(("closure", "search"), case, left_open(case, deadline), most, 0.5):
            wanted -= len(hard)
            yield replace(case, individuals=hard)
        if not wanted or time.monotonic() > deadline:
            break
    if wanted == args.individuals:
        # The rule's models are still worth comparing, on the hardest kind of row that there is.
        candidates = range(min(300, args.mutants))
        if searched := beyond(("closure",), first, candidates, (wanted + 1) // 2, 0.5):
            yield replace(first, individuals=searched, rung=f"{first.rung} (a search suffices)")
        else:
            print("  the closures settle all that were tried", file=sys.stderr)


def formula_case(clauses, satisfiable, compact):
    population = sat_to_epsilon_lexicase(clauses, compact=compact)
    name = f"3-SAT, {population.variables} variables, {'sat' if satisfiable else 'unsat'}"
    rule = {"epsilon": population.epsilon}
    return Case(name, population.scores, rule, (population.focal,), satisfiable)


def ladder_cases(args):
    for rung in MUTANT_RUNGS if args.mutants else ():
        yield from mutant_rung(mutant_populations(*rung, args), args)
    for variables, satisfiable in itertools.product(args.variables, (True, False)):
        clauses = next(random_formulas(variables, satisfiable, args.seed, THRESHOLD))
        yield formula_case(clauses, satisfiable, compact=True)


def with_individuals(case, args):
    """Choose whom to decide. A plain sample would hold few that need more than a closure."""
    if args.whole:
        return case
    shuffled = np.random.default_rng(args.seed).permutation(len(case.scores)).tolist()
    plain, others = shuffled[: args.individuals], shuffled[args.individuals :][:150]
    # Without epsilon the closure settles everyone.
    count = args.individuals // 2 if case.rule.get("epsilon") else 0
    hard = beyond(("closure",), case, others, count, 0.5)
    return replace(case, individuals=(*hard, *plain)[: args.individuals])


def deciding_cases(args):
    rng = np.random.default_rng(args.seed)
    for case in (
        Case("random, 4 levels", rng.integers(0, 4, (1000, 12))),
        Case("random, epsilon 0.2", rng.random((200, 12)), {"epsilon": 0.2}),
        Case("random, epsilon 0.1", rng.random((500, 24)), {"epsilon": 0.1}),
        Case("parity6-g30", load_population("parity6-g30"), ERRORS),
        Case("gcd-g30", load_population("gcd-g30"), ERRORS),
        Case("regress20-g5, MAD", load_population("regress20-g5"), ERRORS_MAD),
        Case("regress100-g20, MAD", load_population("regress100-g20"), ERRORS_MAD),
    ):
        yield with_individuals(case, args)
    for satisfiable in (True, False):
        clauses = next(random_formulas(20, satisfiable, args.seed))
        yield formula_case(clauses, satisfiable, compact=False)


def counting_cases(args):
    rng = np.random.default_rng(args.seed)
    for shape in ((8, 6), (10, 8), (200, 28)):
        yield Case("random, pass/fail", rng.integers(0, 2, shape))
    yield Case("parity5-g5, a slice", load_population("parity5-g5")[:30, :6], ERRORS)
    yield Case("parity5-g5", load_population("parity5-g5"), ERRORS)
    yield Case("regress20-g20, MAD", load_population("regress20-g20"), ERRORS_MAD)
    for size in (10, 30):
        fence = [(k + k % 2, k + 1 - k % 2) for k in range(size - 1)]
        yield Case("partial order, a fence", poset_to_lexicase(size, fence), {}, (0,))
    population = sat_to_epsilon_lexicase([[1, 2], [-1, 2], [-2, 3]])
    yield Case("SAT, 3 variables", population.scores, {"epsilon": population.epsilon}, (0,))


def file_cases(args):
    for path in args.files:
        for population in lexprob.read_populations(path):
            errors = args.minimize or population.maximize is False
            name = path if population.group is None else f"{path}, {population.group}"
            yield Case(name, population.scores, {"maximize": not errors, "epsilon": args.epsilon})

"""Put the questions of solvers.py to each entrant, and cross-check the answers."""

import itertools
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
from formulas import import_solver
from harness import measure

import lexprob
from lexprob import _kernel
from lexprob._decide.certificate import replay
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import back_ends

STAGES = ("building", "loading", "solving")


@dataclass(frozen=True)
class Outcome:
    """`status` is "ok", "time-out", "memory", "unsupported" or "failed".

    On the ladder, `stages` has the seconds that went into each of `STAGES`.
    """

    status: str
    seconds: float | None = None
    answer: object = None
    stages: dict = field(default_factory=dict)
    error: str = ""


@dataclass(frozen=True, kw_only=True)
class Run(Outcome):
    """An outcome, and the call that had it."""

    task: str
    rung: str
    population: str
    individual: int | None
    entrant: str
    known: bool | None


def solve(case, i, solver, limit):
    """Time the solver alone, without ranking the scores before it or the replay after it."""
    form = normalize(case.scores, case.rule)
    row = int(form.row_of[i])
    back_ends.require_supported(form, solver)
    start = time.perf_counter()
    budget = Budget.start(limit, threads=1)
    verdict, _ = back_ends.solve(form, _kernel.RankIndex(form.native, budget), row, solver, budget)
    seconds = time.perf_counter() - start
    if verdict.selectable:
        replay(form, row, verdict.steps)
    return Outcome("ok", seconds, verdict.selectable, verdict.seconds)


def call(task, case, i, entrant, limit):
    """Time a public function, as a user calls it."""
    options = {"time_limit": limit, "threads": 1, **case.rule}
    start = time.perf_counter()
    if task == "counting" and i is None:
        answer = lexprob.probabilities(case.scores, method=entrant, **options)
    elif task == "counting":
        answer = lexprob.probability(case.scores, i, method=entrant, **options)
    elif i is None:
        answer = lexprob.selectable(case.scores, solver=entrant, **options)
    else:
        answer = lexprob.decide(case.scores, i, solver=entrant, **options).selectable
    return Outcome("ok", time.perf_counter() - start, answer)


def ask(task, case, i, entrant, limit):
    question = (case, i, entrant, limit)
    try:
        outcome = solve(*question) if task == "ladder" else call(task, *question)
    except lexprob.LimitExceeded as error:
        return Outcome("time-out" if error.limit == "time" else "memory", error=str(error))
    except (ValueError, ImportError) as error:
        return Outcome("unsupported", error=str(error))
    return Outcome("time-out") if outcome.answer is None or outcome.seconds > limit else outcome


def ask_all(task, case, entrant, limit):
    return [ask(task, case, i, entrant, limit) for i in case.individuals]


def prepare(task, case, entrant, limit):
    import_solver(entrant)
    return task, case, entrant, limit


def race(task, cases, entrants, limit, jobs):
    """Return the runs of all entrants on all cases, each pair in a process of its own."""

    def runs(pair):
        case, entrant = pair
        if entrant == entrants[0]:
            print(f"{task}: {case.title}", file=sys.stderr, flush=True)
        backstop = (2 * limit + 5) * len(case.individuals)
        found = measure(ask_all, task, case, entrant, limit, limit=backstop, setup=prepare)
        lost = [Outcome(found.status, error=found.error)] * len(case.individuals)
        shared = {"task": task, "rung": case.rung or case.title, "population": case.title}
        return [
            Run(**vars(outcome), **shared, individual=i, entrant=entrant, known=case.known)
            for i, outcome in zip(case.individuals, found.result if found.ok else lost, strict=True)
        ]

    # `product` takes all cases first, so that looking for them disturbs no measurement.
    with ThreadPoolExecutor(jobs) as pool:
        return [*itertools.chain(*pool.map(runs, itertools.product(cases, entrants)))]


def problems(runs):
    """Yield the failures, and the answers that differ from the known one or else from the first."""
    firsts = {}
    for run in runs:
        where = f"{run.population}, individual {run.individual}: {run.entrant}"
        if run.status == "failed":
            yield f"{where} failed: {run.error}"
        elif run.status == "ok":
            first = firsts.setdefault((run.task, run.population, run.individual), run)
            expected = first.answer if run.known is None else run.known
            if not np.allclose(run.answer, expected, rtol=1e-9, atol=0):
                other = first.entrant if run.known is None else "the known answer"
                yield f"{where} differs from {other}"

"""Whatever grows with the input counts against the memory limit. benchmarks/memory.py has peaks."""

import math
import re
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._scores.arrays import take_population

DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}


def reals(*shape):
    return np.random.default_rng(0).random(shape)


def limited(memory, threads=1):
    return Budget.start(memory_limit=memory, threads=threads)


def assert_refused(call, *arguments, match=None):
    with pytest.raises(lexprob.LimitExceeded, match=match) as caught:
        call(*arguments)
    assert caught.value.limit == "memory"


def test_the_kernel_has_no_container_that_escapes_the_limit():
    sources = list((Path(__file__).parents[2] / "src" / "kernel").glob("*/*pp"))
    standard = re.compile(r"std::(vector|deque|list|(unordered_)?(map|set))<|std::stable_sort")
    # A team's lists have one entry per thread.
    users = {path.name for path in sources if standard.search(path.read_text("utf-8"))}
    assert users == {"memory.hpp", "team.hpp"}


@pytest.mark.parametrize(
    ("shape", "rule"),
    [((200, 1000), DYNAMIC), ((250, 1000), {"epsilon": "mad"}), ((50_000, 2), {})],
    ids=["values", "floors", "scratch"],
)
def test_building_a_form_counts_more_than_its_ranks(shape, rule):
    scores = reals(*shape)
    assert normalize(scores, rule).ranks.nbytes <= 250_000
    assert_refused(normalize, scores, rule, limited(1e6), match="ranking the scores")


def unknown(form):
    return np.full(form.rows, -1, np.int8)


CALLS = {
    "descend": lambda form, budget: _kernel.descend(form, unknown(form), 1e9, budget, int),
    "search_each": lambda form, budget: _kernel.search_each(form, unknown(form), 1, budget, int),
    "decide_row": lambda form, budget: _kernel.decide_row(form, 0, 1, budget),
    "essential_part": _kernel.essential_part,
    "count": lambda form, budget: _kernel.count_floats(form, "sweep", None, math.inf, budget, int),
    "forecast": lambda form, budget: _kernel.forecast(form, 4, 0, budget),
    "draw_orderings": lambda form, budget: _kernel.draw_orderings(form, 1, 0, False, budget, int),
    "count_wins": lambda form, budget: _kernel.count_wins(form, 1, 0, budget, int),
    "sample_rows": lambda form, budget: _kernel.sample_rows(form, [0], 1, 1, 9, 0, budget, int),
    "rows_by_likeness": _kernel.rows_by_likeness,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_call_counts_its_form_and_its_own_arrays(call):
    form = normalize(reals(20_000, 3), {})
    # A pool of everyone takes 80 kB.
    assert_refused(call, form.native, limited(form.nbytes + 50_000))
    call(form.native, limited(20 * form.nbytes))


def test_a_result_counts():
    form = normalize([[0, 1], [1, 0]], {})
    assert_refused(_kernel.draw_orderings, form.native, 10**6, 0, False, limited(3e6), int)
    assert len(_kernel.draw_orderings(form.native, 10**6, 0, False, limited(5e6), int)) == 10**6


def least_memory(call):
    """Return a limit that is at most a tenth above the least that `call` takes on one thread."""
    memory = 1e5
    while True:
        try:
            call(limited(memory))
        except lexprob.LimitExceeded:
            memory *= 1.1
        else:
            return memory


def learned_draws(form, budget):
    orders = [(row, 64, math.inf) for row in range(4)]
    proposal_weights = np.zeros(len(orders) * form.rows, np.float32)
    return _kernel.sample_apart(form, orders, [64] * 4, proposal_weights, 0, budget, int)


THREADED = {
    "ranking": lambda scores, form, budget: normalize(scores, {}, budget).ranks,
    "wins": lambda scores, form, budget: _kernel.count_wins(form, 5000, 0, budget, int),
    "guided": lambda scores, form, budget: _kernel.sample_rows(
        form, range(100), 10, 10, math.inf, 0, budget, int
    ),
    "learned": lambda scores, form, budget: learned_draws(form, budget),
}


@pytest.mark.parametrize("call", THREADED.values(), ids=THREADED)
def test_what_fits_on_one_thread_gives_the_same_on_many(call):
    scores = np.random.default_rng(0).integers(0, 2, (20_000, 40))
    form = normalize(scores, {}).native
    memory = least_memory(lambda budget: call(scores, form, budget))
    alone = call(scores, form, limited(memory))
    assert np.array_equal(call(scores, form, limited(memory, threads=8)), alone)


def test_memory_that_was_freed_is_free_again():
    form = normalize(np.random.default_rng(0).integers(0, 4, (2000, 30)), {"epsilon": 1}).native
    tight, roomy = unknown(form), unknown(form)
    # Each row takes a pool of 8 kB or more, which makes 16 MB in all.
    _kernel.search_each(form, tight, 1e4, limited(1e6, threads=2), int)
    _kernel.search_each(form, roomy, 1e4, limited(1e9), int)
    assert (tight != -1).any()
    assert np.array_equal(tight, roomy)


COPIED = {
    "lists": lambda cells: cells.tolist(),
    "rows": list,
    "bools": lambda cells: np.tile(cells > 0.5, 8),
    "swapped": lambda cells: cells.astype(cells.dtype.newbyteorder()),
    "masked": lambda cells: np.ma.masked_less(cells, 0.1),
    "objects": lambda cells: cells.astype(object),
    "mixed frame": lambda cells: pd.DataFrame(cells).astype({0: np.float32}),
    "records": lambda cells: [dict(enumerate(row)) for row in cells.tolist()],
}


@pytest.mark.parametrize("wrap", COPIED.values(), ids=COPIED)
def test_a_copy_of_the_scores_counts(wrap):
    scores = wrap(reals(200, 500))
    assert_refused(take_population, scores, limited(7e5), match="converting the scores")
    population, left = take_population(scores, limited(1e8))
    assert left.memory <= 1e8 - population.scores.nbytes


@pytest.mark.parametrize("wrap", [np.asarray, np.transpose, pd.DataFrame])
def test_scores_that_need_no_copy_do_not_count(wrap):
    _, left = take_population(wrap(reals(200, 500)), limited(2e5))
    assert left.memory > 1e5


@pytest.mark.parametrize(
    ("scores", "rule"),
    [
        (np.zeros((1000, 500), np.float16), {}),
        (np.full((1000, 50), 2**60), {"epsilon": 1}),
        (np.full((100, 100), Fraction(1, 3)), {}),
        (np.zeros((10_000, 1), np.int8), {"tie_break": range(10_000)}),
        (np.zeros((1, 10_000), np.int8), {"weights": np.linspace(1, 2, 10_000)}),
    ],
    ids=["float16", "wide integers", "fractions", "tie_break", "weights"],
)
def test_what_python_makes_for_a_form_counts(scores, rule):
    normalize(np.zeros(scores.shape, np.int8), {}, limited(1.4e6))
    assert_refused(normalize, scores, rule, limited(1.4e6))


def test_the_lists_of_a_rule_count_with_its_form():
    scores = reals(10_000, 2)
    plain, listed = normalize(scores, {}), normalize(scores, {"tie_break": range(10_000)})
    assert listed.nbytes > plain.nbytes + 8 * 10_000
    budget = replace(Budget.start(), memory=listed.nbytes - 1)
    assert_refused(_kernel.rows_by_likeness, listed.native, budget)


def zeros(*shape):
    return np.zeros(shape, np.int8)


TOO_LARGE = {
    "narrow first": lambda: ([zeros(50, 50), *reals(300, 50, 50)], {}),
    "tie_break": lambda: (zeros(2, 40_000, 1), {"tie_break": np.arange(40_000.0)}),
    "weights": lambda: (zeros(2, 2, 30_000), {"weights": reals(30_000)}),
    "frames": lambda: ([pd.DataFrame(zeros(40_000, 1))] * 2, {}),
    "masked": lambda: (np.ma.masked_less(reals(96, 50, 50), 0.01), {"nan": "worst"}),
    "rows": lambda: ([list(matrix) for matrix in reals(96, 50, 50)], {}),
    "lists": lambda: (reals(200, 50, 50).tolist(), {}),
    "objects": lambda: (reals(96, 50, 50).astype(object), {}),
    "one large population": lambda: (reals(1, 400, 400).astype(object), {}),
    "frame of objects": lambda: (pd.DataFrame(reals(4000, 100)).astype(object), {}),
    "ranges": lambda: ([range(i, i + 1000) for i in range(110)], {}),
}


def traced_peak(scores, error, match, **options):
    """Return the most that Python and NumPy held during a call, which must raise `error`."""
    # Loading code must not count.
    lexprob.probabilities([pd.DataFrame([[1]])])
    tracemalloc.start()
    try:
        with pytest.raises(error, match=match):
            lexprob.probabilities(scores, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("make", TOO_LARGE.values(), ids=TOO_LARGE)
def test_input_is_refused_before_it_passes_the_limit(make):
    scores, rule = make()
    assert traced_peak(scores, lexprob.LimitExceeded, "memory", memory_limit=2e6, **rule) < 2e6


@pytest.mark.parametrize("shape", [(2000, 1000), (1, 2000, 1000)])
def test_a_nan_is_found_without_a_mask_of_all_scores(shape):
    scores = np.zeros(shape, np.float32)
    scores[..., 1500, 7:] = np.nan
    assert traced_peak(scores, ValueError, "row 1500, column 7 is NaN") < 5e5


def test_many_threads_count_in_the_memory_of_a_few():
    scores = np.random.default_rng(0).integers(0, 8, (300, 9))
    for rule in {}, {"epsilon": 1, "epsilon_chance": 0.5}:
        options = {"method": "count", "memory_limit": 4e6, **rule}
        alone = lexprob.probabilities(scores, threads=1, **options)
        assert np.array_equal(lexprob.probabilities(scores, threads=64, **options), alone)


def test_what_fits_is_not_refused_by_an_estimate():
    assert lexprob.decide(np.eye(3, 50_000), 0, memory_limit=2e7).selectable
    wide = 2**60 + np.arange(20_000)[:, None]
    assert lexprob.probabilities(wide, epsilon=1, memory_limit=1e7)[-2:].tolist() == [0.5, 0.5]


def test_informed_samples_keep_no_more_distances_than_the_limit_allows():
    solves = np.random.default_rng(0).integers(0, 2, (20, 1500), np.uint8)

    def samples(limit):
        budget = Budget.start(None, limit)
        return _kernel.Informed(solves, budget).draw(2, 750, 1, budget).tolist()

    # All the distances would take 9 MB.
    assert samples(2e6) == samples(1e9)

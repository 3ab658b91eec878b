import _thread
import math
import threading

import cases
import numpy as np
import pytest

import lexprob
from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget

CALLS = {
    "sweep": lexprob.probabilities,
    "fractions": lambda scores, **limits: lexprob.probabilities(scores, fractions=True, **limits),
    "recursion": lambda scores, **limits: lexprob.probabilities(
        scores, method="recursion", **limits
    ),
    "truncated": lambda scores, **limits: lexprob.probabilities(scores, depth=60, **limits),
    "one": lambda scores, **limits: lexprob.probability(scores, 0, **limits),
    "tape": lambda scores, **limits: lexprob.probability(scores, 0, fractions=True, **limits),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_time_limit_points_to_estimate(call):
    with pytest.raises(lexprob.LimitExceeded, match=r"time limit of 0\.3 s.*lexprob\.estimate"):
        call(cases.hopeless(), time_limit=0.3)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_memory_limit_points_to_estimate(call):
    with pytest.raises(lexprob.LimitExceeded, match=r"memory limit of 4\.0 MB.*lexprob\.estimate"):
        call(cases.hopeless(), memory_limit=4e6, threads=2)


@pytest.mark.parametrize("call", [*CALLS.values(), lexprob.estimate], ids=[*CALLS, "estimate"])
def test_ctrl_c_ends_the_work_and_the_next_call_is_right(call):
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    # Work that ran on to its time limit would end with that error, or with an answer.
    with pytest.raises(KeyboardInterrupt) as caught:
        call(cases.hopeless(), time_limit=60)
    assert caught.value.__context__ is None
    assert lexprob.probabilities([[1, 0], [0, 1]]).tolist() == [0.5, 0.5]


def test_a_long_duel_under_madcap_looks_at_the_clock():
    scores = np.random.default_rng(0).random((2, 300_000))
    rule = {"epsilon": "mad", "epsilon_chance": 0.5}
    with pytest.raises(lexprob.LimitExceeded, match="time limit"):
        lexprob.probabilities(scores, method="recursion", time_limit=1, **rule)


def test_a_large_pool_counts_as_many_against_a_limit_on_work():
    scores, rule = np.random.default_rng(0).random((50_000, 3)), {"epsilon": "mad"}
    form = normalize(scores, rule | {"epsilon_mode": "dynamic"}).native
    _, pools = _kernel.count_floats(form, "ledgers", None, math.inf, Budget.start(), int)
    with pytest.raises(lexprob.LimitExceeded) as caught:
        _kernel.count_floats(form, "ledgers", None, 2 * pools, Budget.start(), int)
    assert caught.value.limit == "work"


def test_progress_goes_to_standard_error_and_only_if_asked_for(capsys):
    for progress in (False, True):
        with pytest.raises(lexprob.LimitExceeded):
            lexprob.probabilities(cases.hopeless(), time_limit=0.5, progress=progress)
        out, err = capsys.readouterr()
        assert not out
        assert ("pools" in err) == progress


def test_a_time_out_is_never_a_no():
    scores = cases.hopeless()
    with pytest.raises(lexprob.LimitExceeded) as caught:
        lexprob.selectable(scores, time_limit=1e-9)
    partial, truth = caught.value.partial, lexprob.selectable(scores)
    undecided = np.ma.getmaskarray(partial)
    assert (undecided & truth).any()
    assert partial.data[undecided].all()
    assert partial.filled()[undecided].all()
    assert (partial.data == truth)[~undecided].all()


@pytest.mark.parametrize(
    ("limit", "error"),
    [
        ({"time_limit": 0}, ValueError),
        ({"time_limit": "1"}, TypeError),
        ({"memory_limit": -1}, ValueError),
        ({"threads": 0}, ValueError),
    ],
)
@pytest.mark.parametrize("call", [lexprob.probabilities, lexprob.selectable, lexprob.estimate])
def test_a_bad_limit_is_named(call, limit, error):
    with pytest.raises(error, match=next(iter(limit))):
        call([[1]], **limit)

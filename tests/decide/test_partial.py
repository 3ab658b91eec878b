"""What a caller has in hand when a limit stops the deciding, and what the bar shows meanwhile."""

import contextlib
import pickle
import subprocess
import sys

import cases
import numpy as np
import pytest

import lexprob
from lexprob import _kernel, _progress
from lexprob._decide.stages import Settling

DYNAMIC = {"maximize": False, "epsilon": "mad", "epsilon_mode": "dynamic"}


def partial_of(scores, **options):
    with pytest.raises(lexprob.LimitExceeded) as caught:
        lexprob.selectable(scores, **options)
    partial = caught.value.partial
    assert (partial.dtype, partial.shape) == (bool, (len(scores),))
    assert partial.data[partial.mask].all()
    assert partial.filled()[partial.mask].all()
    return partial, caught.value


@pytest.fixture
def stop_after_descent(monkeypatch):
    def stop(settling, turn):
        settling._show()(0)
        raise settling.budget.exceeded("time")

    monkeypatch.setattr(_kernel, "search_together", lambda *_: None)
    monkeypatch.setattr(Settling, "take_turn", stop)


@pytest.fixture
def shown(monkeypatch):
    """Collect the total of each bar and then its counts."""
    counts = []

    @contextlib.contextmanager
    def bar(task, unit, total):
        counts.append(total)
        yield counts.append

    monkeypatch.setattr(_progress, "bar", bar)
    return counts


def test_the_decided_are_right_and_the_rest_are_masked(stop_after_descent):
    errors = cases.evolved("gcd-g30")[:, :10]
    partial, error = partial_of(errors, time_limit=600, **DYNAMIC)
    possible, known = lexprob.probabilities(errors, **DYNAMIC) > 0, ~partial.mask
    assert set(partial.compressed()) == set(possible[partial.mask]) == {True, False}
    assert (partial.data[known] == possible[known]).all()
    assert str(error).endswith("time_limit, or take the verdicts so far from this error's partial")
    assert pickle.loads(pickle.dumps(error)).partial.tolist() == partial.tolist()


def test_a_real_time_out_never_turns_a_winner_into_a_no():
    errors = cases.evolved("gcd-g30")
    partial, _ = partial_of(errors, time_limit=0.5, **DYNAMIC)
    assert partial.mask.any()
    assert partial.filled()[lexprob.select(errors, 2000, seed=0, **DYNAMIC)].all()


def test_a_limit_before_the_ranking_ends_masks_everyone():
    partial, _ = partial_of(cases.hopeless(), memory_limit=1000)
    assert partial.mask.all()


@pytest.mark.parametrize(
    ("stage", "some_known"), [((_kernel, "rank"), False), ((Settling, "take_turn"), True)]
)
def test_ctrl_c_leaves_the_verdicts_so_far(stage, some_known, stop_after_descent, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    errors = cases.evolved("gcd-g30")[:, :10]
    possible = lexprob.probabilities(errors, **DYNAMIC) > 0
    monkeypatch.setattr(*stage, interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        lexprob.selectable(errors, **DYNAMIC)
    partial = caught.value.partial
    assert partial.mask.any()
    assert (partial.count() > 0) == some_known
    assert partial.compressed().tolist() == possible[~partial.mask].tolist()


def test_other_calls_have_no_partial():
    with pytest.raises(lexprob.LimitExceeded) as caught:
        lexprob.probabilities(cases.hopeless(), time_limit=0.01)
    assert caught.value.partial is None


def test_the_bar_counts_decided_rows_and_no_others(shown, stop_after_descent):
    errors = cases.evolved("gcd-g30")
    distinct = np.unique(errors, axis=0, return_index=True)[1]
    partial, _ = partial_of(errors, progress=True, **DYNAMIC)
    total, *counts = shown
    assert total == len(distinct)
    assert counts == sorted(counts)
    assert 0 < counts[-1] == partial[distinct].count() < total


def test_the_bar_of_a_named_solver_reaches_its_total(shown):
    lexprob.selectable([[2, 0], [0, 2], [1, 1], [1, 1]], solver="sat", progress=True)
    assert shown == [3, 1, 2, 3]


def test_deciding_one_individual_shows_a_clock(capsys):
    lexprob.decide([[2, 0], [0, 2]], 0, progress=True)
    assert "deciding [00:00]" in capsys.readouterr().err


def test_a_bar_leaves_the_start_method_open():
    script = (
        "import multiprocessing, lexprob, tqdm\n"
        "lexprob.selectable([[2, 0], [0, 2]], progress=True)\n"
        "multiprocessing.set_start_method('spawn')\n"
        "print(multiprocessing.get_start_method(), '_lock' in vars(tqdm.tqdm))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "spawn False\n"


@pytest.mark.parametrize("wrap", [list, lambda rows: lexprob.Population(rows, [], [])])
def test_scores_too_large_to_convert_leave_everyone_undecided(wrap):
    with pytest.raises(lexprob.LimitExceeded, match="converting") as caught:
        lexprob.selectable(wrap(np.ones((2000, 100)).tolist()), memory_limit=1e6)
    assert caught.value.partial.mask.tolist() == [True] * 2000

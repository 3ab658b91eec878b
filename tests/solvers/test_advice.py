"""An error at a limit says which one, and advises only what the function that was called has."""

import inspect
import pickle

import numpy as np
import pytest
import systems

import lexprob
from lexprob import compat, reductions
from lexprob._messages import Message, Option, message_of
from lexprob._results.decision import time_out_of
from lexprob._solvers import cnf
from lexprob._solvers.export import encode

from . import problems

HOPELESS = problems.compact_population(problems.pigeonhole(14))
TANGLED = np.random.default_rng(0).integers(0, 2, (64, 64))
LARGE = np.random.default_rng(0).random((2000, 500))

# A function, its arguments and keywords, and the limit that it reaches with 2 MB of memory.
CALLS = [
    (lexprob.selectable, (HOPELESS,), {"epsilon": 1, "solver": "sat"}, "memory"),
    pytest.param(
        *(lexprob.selectable, (TANGLED,), {"solver": "cpsat", "time_limit": 1e-9}, "time"),
        marks=systems.needs_or_tools,
    ),
    (lexprob.decide, (HOPELESS, 0), {"epsilon": 1, "solver": "sat"}, "memory"),
    (lexprob.probabilities, (TANGLED,), {}, "memory"),
    (lexprob.probabilities, ([TANGLED, TANGLED],), {}, "memory"),
    (lexprob.probabilities, (np.zeros((200_000, 2, 1)),), {}, "memory"),
    (lexprob.survivors, (LARGE, [0]), {}, "memory"),
    (lexprob.fixed_order_probabilities, (LARGE, [0]), {}, "memory"),
    (compat.LexicaseFitness, (TANGLED.tolist(),), {}, "memory"),
    (compat.LexicaseFitnessIndividual, (LARGE, 0), {}, "memory"),
    (encode, (HOPELESS, 0, "dimacs"), {"epsilon": 1}, "memory"),
    (encode, (TANGLED, 0, "count"), {}, "memory"),
    (encode, (TANGLED, 0, "cpsat"), {"time_limit": 1e-9}, "time"),
    (reductions.sat_to_epsilon_lexicase, (problems.pigeonhole(5),), {}, "memory"),
    (reductions.epsilon_to_lexicase, (TANGLED, 1), {}, "memory"),
    (reductions.poset_to_lexicase, (10**7, []), {}, "memory"),
]


def keywords_in(message):
    phrases = [phrase for phrase in message.remedies if not isinstance(phrase, str)]
    return [part.keyword for phrase in phrases for part in phrase if isinstance(part, Option)]


@pytest.mark.parametrize(("function", "arguments", "options", "limit"), CALLS)
def test_the_remedies_are_within_reach(function, arguments, options, limit, monkeypatch):
    monkeypatch.setattr("lexprob._limits.usable_memory", lambda: 4_000_000)
    with pytest.raises(lexprob.LimitExceeded) as caught:
        function(*arguments, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    message, accepted = message_of(error), inspect.signature(function).parameters
    named = keywords_in(message)
    assert (error.limit, message) == (limit, str(caught.value))
    assert len(named) == len(set(named))
    assert set(named) <= {*accepted, *(["partial"] if function is lexprob.selectable else [])}
    assert (f"{limit}_limit" in named) == (f"{limit}_limit" in accepted)
    # No keyword hides in plain text, where the command could not spell it.
    words = message.spelled(lambda name: "")
    assert "_" not in words
    assert "=" not in words


def test_a_formula_beyond_the_solvers_is_a_limit_of_work(monkeypatch):
    monkeypatch.setattr(cnf, "_MOST_LITERALS", 0)
    with pytest.raises(lexprob.LimitExceeded, match=r'solvers take; use solver="auto"') as caught:
        lexprob.selectable([[1, 0], [0, 1]], solver="sat")
    assert caught.value.limit == "work"
    assert caught.value.partial.mask.all()


@pytest.mark.parametrize("solver", ["auto", "sat"])
def test_the_reason_for_a_time_out_is_a_message(solver):
    reason = time_out_of(lexprob.decide(HOPELESS, 0, epsilon=1, solver=solver, time_limit=1e-9))
    assert isinstance(reason, Message)
    assert reason.fact == "the decision did not fit the time limit of 1e-09 s"
    assert keywords_in(reason) == ["time_limit", "solver"]


@pytest.mark.parametrize(
    "call",
    [
        lambda value: lexprob.probabilities([[1]], fractions=value),
        lambda value: lexprob.probability([[1]], 0, fractions=value),
        lambda value: reductions.sat_to_epsilon_lexicase([[1]], compact=value).compact,
    ],
)
def test_a_doubtful_switch_warns(call):
    with pytest.warns(UserWarning, match="='no' is taken as True"):
        assert repr(call("no")) == repr(call(True))


@pytest.mark.parametrize(
    "function",
    [
        *(lexprob.probabilities, lexprob.probability, lexprob.selectable, lexprob.decide),
        *(lexprob.survivors, lexprob.fixed_order_probabilities, lexprob.deap.select, encode),
        *(getattr(compat, name) for name in compat.selection_probabilities.__all__),
        *(getattr(reductions, name) for name in reductions.__all__),
        lexprob.Decision,
    ],
)
def test_help_describes_every_argument(function):
    for name in inspect.signature(function).parameters:
        assert f" {name}: " in function.__doc__.replace("**", "")

import dataclasses
import json
import pickle

import cases
import enumeration
import pytest

import lexprob

RECORDS = [
    {"name": "ada", "speed": 2, "range": 0},
    {"name": "bo", "speed": 0, "range": 2},
    {"name": "cy", "speed": 1, "range": 1},
    {"name": "dee", "speed": 2, "range": 0},
]


def test_a_reason_uses_the_names():
    reason = lexprob.decide(RECORDS, "cy").reason
    assert reason.startswith("rival ada blocks criterion speed; rival bo blocks criterion range")
    assert "rival dee survives" in lexprob.decide(RECORDS, "ada", tie_break=[1, 1, 1, 0]).reason


def test_it_explains_itself_also_after_a_round_trip():
    told = pickle.loads(pickle.dumps(lexprob.decide(RECORDS, "ada"))).explain()
    assert told.splitlines()[3].split() == ["1", "speed", "2", "2", "bo,", "cy"]
    assert told.endswith("It shares the win with dee.")
    assert lexprob.decide(RECORDS, "cy").summary()["blockers"][1] == {
        **{"criterion": "range", "criterion_index": 1, "score": 1},
        **{"rival": "bo", "rival_index": 1, "rival_score": 2},
        **{"epsilon": None, "cut_off": None},
    }


def test_its_steps_are_those_of_enumeration():
    for scores, rule in cases.random_cases(1, 200):
        story = lexprob.decide(scores, 0, **rule).summary()
        selection, pool = enumeration.Selection(scores, **rule), list(range(len(scores)))
        for step in story["steps"]:
            lenient = selection.chance > 0 and step["used_epsilon"] is not False
            before, pool = pool, selection.step(pool, step["criterion_index"], lenient)
            assert (step["pool_size"], step["removed"]) == (len(pool), sorted({*before} - {*pool}))
        assert story["survivors"] == (selection.finish(pool) if story["selectable"] else None)


def test_its_fields_stay_plain_data():
    found = lexprob.decide(RECORDS, "bo")
    rebuilt = lexprob.Decision(**json.loads(json.dumps(dataclasses.asdict(found))))
    assert rebuilt == found
    with pytest.raises(ValueError, match="does not know its population"):
        rebuilt.explain()


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, [0, 0]),
        ({"epsilon": {"range": 2, "speed": 0.5}}, [0.5, 2]),
        ({"epsilon": "mad"}, [0.5, 0.5]),
        ({"epsilon": "mad", "epsilon_mode": "dynamic"}, None),
    ],
)
def test_it_tells_what_each_epsilon_came_to(rule, expected):
    found = lexprob.decide(RECORDS, "bo", **rule)
    assert found.summary()["epsilons"] == expected
    assert (None if found.epsilons is None else found.epsilons.tolist()) == expected


def test_a_name_cannot_be_taken_for_the_conclusion():
    records = [{"name": "a: b", "x: y": 1}, {"name": "c", "x: y": 0}]
    lines = lexprob.decide(records, "c").explain().splitlines()
    assert lines[1] == "A rival blocks each criterion below, and no criterion can come first."


def test_the_reason_of_a_time_out_is_plain_text():
    decision = lexprob.decide(cases.hopeless(), 0, epsilon=1, solver="sat", time_limit=1e-9)
    assert decision.selectable is None
    assert type(decision.reason) is type(decision.summary()["reason"]) is str

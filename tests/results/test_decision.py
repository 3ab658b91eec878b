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


def test_a_yes_prints_the_start_of_its_ordering():
    assert repr(lexprob.decide(RECORDS, "bo")).splitlines() == [
        "Individual bo (index 1) is selectable (decided by closure).",
        "It survives the ordering range, speed.",
        "explain() gives each step.",
    ]


def test_a_no_prints_its_reason():
    found = lexprob.decide(RECORDS, "cy")
    assert str(found).splitlines() == [
        "Individual cy (index 2) can never be selected (decided by closure).",
        f"Reason: {found.reason}.",
        "explain() gives the whole argument.",
    ]


@pytest.mark.parametrize("individual", [0, 1])
def test_a_print_stays_short_for_many_criteria_with_long_names(individual):
    records = [{f"{'long' * 50}{c}": score for c in range(5000)} for score in (1, 0)]
    shown = repr(lexprob.decide(records, individual))
    assert len(shown.splitlines()) == 3
    assert len(shown) < 500


def test_batches_are_printed_as_batches():
    found = lexprob.decide([[3, 0, 0, 0], [0, 1, 1, 0]], 0, batch_size=2)
    batches = ", ".join(step["criterion"] for step in found.summary()["steps"])
    assert f"It survives the order of batches {batches}." in repr(found)


def test_the_undecided_print_why():
    found = lexprob.decide(cases.hopeless(), 0, epsilon=1, solver="sat", time_limit=1e-9)
    assert repr(found) == f"Individual 0 is undecided.\nReason: {found.reason}."


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (
            (True, [1, 0], None),
            "is selectable (decided by search).\nIt survives the ordering 1, 0.",
        ),
        ((False, None, "none"), "can never be selected (decided by search).\nReason: none."),
        ((None, None, None), "is undecided."),
    ],
)
def test_one_that_a_caller_built_prints_without_names(fields, expected):
    built = lexprob.Decision(*fields, "search")
    assert repr(built) == f"The individual {expected}"
    assert "<strong>The individual" in built._repr_html_()


def test_a_notebook_shows_names_as_they_are():
    found = lexprob.decide([{"name": "<b>$a$\n", "<i>": 1}, {"name": "c", "<i>": 0}], 0)
    shown = found._repr_html_()
    assert "&lt;b&gt;<span>$</span>a<span>$</span>" in shown
    assert "ordering &lt;i&gt;." in shown
    assert "\n" not in shown

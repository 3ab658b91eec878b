"""JSON records what each epsilon came to, and `interactions` can hold the MADs."""

from pathlib import Path

import numpy as np
import pytest

import lexprob

SCORES = [[0, 9], [1, 7], [3, 4], [7, 3], [8, 0]]
MADS = [3, 3]
RULES = {
    "": [0, 0],
    "--epsilon 1/2,inf": [0.5, "inf"],
    "--epsilon mad": MADS,
    "--epsilon mad --epsilon-mode dynamic": None,
}


@pytest.fixture(autouse=True)
def scores(run):
    np.save(Path("s.npy"), SCORES)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("flags", ["", "--summary"])
@pytest.mark.parametrize(
    "command", ["probabilities", "probabilities --fractions", "survival", "interactions", "filter"]
)
def test_each_population_has_its_epsilons(run, command, flags, rule):
    [population] = run(f"{command} s.npy {rule} {flags} --format json").json["populations"]
    assert population["epsilons"] == RULES[rule]


@pytest.mark.parametrize("rule", RULES)
def test_a_decision_has_its_epsilons(run, rule):
    assert run(f"explain s.npy 0 {rule} --format json").json["epsilons"] == RULES[rule]


def test_held_mads_act_as_fixed_epsilons(run):
    def effects(flags):
        stored = run(f"interactions s.npy --epsilon mad {flags} --format json").json
        assert stored["settings"]["hold_epsilon"] is bool(flags)
        found = np.zeros((len(SCORES), len(SCORES)))
        for edge in stored["populations"][0]["edges"]:
            found[edge["index"], edge["other_index"]] = edge["effect"]
        return found

    fixed = pytest.approx(lexprob.interactions(SCORES, epsilon=MADS).value)
    assert effects("--hold-epsilon") == fixed
    assert effects("") != fixed


def test_dynamic_epsilon_cannot_be_held(run):
    done = run("interactions s.npy --epsilon mad --epsilon-mode dynamic --hold-epsilon", code=1)
    assert "--hold-epsilon does not combine with --epsilon-mode dynamic" in done.err

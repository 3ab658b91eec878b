"""The commands survival and interactions."""

import by_definition
import cases
import numpy as np
import pytest

SCORES = [[2, 0, 1], [0, 2, 1], [0, 2, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        ("--selections 7 --generations 2", {"selections": 7, "generations": 2}),
        ("--downsample 0.5 --minimize", {"downsample": 0.5, "maximize": False}),
        ("--cohorts 2 --epsilon 1 --exact", {"cohorts": 2, "epsilon": 1}),
        ("--priority 2,1,2 --time-limit inf", {"priority": [2, 1, 2]}),
    ],
)
def test_survival(run, flags, keywords):
    expected = pytest.approx(by_definition.survival(SCORES, **keywords))
    sheet = run(f"survival named.csv --format csv {flags}")
    assert list(map(float, sheet.column("survival"))) == expected
    assert set(sheet.column("cohorts")) == {str(keywords.get("cohorts", ""))}
    (stored,) = run(f"survival named.csv --format json {flags}").json["populations"]
    assert [one["survival"] for one in stored["individuals"]] == expected
    assert stored["generations"] == keywords.get("generations", 1)


def test_a_threshold_marks_the_stable_community(run):
    command = "survival named.csv --threshold 0.7"
    assert run(command, "--format", "csv").column("stable") == ["true", "false", "false", "false"]
    assert run(command).out.splitlines()[1].split() == ["ann", "0.9375", "yes"]
    (stored,) = run(command, "--format", "json", "--summary").json["populations"]
    assert (stored["threshold"], stored["summary"]["stable"]) == (0.7, 1)


def test_an_open_side_keeps_the_survival_and_sets_the_status(run):
    command = "survival log.csv --generation 1 --threshold .5 --downsample .5 --method sampling"
    done = run(command, "--samples", 20, "--seed", 1, "--format", "csv", code=3)
    assert done.column("stable") == ["", ""]
    assert all(done.column("survival"))
    assert "left open the side of the threshold" in done.err
    assert "undecided" in run(command, "--samples", 20, "--seed", 1, "--summary", code=3).out


def test_interactions_are_edges(run):
    expected = np.array(by_definition.interactions(SCORES, epsilon=1), float)
    (stored,) = run("interactions named.csv --epsilon 1 --format json").json["populations"]
    found = np.zeros((4, 4))
    for edge in stored["edges"]:
        found[edge["index"], edge["other_index"]] = edge["effect"]
    assert found == pytest.approx(expected)
    assert len(stored["edges"]) == np.count_nonzero(expected)
    sheet = run("interactions named.csv --epsilon 1 --format csv")
    for key in ("individual", "other", "effect"):
        assert sheet.column(key) == [str(edge[key]) for edge in stored["edges"]]
    assert run("interactions named.csv --top 1").out.split()[3:6] == ["ann", "dan", "-0.333333"]


def test_a_population_without_edges(run):
    np.save("one.npy", [[1, 2]])
    assert run("interactions one.npy --format json").json["populations"][0]["edges"] == []
    assert len(run("interactions one.npy --format csv").out.splitlines()) == 1
    assert "0 harmful" in run("interactions one.npy").out


@pytest.mark.parametrize("command", ["survival", "survival --cohorts 2", "interactions"])
def test_jobs_equal_the_serial_run_and_estimates_are_marked(run, command):
    command += " log.csv named.csv --method sampling --samples 50 --seed 2 --format csv"
    serial = run(command)
    assert run(command, "--jobs", 2).out == serial.out
    assert set(serial.column("exact")) == {"false"}
    assert len(run(command, "--summary").column("distinct_rows")) == 3


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("survival named.csv --cohorts 4", 1, "--cohorts must be at most the number of criteria"),
        ("survival named.csv --cohorts 2 --selections 3", 2, "not go with --selections"),
        ("survival named.csv --cohorts 2 --threshold .5", 2, "--threshold"),
        ("survival named.csv --threshold 2", 2, "--threshold: must be from 0 to 1"),
        ("survival named.csv --selections 0", 2, "--selections"),
        ("survival hard.npy --exact --time-limit 0.1", 3, "leave out --exact"),
        ("survival hard.npy --exact --downsample .5 --time-limit 1e5", 3, "leave out --exact"),
        ("survival named.csv --threshold .5 --precision .1 --time-limit inf", 2, "finite"),
        ("survival hard.npy --cohorts 9 --time-limit inf", 3, "finite --time-limit"),
        ("interactions hard.npy --memory-limit 1MB", 3, "1,000 x 1,000"),
    ],
)
def test_what_cannot_be_done_is_named(run, command, code, words):
    np.save("hard.npy", cases.hopeless())
    done = run(command, code=code)
    assert words in done.err.partition("error:")[2]
    assert not done.out

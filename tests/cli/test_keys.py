"""Keys on the command line, and in saved results."""

from pathlib import Path

import pytest

EXPERIMENT = Path(__file__).with_name("cases") / "experiment.csv"


@pytest.mark.parametrize(
    "flags", ["--group-by treatment --group-by replicate", "--group-by treatment,replicate"]
)
@pytest.mark.parametrize("command", ["probabilities --summary", "filter --summary", "survival"])
def test_results_have_a_column_per_key(run, flags, command):
    found = run(f"{command} --format csv {flags}", EXPERIMENT)
    columns = map(found.column, ["treatment", "replicate", "generation"])
    assert list(map("/".join, zip(*columns, strict=True))) == found.column("group")
    assert len(set(found.column("group"))) == 8


@pytest.fixture
def runs(run):
    for method, seed in (("plain", 10), ("plain", 2), ("eps", 2)):
        Path(method).mkdir(exist_ok=True)
        Path(f"{method}/seed-{seed}.csv").write_text(Path("named.csv").read_text())
    return "{method}/seed-{seed}.csv"


def test_a_pattern_gives_keys(run, runs):
    found = run("probabilities --summary --format csv", runs, "log.csv")
    # The result has a column "method" of its own.
    assert found.column("key_method") == ["eps", "plain", "plain", "", ""]
    assert found.column("seed") == ["2", "2", "10", "", ""]
    assert set(found.column("method")) == {"count"}


def test_a_bad_file_or_pattern_is_reported_and_the_rest_go_on(run, runs):
    Path("plain/seed-2.csv").write_text("")
    found = run("probabilities --format json", runs, "none-{k}.csv", code=1).json
    assert [each["keys"]["seed"] for each in found["populations"]] == [2, 10]
    assert [each["keys"] for each in found["failures"]] == [{"method": "plain", "seed": 2}, {}]
    assert "No file matches" in found["failures"][1]["message"]


def test_a_file_of_a_pattern_is_not_overwritten(run, runs):
    assert "would overwrite" in run("filter -o eps/seed-2.csv", runs, code=1).err


def test_a_command_for_one_file_takes_a_pattern_with_one_match(run, runs):
    assert "matches 3" in run("explain", runs, "ann", code=2).err
    assert "several were given" in run("filter --keep k.csv", runs, code=2).err
    assert run("explain --format json eps/seed-{seed}.csv ann").json["keys"] == {"seed": 2}

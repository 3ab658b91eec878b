"""`lexprob case-depth` and `lexprob influence`."""

from pathlib import Path

import pytest

DEPTHS = [0, 1 / 4, 2 / 3, 1 / 12, 0]
INFLUENCES = [5 / 12, 7 / 24, 1 / 3, 11 / 24]


@pytest.fixture(autouse=True)
def errors(run):
    Path("errors.csv").write_text("w,x,y,z\n2,2,4,2\n1,2,4,3\n2,2,3,4\n0,2,5,5\n0,3,5,2\n")


def test_depths_are_numbers_in_json(run):
    stored = run("case-depth errors.csv --minimize --format json").json
    (population,) = stored["populations"]
    assert (stored["command"], population["until"]) == ("case-depth", "individual")
    assert population["by_depth"] == [
        {"depth": depth} | dict.fromkeys(("probability", "low", "high"), pytest.approx(chance))
        for depth, chance in enumerate(DEPTHS)
    ]
    assert population["summary"]["mean_evaluations"] == pytest.approx(43 / 6)


def test_criteria_have_names_and_indices_in_json(run):
    (population,) = run("influence errors.csv --minimize --format json").json["populations"]
    assert population["by_criterion"] == [
        {"criterion": "wxyz"[c], "criterion_index": c}
        | dict.fromkeys(("influence", "low", "high"), pytest.approx(share))
        for c, share in enumerate(INFLUENCES)
    ]


@pytest.mark.parametrize(
    ("command", "label", "labels", "column", "values"),
    [
        ("case-depth", "depth", "01234", "probability", DEPTHS),
        ("influence", "criterion", "wxyz", "influence", INFLUENCES),
    ],
)
def test_csv_and_the_table(run, command, label, labels, column, values):
    done = run(f"{command} errors.csv --minimize --format csv")
    assert done.column(label) == list(labels)
    assert list(map(float, done.column(column))) == pytest.approx(values)
    header, first, *_ = run(f"{command} errors.csv --minimize --top 1").out.splitlines()
    assert header.split() == [label, column]
    assert first.split() == [labels[values.index(max(values))], f"{max(values):.6g}"]


def test_until_distinct_stops_at_clones(run):
    def mean_depth(flags):
        return float(
            run(f"case-depth log.csv --summary --format csv {flags}").column("mean_depth")[0]
        )

    assert (mean_depth(""), mean_depth("--until distinct")) == (2, 1)


@pytest.mark.parametrize(
    ("command", "heading"), [("case-depth", "mean depth"), ("influence", "largest influence")]
)
def test_the_summary_marks_estimates(run, command, heading):
    words = f"{command} errors.csv --summary --method sampling --samples 50 --seed 1"
    header, line = run(words).out.splitlines()
    assert line[header.index(heading)] == "~"
    assert "estimates" in line
    assert len(header) <= 130


@pytest.mark.parametrize("command", ["case-depth", "influence"])
def test_a_batch_goes_on_past_an_error_that_names_a_flag(run, command):
    done = run(f"{command} errors.csv log.csv --depth 3 --format json", code=1)
    assert len(done.json["populations"]) == 1
    assert "--depth must be at most" in done.json["failures"][0]["message"]

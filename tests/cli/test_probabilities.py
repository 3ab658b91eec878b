import io
import sys
from fractions import Fraction
from pathlib import Path

import cases
import enumeration
import numpy as np
import pytest

import lexprob

SCORES = [[3, 0, 2, 1], [3, 0, 2, 1], [2, 1, 3, 0], [0, 3, 1, 2], [1, 2, 2, 3], [3, 1, 0, 1]]
RULES = {
    "": {},
    "--minimize": {"maximize": False},
    "--directions min,max,max,min": {"maximize": [False, True, True, False]},
    "--epsilon 1": {"epsilon": 1},
    "--epsilon 0,1.5,1,0": {"epsilon": [0, 1.5, 1, 0]},
    "--epsilon mad --epsilon-mode static": {"epsilon": "mad", "epsilon_mode": "static"},
    "--epsilon mad --epsilon-mode dynamic": {"epsilon": "mad", "epsilon_mode": "dynamic"},
    "--epsilon 1 --epsilon-chance 0.25": {"epsilon": 1, "epsilon_chance": 0.25},
    "--priority 1,0,1,2": {"priority": [1, 0, 1, 2]},
    "--weights 1,0,3,2": {"weights": [1, 0, 3, 2]},
    "--depth 1": {"depth": 1},
    "--downsample 1/4": {"downsample": 0.25},
    "--tie-break 2,1,1,1,1,1": {"tie_break": [2, 1, 1, 1, 1, 1]},
    "--epsilon 1 --ties distinct": {"epsilon": 1, "ties": "distinct"},
}


def save(name, scores):
    np.savetxt(name, scores, fmt="%d", delimiter=",")


@pytest.fixture
def hopeless(run):
    save("hopeless.csv", np.random.default_rng(0).integers(2, size=(1000, 100)))


@pytest.mark.parametrize("flags", RULES)
def test_rule_flags_give_enumerations_answer_and_are_recorded(run, flags):
    save("s.csv", SCORES)
    expected = enumeration.probabilities(SCORES, **RULES[flags])
    exact = run(f"probabilities s.csv --fractions --format csv {flags}")
    assert [Fraction(text) for text in exact.column("fraction")] == expected
    (stored,) = run(f"probabilities s.csv --format json {flags}").json["populations"]
    floats = pytest.approx([float(p) for p in expected])
    assert [one["probability"] for one in stored["individuals"]] == floats
    if "/" not in flags:
        assert lexprob.probabilities(SCORES, **stored["rule"]).tolist() == floats


def test_table_and_summary(run):
    done = run("probabilities named.csv")
    assert [line.split() for line in done.out.splitlines()[:5]] == [
        ["individual", "probability"],
        ["ann", "0.5"],
        ["bob", "0.25"],
        ["cat", "0.25"],
        ["dan", "0"],
    ]
    assert "4 individuals (3 distinct rows); 3 selectable (2 distinct rows)." in done.out
    assert "Effective number of parents: 2.67" in done.out
    assert "4 individuals x 3 criteria; maximizing" in done.err
    assert "\r" not in done.err


def test_top_shows_the_likeliest(run):
    lines = run("probabilities named.csv --minimize --top 1").out.splitlines()
    assert lines[2] == "(3 more)"
    assert float(lines[1].split()[1]) == pytest.approx(1 / 3, rel=1e-5)


def test_version_1_of_the_stored_formats(run, monkeypatch):
    monkeypatch.setitem(vars(lexprob), "__version__", "1.2.3")
    stored = run("probabilities helper.csv --epsilon 1 --fractions --format json").json
    assert stored.pop("lexprob_version") == "1.2.3"
    assert stored.pop("settings")["fractions"] is True
    assert stored["populations"][0].pop("method") in ("count", "recursion")
    figures = {
        "effective_parents": 1.6,
        "largest_probability": 0.75,
        "entropy": pytest.approx(0.811278124),
        "specialists": 0,
    }
    assert stored == {
        "format": "lexprob",
        "format_version": 1,
        "command": "probabilities",
        "populations": [
            {
                "source": "helper.csv",
                "group": None,
                "keys": {},
                "criteria": ["0", "1"],
                "rule": {
                    "maximize": True,
                    "epsilon": 1,
                    "epsilon_mode": "semi-dynamic",
                    "epsilon_chance": 1,
                    "weights": None,
                    "priority": None,
                    "depth": None,
                    "downsample": 1,
                    "tie_break": None,
                    "ties": "individual",
                    "nan": "raise",
                    "downsample_by": "random",
                    "solved": None,
                    "batch_size": None,
                    "drop_remainder": False,
                },
                "exact": True,
                "confidence": None,
                "epsilons": [1, 1],
                "summary": {
                    "individuals": 3,
                    "criteria": 2,
                    "distinct_rows": 3,
                    "selectable": 2,
                    "selectable_rows": 2,
                    "undecided": 0,
                    **{
                        f"{key}{end}": value
                        for key, value in figures.items()
                        for end in ("", "_low", "_high")
                    },
                },
                "individuals": [
                    {"individual": str(i), "index": i, "fraction": text}
                    | dict.fromkeys(("probability", "low", "high"), float(Fraction(text)))
                    for i, text in enumerate(["3/4", "0", "1/4"])
                ],
            }
        ],
        "failures": [],
        "interrupted": False,
        "complete": True,
    }
    assert run("probabilities helper.csv --format csv").out.startswith(
        "individual,probability,low,high,index,exact,method,confidence,source,group,"
    )


def test_json_stays_strict_with_unusual_numbers(run):
    done = run(
        f"probabilities helper.csv --format json --tie-break inf,1/3,{2**70} --time-limit inf"
    )
    assert done.json["populations"][0]["rule"]["tie_break"] == ["inf", "1/3", str(2**70)]


def test_csv_has_full_precision(run):
    save("s.csv", SCORES)
    found = run("probabilities s.csv --exact --threads 1 --format csv").column("probability")
    assert list(map(float, found)) == lexprob.probabilities(SCORES, threads=1).tolist()


def test_every_format_marks_estimates(run):
    command = "probabilities named.csv --method sampling --samples 50 --seed 1 --confidence 0.9"
    table, sheet, stored = (run(command, "--format", kind) for kind in ("table", "csv", "json"))
    assert table.out.split()[:4] == ["individual", "estimate", "low", "high"]
    assert "with 90% intervals" in table.out
    assert set(sheet.column("exact")) == {"false"}
    assert "estimates" in sheet.err
    (population,) = stored.json["populations"]
    assert (population["exact"], population["confidence"]) == (False, 0.9)
    scores = lexprob.read_scores("named.csv").scores
    expected = lexprob.estimate(scores, samples=50, seed=1, confidence=0.9, try_exact=False)
    for key, ends in (("low", expected.low), ("high", expected.high)):
        assert [one[key] for one in population["individuals"]] == ends.tolist()
        assert list(map(float, sheet.column(key))) == ends.tolist()


@pytest.mark.usefixtures("hopeless")
def test_a_precision_ends_sampling_without_a_time_limit(run):
    done = run("probabilities hopeless.csv --precision 0.4 --time-limit inf --format csv")
    value, low, high = (np.array(done.column(key), float) for key in ("probability", "low", "high"))
    assert ((low >= 0.6 * value) & (high <= 1.4 * value)).all()
    assert set(done.column("precision")) == {"0.4"}
    assert set(done.column("precision_reached")) == {"true"}
    assert (
        "Every interval is within 40% of"
        in run("probabilities hopeless.csv --precision .4 --samples 9999").out
    )


@pytest.mark.usefixtures("hopeless")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_precision_that_is_missed_keeps_the_results_and_sets_the_status(run, jobs):
    command = f"probabilities hopeless.csv named.csv --precision 0.001 --samples 50 -j {jobs}"
    done = run(command, "--format", "json", code=3)
    assert [p["precision_reached"] for p in done.json["populations"]] == [False, True]
    assert (done.json["settings"]["precision"], done.json["complete"]) == (0.001, True)
    assert "1 population did not reach the precision of 0.1%; raise --samples" in done.err
    assert "Not every interval is within 0.1%" in run(command, code=3).out
    assert run(command, "--summary", "--format", "csv", code=3).column("precision_reached") == [
        "false",
        "true",
    ]


def test_the_columns_of_a_precision_come_only_with_it(run):
    assert "precision" not in run("probabilities named.csv --format csv").out


@pytest.mark.parametrize("flags", ["0", "1", "5", "nan", "1%", "1e-999", "0.1 --exact"])
def test_a_bad_precision_is_named(run, flags):
    assert "--precision" in run(f"probabilities named.csv --precision {flags}", code=2).err


@pytest.mark.usefixtures("hopeless")
def test_the_time_limit_gives_estimates_or_with_exact_a_failure(run):
    done = run("probabilities hopeless.csv --time-limit 0.3 --format csv")
    assert set(done.column("method")) == {"sampling"}
    failed = run("probabilities hopeless.csv --time-limit 0.3 --exact", code=3)
    assert not failed.out
    assert "--time-limit" in failed.err


@pytest.mark.usefixtures("hopeless")
@pytest.mark.parametrize("jobs", [1, 2])
def test_failures_cost_no_other_population(run, jobs):
    Path("bad.csv").write_text("a,b\n1,2\n3,oops\n4,5\n")
    files = "named.csv bad.csv hopeless.csv missing.csv log.csv"
    done = run(f"probabilities {files} --exact --time-limit 0.3 --format json -j {jobs}", code=1)
    assert [(p["source"], p["group"]) for p in done.json["populations"]] == [
        ("named.csv", None),
        ("log.csv", "0"),
        ("log.csv", "1"),
    ]
    assert [(f["source"], f["kind"]) for f in done.json["failures"]] == [
        ("bad.csv", "error"),
        ("hopeless.csv", "limit"),
        ("missing.csv", "error"),
    ]
    assert done.json["complete"] is False
    assert "3 of 6 populations have no result" in done.err


@pytest.mark.parametrize("method", ["auto", "sampling"])
def test_jobs_equal_the_serial_run(run, method):
    save("s.csv", np.random.default_rng(0).integers(2, size=(100, 14)))
    command = f"probabilities log.csv --method {method} s.csv --samples 99 --seed 2 --format csv"
    assert run(command, "--jobs", 2).out == run(command).out


def test_a_log_is_minimized_unless_a_flag_says_otherwise(run):
    done = run("probabilities log.csv --format csv")
    assert done.column("group") == ["0", "0", "0", "1", "1"]
    assert done.column("probability") == ["0.5", "0.5", "0.0", "0.5", "0.5"]
    assert "minimizing" in done.err
    assert "total-error" in done.err
    flipped = run("probabilities log.csv --format csv --generation 0 --maximize")
    assert flipped.column("probability") == ["0.0", "0.0", "1.0"]
    assert "the file implies the opposite" in flipped.err


def test_summary_has_a_line_per_population(run):
    assert run("probabilities log.csv --summary --format csv").column("selectable") == ["2", "2"]
    _, first, _ = run("probabilities log.csv --summary").out.splitlines()
    assert first.split() == [
        "3",
        "2",
        "2",
        "0",
        "2.00",
        "exact",
        *["minimize", "plain", "log.csv", "[0]"],
    ]
    sampled = run("probabilities log.csv --summary --method sampling --samples 9").out
    assert sampled.count("~") == sampled.count("estimates") == 2
    stored = run("probabilities log.csv --summary --format json").json["populations"]
    assert [p["summary"]["distinct_rows"] for p in stored if "individuals" not in p] == [2, 2]


@pytest.mark.parametrize("column", ["size", "1"])
def test_a_tie_break_column_is_no_criterion(run, column):
    Path("s.csv").write_text("name,size,a,b\nx,9,1,0\ny,2,1,0\nz,5,0,1\n")
    done = run(f"probabilities s.csv --tie-break {column} --format csv")
    assert done.column("probability") == ["0.0", "0.5", "0.5"]
    assert "2 criteria" in done.err


def test_a_tie_break_column_that_is_otherwise_left_out(run):
    done = run("probabilities log.csv --tie-break push-program-size --format csv")
    assert done.column("probability") == ["0.0", "1.0", "0.0", "0.5", "0.5"]


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a;b\n1,5;0\n1,25;\n")))
    done = run("probabilities - --nan worst --format csv")
    assert done.column("probability") == ["1.0", "0.0"]
    assert "standard input" in done.err


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("--epsilon -1", 2, "--epsilon"),
        ("--epsilon big", 2, "mad"),
        ("--epsilon nan", 2, "not a number"),
        ("--epsilon 1,2", 1, "epsilon"),
        ("--minimize --maximize", 2, "--minimize"),
        ("--directions up,down", 2, "min or max"),
        ("--weights 0,0,0", 1, "weights"),
        ("--depth 1 --downsample 0.5", 1, "downsample"),
        ("--epsilon-mode dynamic", 1, "--epsilon mad"),
        ("--tie-break absent", 1, "--tie-break"),
        ("--time-limit 0", 2, "above zero"),
        ("--memory-limit lots", 2, "500MB"),
        ("--confidence 95", 2, "between 0 and 1"),
        ("--jobs 0", 2, "--jobs"),
        ("--exact --samples 5", 2, "--samples"),
        ("--top 1 --format csv", 2, "--top"),
        ("--method ganak --epsilon 1 --epsilon-chance 0.5", 1, "use --method auto"),
        ("--scheduler=", 2, "needs an address"),
        ("--minimise", 2, "--minimise"),
    ],
)
def test_bad_flags_are_named(run, flags, code, words):
    done = run(f"probabilities named.csv {flags}", code=code)
    assert words in done.err.partition("error:")[2]
    assert not done.out


def test_version_and_help(run, monkeypatch):
    monkeypatch.setitem(vars(lexprob), "__version__", "1.2.3")
    assert run("--version").out == "lexprob 1.2.3\n"
    for command in [
        "probabilities",
        "survival",
        "interactions",
        "filter",
        "explain",
        "encode",
        "reduce",
    ]:
        assert "--output" in run(f"{command} --help").out


def test_a_published_population(run):
    done = run(
        "probabilities --minimize --fractions --format json", cases.public("rswn10_errors.csv")
    )
    (population,) = done.json["populations"]
    assert sum(Fraction(one["fraction"]) for one in population["individuals"]) == 1
    summary = population["summary"]
    assert (summary["distinct_rows"], summary["selectable_rows"]) == (132, 79)


def test_one_that_no_draw_reached_gets_no_number_in_the_table(run, monkeypatch):
    value, high = np.array([1, 0, 5e-324]), np.array([1, 0, 0.01])
    found = lexprob.Estimate(value, value, high, False, "sampling", 0.95)
    monkeypatch.setattr(lexprob, "estimate", lambda *scores, **options: found)
    lines = run("probabilities helper.csv").out.splitlines()
    assert [line.split()[1] for line in lines[1:4]] == ["~1", "0", "unseen"]

"""`lexprob summarize` writes the table of the function."""

import io
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import lexprob
from lexprob._cli.commands import summarize as command

PATTERN = "runs/{treatment}/seed-{replicate}.csv"
LOG = "generation,a,b,c\n0,1,0,2\n0,0,1,2\n0,2,2,0\n1,1,0,1\n1,{},1,3\n1,0,0,2\n"
SAMPLED = "treatment=sampled --downsample 0.4"


@pytest.fixture(autouse=True)
def runs(run):
    for treatment in ("plain", "sampled"):
        Path(f"runs/{treatment}").mkdir(parents=True)
        for seed in (1, 2):
            Path(f"runs/{treatment}/seed-{seed}.csv").write_text(LOG.format(seed))


def as_csv(frame):
    return pd.read_csv(io.StringIO(frame.to_csv(index=False)))


def as_frame(done, kind):
    if kind == "json":
        return as_csv(pd.DataFrame(done.json["rows"]))
    return pd.read_csv(io.StringIO(done.out), sep="\t" if kind == "tsv" else ",")


@pytest.mark.parametrize("kind", ["csv", "tsv", "json"])
@pytest.mark.parametrize(
    ("flags", "name", "options"),
    [
        ("", "estimate", {}),
        ("--question survival --generations 2", "survival", {"generations": 2}),
        ("--question interactions --epsilon mad", "interactions", {"epsilon": "mad"}),
        ("--question case-depth --until distinct", "case_depth", {"until": "distinct"}),
        ("--question influence", "influence", {}),
    ],
)
def test_the_table_is_that_of_the_function(run, kind, flags, name, options):
    Path("runs/plain/seed-1.csv").write_text("")
    Path("runs/sampled/seed-2.csv").write_text(LOG.format(""))
    words = f"summarize {PATTERN} --minimize --format {kind} {flags}"
    done = run(words, "--rule-for", SAMPLED, code=1)
    with pytest.warns(UserWarning, match="2 of 7"):
        expected = lexprob.summarize(
            PATTERN,
            question=getattr(lexprob, name),
            maximize=False,
            rule_for=lambda keys: {"downsample": 0.4} if keys["treatment"] == "sampled" else None,
            **options,
        )
    pd.testing.assert_frame_equal(as_frame(done, kind), as_csv(expected))
    assert "2 of 7 populations have no result" in done.err


def test_jobs_change_nothing(run):
    words = f"summarize {PATTERN} --method sampling --samples 1e5 --seed 1 --format csv"
    serial = run(words)
    assert run(f"{words} --jobs 2").out == serial.out
    assert set(serial.column("exact")) == {"false"}
    assert set(serial.column("precision_reached")) == {"true"}


def test_pandas_is_not_needed():
    code = "import sys; sys.modules['pandas'] = None; from lexprob._cli.entry import main; "
    code += f"sys.exit(main(['summarize', '{PATTERN}', '-o', 'out.csv']))"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert len(pd.read_csv("out.csv")) == 8


def test_the_table_for_people(run):
    Path("runs/plain/seed-1.csv").write_text(LOG.format(""))
    lines = run(f"summarize {PATTERN} --rule-for", SAMPLED, code=1).out.splitlines()
    _, header, first, failed, *_, last = lines
    assert header.split()[:3] == ["treatment", "replicate", "generation"]
    assert first.split()[-3:] == ["yes", "maximize", "plain"]
    assert failed.split()[:5] == ["plain", "1", "1", "error:", "runs/plain/seed-1.csv,"]
    assert last.index("downsample=0.4") == header.index("rule")


def test_the_table_marks_estimates_and_names_files_without_keys(run):
    lines = run("summarize named.csv helper.csv --method sampling --samples 1e5 --seed 1").out
    *_, header, named, helper = lines.splitlines()
    assert named[header.index("parents")] == "~"
    assert helper.split()[-4:] == ["no", "maximize", "plain", "helper.csv"]


@pytest.mark.parametrize("ending", ["csv", "json", "txt"])
def test_the_file_is_written_even_if_all_fail(run, ending):
    run(f"summarize absent.csv absent-{{seed}}.csv -o out.{ending}", code=1)
    text = Path(f"out.{ending}").read_text()
    assert "absent.csv: No such file" in text
    assert "No file matches this pattern" in text


def test_json_records_the_settings_and_the_failures(run):
    stored = run(f"summarize {PATTERN} absent.csv --format json --rule-for", SAMPLED, code=1).json
    assert stored["settings"].items() >= {"question": "probabilities", "precision": 0.02}.items()
    assert stored["settings"]["rule_for"] == [SAMPLED]
    assert [failure["source"] for failure in stored["failures"]] == ["absent.csv"]
    assert (stored["complete"], len(stored["rows"])) == (False, 9)


def test_a_key_that_comes_late_is_not_lost(run):
    done = run("summarize named.csv log.csv --format csv")
    assert done.column("source")[1:] == ["log.csv [generation=0]", "log.csv [generation=1]"]
    assert done.err.count("so it has no column") == 1
    assert run("summarize named.csv log.csv --format json").json["rows"][2]["generation"] == 1


def test_by_is_group_by(run):
    Path("all.csv").write_text("arm,rule,a,b\nx,p,1,0\nx,p,0,1\ny,p,1,1\ny,p,0,0\n")
    done = run("summarize all.csv --by arm --group-by rule --format csv")
    assert (done.column("arm"), done.column("key_rule")) == (["x", "y"], ["p", "p"])
    assert done.column("effective_parents") == ["2.0", "1.0"]


def test_precision(run):
    def reached(flags, code=0):
        done = run(f"summarize named.csv --format csv {flags}", code=code)
        return done.column("precision_reached")

    assert reached("--exact") == ["true"]
    assert reached("--method sampling --samples 5 --precision none") == [""]
    assert reached("--method sampling --samples 5 --precision 0.0001", code=3) == ["false"]


def test_a_limit_gives_a_row_and_status_3(run):
    done = run("summarize named.csv --memory-limit 10 --format csv", code=3)
    assert "--memory-limit" in done.column("error")[0]


def test_rule_for_matches_numbers_and_several_keys_and_the_later_holds(run):
    uses = ["Replicate=02 --epsilon 2", "replicate=2 generation=1 --epsilon 3 --maximize"]
    words = f"summarize {PATTERN} --epsilon 1 --minimize --format csv"
    done = run(words, *(f"--rule-for={use}" for use in uses))
    assert done.column("rule")[:4] == ["epsilon=1", "epsilon=1", "epsilon=2", "epsilon=3"]
    assert done.column("direction")[2:4] == ["minimize", "maximize"]
    assert "Rule: epsilon=2, or for some epsilon=3" in done.err
    assert "Warning" not in done.err


def test_rule_for_may_allow_a_missing_score(run):
    Path("runs/plain/seed-1.csv").write_text(LOG.format(""))
    done = run(f"summarize {PATTERN} --format csv --rule-for", "treatment=plain --nan worst")
    assert set(done.column("error")) == {""}


def test_rule_for_may_break_ties_by_a_column(run):
    rows = "".join(f"{arm},1,1,{size}\n" for arm in "xy" for size in (3, 4))
    Path("sized.csv").write_text("arm,a,b,length\n" + rows)
    done = run("summarize sized.csv --by arm --format csv --rule-for", "arm=y --tie-break length")
    assert done.column("criteria") == ["2", "2"]
    assert done.column("effective_parents") == ["2.0", "1.0"]


def test_a_setting_that_only_some_rules_have_gets_its_column(run):
    words = f"summarize {PATTERN} --question interactions --hold-epsilon --format csv --rule-for"
    done = run(words, "treatment=sampled --epsilon mad")
    assert done.column("hold_epsilon") == [""] * 4 + ["true"] * 4
    assert "--hold-epsilon has no effect" not in done.err.partition("Read")[0]


@pytest.mark.parametrize(("use", "is_early"), [("treatment=other", True), ("generation=9", False)])
def test_a_rule_for_no_one_is_warned_of_once(run, use, is_early):
    said = run(f"summarize {PATTERN} --rule-for", f"{use} --depth 1").err
    warning = f"Warning: --rule-for '{use} --depth 1' matches no population\n"
    assert said.count(warning) == 1
    assert said.startswith(warning) == is_early


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--rule-for", "treatment=plain"], 2, "KEY=VALUE and then flags"),
        (["--rule-for", "plain --epsilon 1"], 2, "KEY=VALUE and then flags"),
        (["--rule-for", "a=1 a=2 --epsilon 1"], 2, "names a key twice"),
        (["--rule-for", "a=1 --samples 5"], 2, "--samples is no flag of the rule"),
        (["--rule-for", "a=1 --epsilon x"], 2, "'x' is not a number"),
        (["--rule-for", "a='1 --epsilon 1"], 2, "quotation"),
        (["--rule-for", "a=1 --tie-break b", "--tie-break", "c"], 2, "the same column"),
        (["--until", "distinct"], 2, "--until needs --question case-depth"),
        (["--question", "survival", "--cohorts", "2", "--selections", "3"], 2, "does not go with"),
        (["--exact", "--precision", "0.1"], 2, "do not go with"),
        (["--downsample", "10"], 1, "--downsample is the share"),
        (["--rule-for", "a=1 --downsample 10"], 1, "'a=1 --downsample 10': --downsample is"),
        (["--delimiter", "ab"], 1, "delimiter must be"),
    ],
)
def test_a_wrong_flag_ends_the_command_before_anything_is_read(run, flags, code, words):
    done = run(f"summarize {PATTERN}", *flags, code=code)
    assert words in done.err
    assert (done.out, done.err.count("error:"), "Read " in done.err) == ("", 1, False)


def test_ctrl_c_keeps_the_rows_so_far(run, monkeypatch):
    answer = command._answer

    def interrupted(question, is_plotted, population, rule, flags):
        if population.keys["treatment"] == "sampled":
            signal.raise_signal(signal.SIGINT)
        return answer(question, is_plotted, population, rule, flags)

    monkeypatch.setattr(command, "_answer", interrupted)
    run(f"summarize {PATTERN} -o out.json", code=130)
    kept = pd.read_json("out.json.partial", typ="series")
    assert (len(kept["rows"]), kept["interrupted"]) == (4, True)
    assert not Path("out.json").exists()

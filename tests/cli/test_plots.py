"""The files that `--plot` writes. tests/results/test_plots.py checks the marks in them."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

matplotlib = pytest.importorskip("matplotlib")


@pytest.fixture
def texts(run):
    """Run a command with a plot, and return the plot's texts."""

    def texts(command, *more):
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            run(f"{command} --plot p.svg", *more)
        return ["".join(n.itertext()) for n in ElementTree.parse("p.svg").findall(".//{*}text")]

    return texts


def test_names_are_text(texts):
    Path("odd.csv").write_text("name,a,b\n$\\frac{$,1,2\n\x1b[2Jx,2,1\n名,3,0\n", "utf-8")
    shown = texts("probabilities odd.csv --epsilon 5")
    assert {"$\\frac{$: 33%", "\\x1b[2Jx: 33%", "名: 33%"} <= set(shown)


@pytest.mark.parametrize(
    "command", ["probabilities", "survival", "interactions", "case-depth", "influence"]
)
@pytest.mark.parametrize(("flag", "word"), [("", "Higher"), ("--minimize", "Lower")])
def test_the_direction_leaves_a_trace(texts, command, flag, word):
    shown = texts(f"{command} named.csv {flag}")
    assert f"named.csv. {word} is better. Rule: plain." in " ".join(shown)


def test_a_log_is_a_run_and_marks_estimates(texts):
    shown = texts("probabilities log.csv --method sampling --samples 20")
    assert {"2 populations of log.csv", "Effective number of parents"} <= set(shown)
    assert shown.count("Probability of selection (estimated)") == 2


def test_several_runs_are_by_generation_and_drop_the_folder(texts):
    rows = [f"{r},{g},{a},{1 - a}\n" for r in (7, 8) for g in (0, 1) for a in (0, 1)]
    Path("runs.csv").write_text("run,generation,a,b\n" + "".join(rows))
    shown = texts("probabilities --group-by run", Path("runs.csv").resolve())
    assert {"4 populations in 2 runs of runs.csv", "run 7", "run 8"} <= set(shown)


def test_many_files_are_named_along_the_axis(texts):
    shown = texts(f"probabilities {'named.csv helper.csv ' * 15} --summary")
    assert shown.count("helper.csv") == 15


@pytest.mark.parametrize("command", ["probabilities named.csv", "summarize log.csv"])
def test_the_heading_can_be_left_out(texts, command):
    assert "Rule: plain" in " ".join(texts(command))
    assert "Rule: plain" not in " ".join(texts(f"{command} --no-heading"))


@pytest.mark.parametrize("command", ["probabilities", "survival", "summarize"])
def test_hue_gives_a_curve_for_each_value(texts, command):
    rows = [f"{arm},{t},{a},{1 - a}\n" for arm in ("old", "new") for t in (0, 1) for a in (0, 1)]
    Path("arms.csv").write_text("arm,epoch,a,b\n" + "".join(rows))
    shown = texts(f"{command} arms.csv --group-by arm,epoch --hue arm --x epoch --y entropy")
    assert {"old", "new"} <= set(shown)
    assert all(word in " ".join(shown).lower() for word in ("epoch", "entropy"))


@pytest.mark.parametrize("command", ["probabilities", "summarize"])
@pytest.mark.parametrize("flag", ["--hue", "--x", "--y"])
def test_a_picture_that_lacks_a_key_does_not_cost_the_results(run, command, flag):
    done = run(f"{command} log.csv -o out.csv --plot p.png {flag} absent", code=1)
    assert done.err.count("'absent'") == 1
    assert Path("out.csv").read_text() == run(f"{command} log.csv --format csv").out
    assert not list(Path().glob("p.png*"))


def test_a_population_without_the_key_is_left_out_of_the_picture(run):
    done = run("summarize log.csv named.csv --plot p.png", code=1)
    assert "p.png leaves out 1 population" in done.err
    assert Path("p.png").exists()


@pytest.mark.parametrize("flags", ["--no-heading", "--hue arm", "--x arm", "--y entropy"])
def test_the_flags_of_a_picture_need_one(run, flags):
    said = run(f"probabilities named.csv {flags}").err
    assert f"Warning: {flags.split()[0]} has no effect without --plot" in said


@pytest.mark.parametrize(
    ("ending", "start"),
    [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("eps", b"%!PS"), ("jpg", b"\xff\xd8")],
)
def test_the_ending_picks_the_format(run, ending, start):
    run(f"probabilities named.csv --plot p.{ending}")
    assert Path(f"p.{ending}").read_bytes().startswith(start)


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize(
    ("flags", "module"), [("", "matplotlib"), ("--plot p.png", "matplotlib.pyplot")]
)
def test_the_command_loads_no_more_than_it_needs(flags, module):
    words = f"probabilities named.csv {flags}".split()
    code = f"import sys; from lexprob._cli.entry import main; main({words}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lexprob._results.plots.picture" in loaded
    assert module not in loaded

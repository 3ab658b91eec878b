"""The commands under samples and batches."""

from pathlib import Path

import pytest

BATCHES = "--batch-size 3 --drop-remainder"
INFORMED = "--downsample 0.5 --downsample-by informed"


@pytest.fixture
def on_errors(run):
    Path("errors.csv").write_text("2,2,4,2\n1,2,4,3\n2,2,3,4\n0,2,5,5\n0,3,5,2\n")
    return lambda command, flags, **more: run(f"{command} errors.csv {flags} --minimize", **more)


@pytest.mark.parametrize(
    ("flags", "chances"), [(BATCHES, "1/4 1/12 1/12 1/12 1/2"), (INFORMED, "5/12 0 1/6 19/48 1/48")]
)
def test_probabilities_and_verdicts(on_errors, flags, chances):
    found = on_errors("probabilities", f"{flags} --fractions --format csv")
    assert found.column("fraction") == chances.split()
    verdicts = [str(chance != "0").lower() for chance in chances.split()]
    assert on_errors("filter", f"{flags} --format csv").column("selectable") == verdicts
    assert on_errors("explain", f"4 {flags} --format json").json["selectable"]
    assert on_errors("interactions", f"{flags} --format json").json["populations"][0]["exact"]


def test_the_rule_is_stored(on_errors):
    flags = f"{INFORMED} --solved -1,2,3,2 --batch-size 2"
    rule = on_errors("probabilities", f"{flags} --format json").json["populations"][0]["rule"]
    assert (rule["downsample_by"], rule["solved"]) == ("informed", [-1, 2, 3, 2])
    assert (rule["batch_size"], rule["drop_remainder"]) == (2, False)
    cells = on_errors("probabilities", f"{BATCHES} --format csv").column("rule")
    assert cells[0] == "batch_size=3; drop_remainder=True"


def test_survival_by_generation(on_errors):
    flags = "--batch-size 2 --redraw generation --threshold 0.5 --format json"
    [found] = on_errors("survival", flags).json["populations"]
    survival = [round(each["survival"], 5) for each in found["individuals"]]
    assert survival == [0.64583, 0.25423, 0.32292, 0.32292, 0.57715]
    assert found["redraw"] == "generation"
    assert found["summary"]["effective_parents"] == found["summary"]["effective_parents_high"]
    table = on_errors("survival", "--downsample 0.5 --summary").out
    assert "effective parents  largest probability  entropy" in table


def test_what_could_mislead_is_pointed_out(on_errors):
    assert "average over generations" in on_errors("probabilities", f"{INFORMED} --summary").err
    assert "average over" not in on_errors("probabilities", "--summary").err
    assert "a say in an informed sample" in on_errors("filter", INFORMED).err


def test_an_explanation_names_the_batches(run):
    told = run("explain named.csv ann --batch-size 3").out
    assert "a + b + c  3 " in told
    assert (
        "any of 3 distinct batchings"
        in run("explain named.csv dan --batch-size 2 --tie-break 0,0,0,1").out
    )


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("encode", f"0 {BATCHES}", "a model cannot take --batch-size"),
        ("explain", f"0 {INFORMED} --proof p.jsonl", "a proof cannot take --downsample-by"),
        ("filter", f"{BATCHES} --proof p.jsonl", "use 'lexprob filter', or use 'lexprob prob"),
        ("probabilities", "--batch-size 2 --depth 2", "--batch-size does not combine with --depth"),
        ("probabilities", "--solved 0", "--solved needs --downsample-by informed"),
    ],
)
def test_refusals_name_the_flags(on_errors, command, flags, words):
    assert words in on_errors(command, flags, code=1).err


def test_a_proof_does_not_pass_for_one_under_a_scheme(on_errors):
    on_errors("filter", "--downsample 0.5 --proof p.jsonl")
    assert "downsample_by is not that" in on_errors("verify", f"p.jsonl {INFORMED}", code=1).out
    on_errors("verify", "p.jsonl --downsample 0.5 --downsample-by random")

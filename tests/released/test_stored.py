"""What a release wrote keeps its meaning: results as JSON and CSV, and exported models.

The folder of a release holds its inputs, and the files that its own command wrote when this module
was run as a program. They are never rewritten.
"""

import csv
import json
import os
from pathlib import Path

import pytest

import lexprob
from lexprob._cli.entry import main

FOLDER = Path(__file__).parent / "f0e1e96"
RESULTS = {
    "probabilities": "probabilities scores.csv --fractions",
    "probabilities-summary": "probabilities log.csv --epsilon mad --summary",
    "survival": "survival scores.csv --generations 2 --threshold 0.5",
    "survival-cohorts": "survival log.csv --generation 0 --cohorts 2",
    "interactions": "interactions scores.csv --epsilon mad --minimize",
    "filter": "filter log.csv --priority 0,1 --tie-break push-program-size",
    "explain-yes": "explain scores.csv dee --epsilon 1 --epsilon-chance 1/2",
    "explain-no": "explain scores.csv dee",
}
SAMPLED = "probabilities scores.csv --method sampling --samples 1e5 --precision 0.05 --seed 1"
# Each model asks about the individual ada, who can win under its rule.
MODELS = {
    "truncated": ("--depth 2", {"depth": 2}),
    "madcap": ("--epsilon 1 --epsilon-chance 0.5", {"epsilon": 1, "epsilon_chance": 0.5}),
}
KINDS = {"cnf": "dimacs", "pbtxt": "cpsat"}


def load(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())
    return [
        {column: as_number(cell) for column, cell in row.items()}
        for row in csv.DictReader(path.read_text().splitlines())
    ]


def as_number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def assert_holds(today, released, place="the document"):
    """Check that `today` has all that was `released`. It may have further keys."""
    if isinstance(released, dict):
        assert released.keys() <= today.keys(), place
        # A reason is for people, and may be reworded.
        for key in released.keys() - {"lexprob_version", "reason"}:
            assert_holds(today[key], released[key], f"{place}, {key}")
    elif isinstance(released, list):
        assert len(today) == len(released), place
        for index, pair in enumerate(zip(today, released, strict=True)):
            assert_holds(*pair, f"{place}, {index}")
    elif isinstance(released, float):
        assert today == pytest.approx(released, rel=1e-12), place
    else:
        assert (today, type(today)) == (released, type(released)), place


@pytest.fixture
def write_again(tmp_path, monkeypatch):
    """Return a function that gives what a command writes today, and what the release wrote."""
    monkeypatch.chdir(FOLDER)

    def write(command, name):
        assert main([*command.split(), "-o", str(tmp_path / name)]) == 0
        return load(tmp_path / name), load(FOLDER / name)

    return write


@pytest.mark.parametrize("ending", ["json", "csv"])
@pytest.mark.parametrize("name", RESULTS)
def test_every_key_and_column_keeps_its_value(write_again, name, ending):
    today, released = write_again(RESULTS[name], f"{name}.{ending}")
    assert_holds(today, released)
    if ending == "csv":
        assert [column for column in today[0] if column in released[0]] == list(released[0])


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_estimates_keep_their_keys_and_agree_within_their_intervals(write_again, ending):
    today, released = write_again(SAMPLED, f"sampled.{ending}")
    lines = today, released
    if ending == "json":
        [new], [old] = today["populations"], released["populations"]
        lines = new["individuals"], old["individuals"]
        parents = old["summary"].pop("effective_parents")
        assert new["summary"]["effective_parents"] == pytest.approx(parents, rel=0.1)
    # A seed repeats the draws only within one version.
    for new, old in zip(*lines, strict=True):
        assert max(new["low"], old.pop("low")) <= min(new["high"], old.pop("high"))
        assert new["probability"] == pytest.approx(old.pop("probability"), rel=0.1)
    assert_holds(today, released)


@pytest.mark.parametrize("ending", KINDS)
@pytest.mark.parametrize("name", MODELS)
def test_a_model_of_format_2_still_gives_a_witness(tmp_path, name, ending):
    from solvers.test_encodings import survivors, witness

    (flags, rule), text = MODELS[name], (FOLDER / f"{name}.{ending}").read_text()
    scores = lexprob.read_scores(FOLDER / "scores.csv").scores.tolist()
    assert text.splitlines()[0].endswith("lexprob model format 2")
    assert 0 in survivors(scores, witness(text, KINDS[ending]), rule)

    def legend(text):
        return [line for line in text.splitlines() if line[1:3] == " '"]

    today = tmp_path / f"today.{ending}"
    assert main(["encode", str(FOLDER / "scores.csv"), "ada", *flags.split(), f"-o{today}"]) == 0
    assert legend(text) == legend(today.read_text())


if __name__ == "__main__":
    os.chdir(FOLDER)
    for name, command in (RESULTS | {"sampled": SAMPLED}).items():
        for ending in ("json", "csv"):
            assert main([*command.split(), "-o", f"{name}.{ending}"]) == 0
    for name, (flags, _) in MODELS.items():
        for ending in KINDS:
            assert main(f"encode scores.csv ada {flags} -o {name}.{ending}".split()) == 0

"""--proof and `lexprob verify`."""

import gzip
import json
import lzma
from pathlib import Path

import pytest
from solvers import problems

import lexprob
from lexprob._cli.parsing import proofs


def lines(path):
    return Path(path).read_text().splitlines()


def test_filter_proves_everyone_with_one_line_for_clones(run):
    assert "Wrote 3 proofs to p.jsonl" in run("filter named.csv --proof p.jsonl").err
    found = list(map(json.loads, lines("p.jsonl")))
    assert [(x["individual"], x["selectable"]) for x in found] == [(0, True), (1, True), (3, False)]
    assert all(lexprob.verify(lexprob.read_scores("named.csv"), proof) for proof in found)
    assert run("verify named.csv p.jsonl").out.splitlines() == [
        "named.csv: proved that 3 of 4 individuals can be selected, and 1 never.",
        "  Higher is better. Rule: plain.",
        "All 3 proofs hold.",
    ]


def test_explain_proves_one_and_verify_says_who_has_none(run):
    run("explain named.csv bob --epsilon 1 --proof p.json.gz")
    out = run("verify named.csv p.json.gz").out
    assert "No proof holds for 2 individuals: ann, dan." in out
    assert "Rule: epsilon=1." in out


def test_the_first_bad_step_is_named(run):
    run("filter named.csv --proof p.jsonl")
    Path("other.csv").write_text(Path("named.csv").read_text().replace("dan,1,1,0", "dan,3,1,0"))
    out = run("verify other.csv p.jsonl", code=1).out.splitlines()
    assert (
        out[0]
        == "Line 1 (individual ann) does not hold: step 1: criterion 0 removes the individual."
    )
    assert out[1] == "Line 3 (individual dan) does not hold: the closure is not stuck."
    assert out[-1] == "2 of 3 proofs did not hold."


def test_a_damaged_line_costs_no_other_its_check(run):
    run("filter named.csv --proof p.jsonl")
    first, *rest = lines("p.jsonl")
    damaged = [first[:30], "[" * 100_000, '"text"', "[1]", "", *rest]
    Path("p.jsonl").write_text("\n".join(damaged))
    out = run("verify named.csv p.jsonl", code=1).out
    assert "Line 1 does not hold: it is no whole line of JSON" in out
    assert "No proof holds for 1 individual: ann." in out
    assert "4 of 6 proofs did not hold." in out


def test_an_empty_an_endless_or_a_broken_file_is_a_failure(run, monkeypatch):
    Path("p.jsonl").write_text("")
    assert "There is no proof to check." in run("verify named.csv p.jsonl", code=1).out
    Path("p.jsonl").write_bytes(gzip.compress(b" " * 10**6)[:-20])
    assert "damaged or cut short" in run("verify named.csv p.jsonl", code=1).err
    monkeypatch.setattr(proofs, "_LONGEST_LINE", 1000)
    assert "line 1 has over 1,000 characters" in run("verify named.csv p.jsonl", code=1).err


@pytest.mark.parametrize("pack", [lzma.compress, lambda data: data.decode().encode("utf-16")])
def test_a_file_that_other_tools_have_saved(run, pack):
    run("filter named.csv --proof p.jsonl")
    Path("p.jsonl").write_bytes(pack(Path("p.jsonl").read_bytes().replace(b"\n", b"\r\n")))
    assert "All 3 proofs hold." in run("verify named.csv p.jsonl").out


def test_flags_for_the_rule_must_match_the_proofs(run):
    flags = "--minimize --epsilon 1/3 --weights 1,2,0.5"
    run(f"filter named.csv {flags} --proof p.jsonl")
    run(f"verify named.csv p.jsonl {flags}")
    assert (
        "whose epsilon is not that of the flags"
        in run("verify named.csv p.jsonl --epsilon 1", code=1).out
    )


def test_generations_and_files_keep_their_proofs_apart(run):
    run("filter log.csv named.csv --proof p.jsonl")
    out = run("verify log.csv p.jsonl").out
    assert "log.csv [0]: proved that 2 of 3" in out
    assert "log.csv [1]: proved that 2 of 2" in out
    assert "Left unchecked: 3 proofs for named.csv." in out
    assert "All 2 proofs hold." in run("verify log.csv p.jsonl --generation 1.0").out
    assert "All 3 proofs hold." in run("verify", Path("named.csv").resolve(), "p.jsonl").out
    Path("moved.csv").write_text(Path("named.csv").read_text())
    assert "Pick some with --source." in run("verify moved.csv p.jsonl", code=1).out
    run("verify moved.csv p.jsonl --source named.csv")
    run("filter log.csv --tie-break push-program-size --proof p.jsonl")
    assert "proved that 1 of 3" in run("verify log.csv p.jsonl --tie-break push-program-size").out
    assert "for none of the populations" in run("verify named.csv p.jsonl", code=1).out


def test_verdicts_without_their_proofs_are_counted(run, monkeypatch):
    def run_out_of_time(*_):
        raise lexprob.LimitExceeded("the time is up", limit="time")

    monkeypatch.setattr("lexprob._decide.rows.Decider._argue", run_out_of_time)
    done = run("filter named.csv --proof p.jsonl --format csv", code=3)
    assert done.column("selectable") == ["true", "true", "true", "false"]
    assert "the work ended before 1 verdict had a proof" in done.err
    assert "time limit" in run("verify named.csv p.jsonl --time-limit 1e-9", code=3).err


def test_a_limit_keeps_the_proofs_so_far(run):
    scores = problems.compact_population(problems.pigeonhole(14))
    Path("hard.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in scores))
    done = run("filter hard.csv --epsilon 1 --time-limit 3 --proof p.jsonl --format csv", code=3)
    assert done.column("selectable")[0] == ""
    assert "No proof holds for " in run("verify hard.csv p.jsonl").out
    run("explain hard.csv 0 --epsilon 1 --time-limit 0.01 --proof none.json", code=3)
    assert not Path("none.json").exists()


@pytest.mark.parametrize("command", ["filter named.csv", "explain named.csv ann"])
def test_proofs_overwrite_nothing(run, command):
    assert "would overwrite an input" in run(f"{command} --proof named.csv", code=1).err
    assert "would both write to" in run(f"{command} --proof -", code=1).err
    assert "cannot write .xlsx" in run(f"{command} --proof p.xlsx", code=1).err

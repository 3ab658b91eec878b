"""The commands filter, explain, encode and reduce."""

import itertools
from fractions import Fraction
from pathlib import Path

import enumeration
import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import lexprob
from lexprob._solvers import back_ends
from lexprob.reductions import sat_to_epsilon_lexicase

RULES = {
    "": {},
    "--minimize --weights 0,1,2": {"maximize": False, "weights": [0, 1, 2]},
    "--depth 2 --tie-break 1,2,1,3,1,2,2": {"depth": 2, "tie_break": [1, 2, 1, 3, 1, 2, 2]},
    "--epsilon 1": {"epsilon": 1},
    "--epsilon 1 --epsilon-chance 0.5": {"epsilon": 1, "epsilon_chance": 0.5},
    "--epsilon mad --epsilon-mode static": {"epsilon": "mad", "epsilon_mode": "static"},
    "--epsilon mad --epsilon-mode dynamic": {"epsilon": "mad", "epsilon_mode": "dynamic"},
}


def random_file(seed):
    scores = np.random.default_rng(seed).integers(5, size=(7, 3))
    np.savetxt("s.csv", scores, fmt="%d", delimiter=",")
    return scores.tolist()


@pytest.mark.parametrize("flags", RULES)
def test_filter_and_explain_agree_with_enumeration(run, flags):
    scores, rule = random_file(1), RULES[flags]
    expected = [p > 0 for p in enumeration.probabilities(scores, **rule)]
    found = run(f"filter s.csv --format csv {flags}").column("selectable")
    assert found == [str(yes).lower() for yes in expected]
    for i, yes in enumerate(expected):
        story = run(f"explain s.csv {i} --format json {flags}").json
        assert story["selectable"] is yes
        assert ("is selectable" if yes else "never") in run(f"explain s.csv {i} {flags}").out
        assert run(f"explain s.csv {i} --format csv {flags}").column("selectable")[0] == found[i]
        if yes:
            left = enumeration.survivors(scores, story["order"], story["used_epsilon"], **rule)
            assert i in story["survivors"] == list(left)
        else:
            assert story["reason"]


@pytest.mark.parametrize("solver", ["sat", "cpsat"])
def test_a_named_solver(run, solver):
    done = run(f"filter helper.csv --epsilon 1 --format csv --solver {solver}")
    assert done.column("selectable") == ["true", "false", "true"]


def test_an_unknown_solver_lists_the_known_ones(run):
    assert "cpsat" in run("filter helper.csv --solver oracle", code=2).err


@pytest.mark.parametrize("flags", ["", "--weights 0,1,2", "--depth 2", "--ties distinct"])
@pytest.mark.parametrize("seed", range(3))
def test_without_epsilon_the_kept_rows_keep_their_odds(run, flags, seed):
    random_file(seed)
    assert "Warning" not in run(f"filter s.csv --keep kept.csv {flags}").err

    def odds(file):
        done = run(f"probabilities {file} --fractions --format csv {flags}")
        return dict(zip(done.column("individual"), done.column("fraction"), strict=True))

    assert odds("kept.csv") == {name: p for name, p in odds("s.csv").items() if p != "0"}


def test_with_epsilon_dropping_rows_comes_with_a_warning(run):
    assert "can change the others' odds" in run("filter helper.csv --epsilon 1 --keep k.csv").err
    assert "MAD" in run("filter named.csv --epsilon mad --keep k.csv").err
    assert "Warning" not in run("filter helper.csv --epsilon 0,0 --keep k.csv").err


def test_kept_rows_read_back_exactly(run):
    Path("s.csv").write_text(f'name,a,b\n"x, y",1/3,{2**70}\nz,inf,0.1\nw,0,0\n')
    run("filter s.csv --keep kept.csv.gz")
    kept = lexprob.read_scores("kept.csv.gz")
    assert (kept.names, kept.criteria) == (["x, y", "z"], ["a", "b"])
    assert kept.scores.tolist() == [[Fraction(1, 3), 2**70], [float("inf"), 0.1]]


def test_kept_rows_of_a_log_keep_their_generation_and_tie_break(run):
    flags = "--minimize --tie-break push-program-size"
    run(f"filter log.csv {flags} --keep kept.csv")
    again = run(f"filter kept.csv {flags} --group-by generation --format csv")
    assert again.column("group") == ["0", "1", "1"]
    assert again.column("individual") == ["1", "0", "1"]


def test_a_time_out_is_never_a_no(run):
    rng = np.random.default_rng(0)
    clauses = (rng.integers(1, 9, size=(30, 3)) * rng.choice([-1, 1], size=(30, 3))).tolist()
    CNF(from_clauses=clauses).to_file("f.cnf")
    run("reduce f.cnf -o p.csv")
    flags = "--epsilon 0.1 --solver sat --time-limit 1e-6"
    assert run(f"explain p.csv 0 {flags} --format json", code=3).json["selectable"] is None
    assert "undecided" in run(f"explain p.csv 0 {flags}", code=3).out
    assert "false" not in run(f"filter p.csv {flags} --format csv", code=3).column("selectable")


def test_filter_keeps_the_verdicts_reached_in_time(run, monkeypatch):
    find_witness, calls = back_ends.lazy.run, itertools.count()

    def solve_two(*question):
        if next(calls) >= 2:
            raise question[4].exceeded("time")
        return find_witness(*question)

    monkeypatch.setattr(back_ends.lazy, "run", solve_two)
    flags = "--epsilon 1 --solver sat --threads 1"
    done = run(f"filter helper.csv {flags} --format csv --keep k.csv", code=3)
    found = done.column("selectable")
    assert found.count("") == 1
    assert all(a in ("", b) for a, b in zip(found, ["true", "false", "true"], strict=True))
    assert "1 individual undecided" in done.err
    assert lexprob.read_scores("k.csv").names == [str(i) for i in range(3) if found[i] != "false"]


def test_explain_shows_steps_and_blockers_by_name(run):
    win = run("explain named.csv bob").out
    assert "bob (index 1) is selectable" in win
    assert "It shares the win with cat." in win
    assert "below, and no criterion can come first." in run("explain named.csv dan").out
    blockers = run("explain named.csv dan --format json").json["blockers"]
    assert blockers
    assert all(one["rival_score"] > one["score"] for one in blockers)
    assert {one["rival"] for one in blockers} <= {"ann", "bob", "cat"}


def test_a_name_comes_before_an_index(run):
    Path("r.csv").write_text('"","a","b"\n"1",1,0\n"2",0,1\n"3",0,0\n')
    named = run("explain r.csv 2 --format json")
    assert named.json["index"] == 1
    assert "--by index" in named.err
    assert run("explain r.csv 2 --by index --format json").json["index"] == 2
    assert run("explain r.csv 0 --format json").json["individual"] == "1"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("named.csv 4", "from 0 to 3"),
        ("named.csv -1", "no individual"),
        ("named.csv eve", "ann, bob"),
        ("named.csv 0 --by name", "no individual"),
        ("twins.csv x", "(0, 1)"),
        ("log.csv 0", "--generation"),
    ],
)
def test_an_unclear_individual(run, arguments, words):
    Path("twins.csv").write_text("name,a,b\nx,1,0\nx,0,1\n")
    assert words in run(f"explain {arguments}", code=1).err


@pytest.mark.parametrize(("who", "expected"), [(0, True), (1, False), (2, True)])
def test_encoded_models_solve_to_the_answer(run, who, expected):
    run(f"encode helper.csv {who} --epsilon 1 -o model.cnf")
    with Solver(bootstrap_with=CNF(from_file="model.cnf")) as solver:
        assert solver.solve() is expected
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    run(f"encode helper.csv {who} --epsilon 1 -o model.pbtxt")
    model = cp_model.CpModel()
    assert model.proto.parse_text_format(Path("model.pbtxt").read_text())
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == (cp_model.OPTIMAL if expected else cp_model.INFEASIBLE)


@pytest.mark.parametrize("flag", ["", "--compact"])
@pytest.mark.parametrize(
    ("formula", "satisfiable"),
    [
        ("p cnf 2 2\n1 2 0\n-1 0\n%\n0\n", True),
        ("p cnf 1 2\n1 0\n-1 0\n", False),
        ("p cnf 0 0\n", True),
        ("p cnf 1 1\n0\n", False),
    ],
)
def test_reduce_names_a_command_that_settles_the_formula(run, formula, satisfiable, flag):
    Path("f.cnf").write_text(formula)
    advice = run(f"reduce f.cnf {flag} -o p.csv.gz").err.splitlines()[-1].removeprefix("  lexprob")
    assert run(advice, "--format", "json").json["selectable"] is satisfiable


def test_a_compact_population_reads_back_whole(run):
    rng = np.random.default_rng(0)
    for variables, count in itertools.product((1, 2, 3, 8), (1, 2, 3, 5, 30)):
        shape = (count, rng.integers(1, 4))
        clauses = (rng.integers(1, variables + 1, shape) * rng.choice([-1, 1], shape)).tolist()
        CNF(from_clauses=clauses).to_file("f.cnf")
        run("reduce f.cnf --compact -o p.csv")
        expected = sat_to_epsilon_lexicase(clauses, compact=True).scores
        assert lexprob.read_scores("p.csv").scores.tolist() == expected.tolist()


def test_reduce_refuses_bad_and_huge_formulas(run):
    Path("f.cnf").write_text("p cnf 2 1\n1 x 0\n")
    assert "line 2" in run("reduce f.cnf", code=1).err
    Path("f.cnf").write_text("p cnf 9000000 1\n9000000 0\n")
    assert "use --compact or" in run("reduce f.cnf", code=3).err
    assert "or use a smaller formula" in run("reduce f.cnf --compact", code=3).err

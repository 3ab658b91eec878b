"""Every piece of the reader's advice, once followed, gives the right population and no warning."""

import ast
import runpy
import shlex
import sys
import warnings
from pathlib import Path

import cases
import numpy as np
import pytest

from lexprob import read_populations, read_scores
from lexprob._cli.parsing.inputs import reading_options
from lexprob._cli.parsing.parser import parse
from lexprob._files import size
from lexprob._files.advice import Remedy

CASES = runpy.run_path(str(Path(__file__).with_name("advice_cases.py")))["CASES"]
SOURCES = sorted((cases.ROOT / "src/lexprob/_files").glob("**/*.py"))


@pytest.fixture
def draw(monkeypatch):
    """Return a function that makes a call, and gives the one remedy in which it says some words."""
    made, init = [], Remedy.__init__

    def recording(remedy, words, **options):
        init(remedy, words, **options)
        caller = sys._getframe(1)
        remedy.site = (Path(caller.f_code.co_filename).name, caller.f_lineno)
        made.append(remedy)

    def draw(words, read, *arguments, **options):
        made.clear()
        try:
            with warnings.catch_warnings(action="ignore"):
                said = " ".join(read(*arguments, **options)[0].notes)
        except ValueError as error:
            said = str(error)
        found = {str(x): x for x in made if words in str(x) and str(x) in said}
        assert len(found) == 1, said
        return found.popitem()[1]

    monkeypatch.setattr(Remedy, "__init__", recording)
    return draw


def set_limits(monkeypatch, limits):
    for unit, most in limits.items():
        if unit == "memory":
            monkeypatch.setattr(size, "usable_memory", lambda most=most: 2 * most)
        else:
            monkeypatch.setitem(size.LIMITS, unit, most)


def as_flags(options):
    return shlex.split(Remedy("", **options).flags)


def assert_reads(path, options, scores):
    with warnings.catch_warnings(action="error"):
        found = [population.scores.tolist() for population in read_populations(path, **options)]
    np.testing.assert_equal(found, scores if isinstance(scores[0][0], list) else [scores])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.words)
def test_following_it_gives_the_right_population(case, draw, save, monkeypatch):
    set_limits(monkeypatch, case.limits)
    path = save(case.content)
    remedy = draw(case.words, read_populations, path, **case.given)
    advised = {
        option: value[case.choice] if isinstance(value, tuple) else value
        for option, value in remedy.options.items()
    }
    assert {option for option, value in advised.items() if value is ...} <= case.filled.keys()
    advised |= case.filled
    if case.edited is not None:
        path = save(case.edited)

    assert_reads(path, case.given | advised, case.scores)
    # On the command line, the new flags come after those that were there.
    given = {option: x for option, x in case.given.items() if option not in case.filled}
    args = parse(["inspect", str(path), *as_flags(given), *as_flags(advised)])
    assert_reads(path, reading_options(args), case.scores)


def follow_the_advice_on_several_populations(draw, save):
    path = save("gen,a,b\n0,5,7\n0,3,9\n1,1,2\n")
    assert len(read_populations(path)) == 2
    yield draw("read them all", read_scores, path)
    assert read_scores(path, generation=1).scores.tolist() == [[1, 2]]
    yield draw("pick one", read_scores, path)
    pattern = str(save("gen,a,b\n0,5,7\n", "run-1.csv").with_name("run-{gen}.csv"))
    assert read_scores(pattern.replace("{gen}", "{run}")).keys == {"run": 1, "gen": 0}
    yield draw("another name", read_populations, pattern)


def test_no_advice_is_left_unfollowed(draw, save):
    followed = {remedy.site for remedy in follow_the_advice_on_several_populations(draw, save)}
    for case in CASES:
        with pytest.MonkeyPatch.context() as patch:
            set_limits(patch, case.limits)
            followed.add(draw(case.words, read_populations, save(case.content), **case.given).site)
    calls = [
        (path.name, node.lineno)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Remedy"
    ]
    assert len(calls) == len(set(calls)) > 50
    assert sorted(set(calls) - followed) == []


def test_no_flag_is_advised_but_by_a_remedy():
    for path in (path for path in SOURCES if path.name != "advice.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        texts = [node.value for node in nodes if isinstance(getattr(node, "value", 0), str)]
        assert [text for text in texts if " --" in text] == [], path.name


@pytest.mark.parametrize("content", ["a,b\n1,x\n2,3\n", "name,a\nx,1\nx,2\ny,3\n"])
def test_warnings_and_refusals_point_to_inspect(read, content):
    with warnings.catch_warnings(action="error"), pytest.raises(Exception, match="lexprob inspect"):
        read(content)

"""`summarize`: its sources, its columns, and what it passes to the question."""

import functools
import gc
import inspect
import weakref
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lexprob
from lexprob import summarize
from lexprob._arguments import SummaryPrecision
from lexprob._batch import asking, sources
from lexprob._machine import usable_cores, usable_memory

pytestmark = pytest.mark.filterwarnings("error")

STACK = np.random.default_rng(1).integers(4, size=(4, 6, 5))
PARENTS = [1 / (lexprob.probabilities(scores) ** 2).sum() for scores in STACK]
QUESTIONS = ["estimate", "survival", "interactions", "case_depth", "influence"]
FACTS = ["exact", "precision_reached", "confidence", "direction", "rule"]


def frame_of(**keys):
    """Return the stack as one frame. Each key has a value per population."""
    scores = pd.DataFrame(STACK.reshape(-1, 5), columns=[f"t{c}" for c in range(5)])
    repeated = {k: pd.Series(v).repeat(6).reset_index(drop=True) for k, v in keys.items()}
    return pd.concat([pd.DataFrame(repeated), scores], axis=1)


@pytest.fixture
def pattern(tmp_path):
    """Two runs of two generations each."""
    whole = frame_of(generation=[0, 1, 0, 1])
    whole[:12].to_csv(tmp_path / "plain-1.csv", index=False)
    whole[12:].to_csv(tmp_path / "sampled-2.csv", index=False)
    return f"{tmp_path}/{{treatment}}-{{replicate}}.csv"


def recording(calls):
    def question(scores, **options):
        calls.append(options)
        return lexprob.estimate(scores, **options)

    return question


@pytest.mark.parametrize(
    "source",
    [
        STACK,
        STACK.tolist(),
        list(STACK),
        [list(scores) for scores in STACK],
        [STACK[:3], [STACK[3].tolist()]],
        [lexprob.Population(scores, [], []) for scores in STACK],
        [pd.DataFrame(scores).add_prefix("t") for scores in STACK],
        frame_of(generation=range(4)),
    ],
)
def test_every_form_of_many_populations(source):
    assert summarize(source)["effective_parents"].tolist() == pytest.approx(PARENTS)


@pytest.mark.parametrize(
    "source",
    [
        STACK[0],
        STACK[0].tolist(),
        list(STACK[0]),
        lexprob.Population(STACK[0], [], []),
        pd.DataFrame(STACK[0]).add_prefix("t").to_dict("records"),
        pd.DataFrame(STACK[0]).add_prefix("t").to_records(index=False),
    ],
)
def test_every_form_of_one_population(source):
    assert summarize(source)["effective_parents"].tolist() == pytest.approx(PARENTS[:1])


def test_a_pattern_gives_keys_and_then_the_summary(pattern):
    table = summarize(pattern)
    summary = lexprob.estimate(STACK[3]).summary()
    keys = ["treatment", "replicate", "generation"]
    assert list(table) == [*keys, *summary, *FACTS, "source", "error"]
    last = table.iloc[3]
    assert last[keys].tolist() == ["sampled", 2, 1]
    assert last[list(summary)].to_dict() == summary
    assert last[["exact", "direction", "rule"]].tolist() == [True, "maximize", "plain"]
    assert last["source"].endswith("sampled-2.csv")
    assert table[["error", "confidence"]].isna().all(axis=None)
    assert table.dtypes[["replicate", "individuals", "exact"]].tolist() == ["int64"] * 2 + [bool]


@pytest.mark.parametrize("kind", [list, iter, pd.Series, lambda paths: np.array(paths, str)])
def test_several_paths(pattern, kind):
    table = summarize(kind(sorted(Path(pattern).parent.iterdir())), columns="t0:t4")
    assert table["effective_parents"].tolist() == pytest.approx(PARENTS)


def test_no_population_gives_the_columns_alone():
    assert list(summarize([])) == list(summarize(STACK))
    assert summarize(iter([])).empty


@pytest.mark.parametrize(
    "values",
    [
        pd.Categorical(list("dcba"), list("zabcd"), ordered=True),
        pd.cut([1, 2, 3, 4], 4),
        pd.date_range("2020-01-01", periods=4, unit="s"),
        pd.date_range("2020-01-01", periods=4, tz="Europe/Paris"),
        pd.period_range("2020-01", periods=4, freq="M"),
        pd.to_timedelta([1, 2, 3, 4], unit="h"),
        np.int8([1, 2, 3, 4]),
        np.float32([0.1, 0.2, 0.3, 0.4]),
        pd.array([1, 2, 3, 4], "UInt16"),
        ["007", "7", "8", "9"],
    ],
    ids=lambda values: str(pd.Series(values).dtype),
)
@pytest.mark.parametrize("is_index", [False, True])
def test_a_key_keeps_its_dtype(values, is_index):
    frame = frame_of(arm=values)
    table = summarize(frame.set_index("arm") if is_index else frame, by="arm")
    pd.testing.assert_series_equal(table["arm"], pd.Series(values, name="arm"))


def test_frames_whose_categories_differ_lose_no_key():
    frames = [frame_of(arm=pd.Categorical(list(labels))) for labels in ("abcd", "wxyz")]
    assert "".join(summarize(frames, by="arm")["arm"]) == "abcdwxyz"


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_frames_of_other_libraries(convert):
    frame = frame_of(arm=list("aabb"), run=[1, 2, 1, 2])
    assert summarize(convert(frame), by=["arm", "run"]).equals(summarize(frame, by="arm,run"))


def test_a_key_named_like_a_column_gets_a_prefix():
    table = summarize(frame_of(rule=list("abcd"), error=[1] * 4), group_by=["rule", "error"])
    assert table.iloc[1][["key_rule", "key_error", "rule"]].tolist() == ["b", 1, "plain"]


@pytest.mark.parametrize("name", QUESTIONS)
def test_each_question_gives_its_summary_and_settings(name):
    question, rule = getattr(lexprob, name), {"maximize": False, "epsilon": "mad"}
    found = question(STACK[1], **rule)
    row = summarize(STACK, question=question, **rule).iloc[1]
    settings = found.settings or {}
    assert list(row.index) == [*found.summary(), *FACTS, *settings, "source", "error"]
    for key, value in (found.summary() | settings).items():
        assert pd.isna(row[key]) if value is None else row[key] == pytest.approx(value)
    assert row[["direction", "rule"]].tolist() == ["minimize", "epsilon=mad"]


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_function_may_pass_on_every_keyword_of_a_question(name):
    keywords = set(inspect.signature(getattr(lexprob, name)).parameters) - {"scores", "rule"}
    assert keywords <= asking.QUESTION_KEYWORDS


def test_options_override_a_partial():
    question = functools.partial(lexprob.survival, generations=2, selections=3, threads=1)
    table = summarize(STACK[0], question=question, selections=4)
    assert table.loc[0, ["generations", "selections"]].tolist() == [2, 4]


def test_a_function_without_keywords_gets_the_population_with_its_direction():
    population = lexprob.Population(STACK[0], [], [], maximize=False)
    table = summarize(population, question=lambda scores: lexprob.estimate(scores))
    assert table.loc[0, "direction"] == "minimize"


@pytest.mark.parametrize(("given", "expected"), [({}, 0.02), ({"precision": 0.1}, 0.1)])
def test_the_precision_is_that_of_the_summary(given, expected):
    calls = []
    summarize(STACK[0], question=recording(calls), **given)
    assert (calls[0]["precision"], type(calls[0]["precision"])) == (expected, SummaryPrecision)


def test_estimates_are_marked_and_precise_enough():
    table = summarize(STACK, try_exact=False, samples=10**6, seed=1, confidence=0.999)
    assert not table["exact"].any()
    assert table["precision_reached"].all()
    assert (table["confidence"] == 0.999).all()
    assert table["effective_parents"].tolist() == pytest.approx(PARENTS, rel=0.02)
    assert (table["effective_parents_low"] <= PARENTS).all()
    assert (table["effective_parents_high"] >= PARENTS).all()


def test_no_precision():
    table = summarize(STACK[0], try_exact=False, samples=10, precision=None)
    assert table["precision_reached"].isna().all()


def test_a_sampled_figure_is_not_exact_beside_exact_values(monkeypatch):
    summary = {"entropy": 1.0, "entropy_low": 0.9, "entropy_high": 1.1}
    monkeypatch.setattr(lexprob.Estimate, "summary", lambda self: summary)
    assert summarize(STACK[0]).loc[0, ["exact", "confidence"]].tolist() == [False, 0.95]


def test_rule_for_sees_the_keys_and_overrides_the_options(pattern):
    seen = []

    def rule_for(keys):
        seen.append(keys)
        return {"downsample": 0.4, "epsilon": 0} if keys["treatment"] == "sampled" else None

    table = summarize(pattern, rule_for=rule_for, epsilon=1)
    assert seen[1] == {"treatment": "plain", "replicate": 1, "generation": 1}
    assert table["rule"].tolist() == ["epsilon=1"] * 2 + ["downsample=0.4"] * 2
    expected = lexprob.estimate(STACK[3], downsample=0.4).summary()["entropy"]
    assert table.loc[3, "entropy"] == pytest.approx(expected)


def test_rule_for_may_complete_the_rule():
    table = summarize(STACK[0], downsample_by="informed", rule_for=lambda _: {"downsample": 0.4})
    assert table.loc[0, "rule"] == "downsample=0.4; downsample_by=informed"


def test_options_that_depend_on_the_population_pass_the_first_check():
    weights = {f"t{c}": c + 1 for c in range(5)}
    frame = frame_of(generation=range(4))
    assert summarize(frame, weights=weights, tie_break=range(6))["exact"].all()
    assert (summarize(frame, question=lexprob.survival, cohorts=2)["cohorts"] == 2).all()


@pytest.mark.parametrize(
    "make",
    [lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_an_executor_changes_nothing(pattern, make):
    def table(executor):
        options = {"try_exact": False, "samples": 50, "seed": np.random.default_rng(1)}
        return summarize(pattern, executor=executor, rule_for=lambda _: {"epsilon": 1}, **options)

    with make() as executor:
        assert table(executor).equals(table(None))


def test_each_call_gets_its_share_of_the_machine():
    calls = []
    with ThreadPoolExecutor(4) as pool:
        summarize(STACK[0], question=recording(calls), executor=pool)
        summarize(STACK[0], question=recording(calls), executor=pool, threads=3)
    assert [call["threads"] for call in calls] == [max(1, usable_cores() // 4), 3]
    assert calls[0]["memory_limit"] < usable_memory() / 4


def test_a_file_is_dropped_once_it_is_done(pattern, monkeypatch):
    read, references, alive = sources.read, [], []

    def watched(file, **options):
        gc.collect()
        alive.append(sum(reference() is not None for reference in references))
        contents = read(file, **options)
        references.extend(map(weakref.ref, contents.populations))
        return contents

    monkeypatch.setattr(sources, "read", watched)
    assert len(summarize([pattern] * 4)) == 16
    # Only the population that was answered last may still be held.
    assert max(alive) <= 1


def test_an_iterator_is_consumed_lazily_and_may_reuse_its_keys():
    calls, keys = [], {}

    def generations():
        for generation, scores in enumerate(STACK):
            assert len(calls) == generation
            keys["generation"] = generation
            yield replace(lexprob.Population(scores, [], []), keys=keys)

    table = summarize(generations(), question=recording(calls))
    assert table["generation"].tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("kind", [list, iter])
def test_progress_is_one_bar_over_the_populations(capsys, kind):
    calls = []
    summarize(kind(STACK), question=recording(calls), progress=True)
    assert " populations" in capsys.readouterr().err
    assert "progress" not in calls[0]

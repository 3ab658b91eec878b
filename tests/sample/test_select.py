import cases
import enumeration
import numpy as np
import pytest
from scipy.stats import binomtest

import lexprob


def check_frequencies(parents, chances):
    for wins, chance in zip(np.bincount(parents, minlength=len(chances)), chances, strict=True):
        assert binomtest(wins, len(parents), min(float(chance), 1)).pvalue > 1e-6


@pytest.mark.parametrize(
    ("k", "shift"),
    [(4000, 0), (4000, 2**60), (20_000, 0)],
    ids=["on raw scores", "on their ranks", "by roulette"],
)
@pytest.mark.parametrize("seed", range(2))
def test_frequencies_follow_enumeration_under_any_rule(k, shift, seed, either_path):
    for scores, rule in cases.random_cases(seed, 50):
        if isinstance(scores[0][0], int):
            scores = (np.array(scores) + shift).tolist()
        parents = lexprob.select(scores, k, seed=seed, redraw="selection", **rule)
        check_frequencies(parents, enumeration.probabilities(scores, **rule))


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"epsilon": 1},
        {"epsilon": 1, "epsilon_mode": "static", "epsilon_chance": 0.5},
        {"epsilon": "mad", "epsilon_mode": "dynamic", "depth": 3},
    ],
)
def test_frequencies_among_many_rows(rule):
    scores = np.random.default_rng(0).integers(0, 6, (300, 7))
    parents = np.concatenate([lexprob.select(scores, 4000, seed=s, **rule) for s in range(10)])
    check_frequencies(parents, lexprob.probabilities(scores, **rule))


@pytest.mark.parametrize("k", [3000, 30_000])
def test_the_seed_alone_settles_the_parents(k):
    scores = cases.evolved("median5-g5")
    first = lexprob.select(scores, k, seed=1, threads=1).tolist()
    assert lexprob.select(scores, k, seed=1, threads=3).tolist() == first
    assert lexprob.select(scores, k, seed=np.random.default_rng(1)).tolist() == first
    assert lexprob.select(scores, k, seed=2).tolist() != first


def scores_of_kind(kind, rng):
    whole = rng.integers(0, 12, (int(rng.integers(2, 400)), 5))
    if kind == "missing":
        return rng.choice(
            [np.nan, np.inf, -np.inf, 0, 1, 2.5], whole.shape, p=[*[0.1] * 3, 0.2, 0.2, 0.3]
        )
    return {
        "bytes": whole.astype(np.uint8),
        "bools": whole > 2,
        "spread": rng.integers(0, rng.choice([100, 130, 200, 5000]), whole.shape),
        "tenths": whole / 10,
        "narrow tenths": (whole / 10).astype(np.float32),
        "reals": rng.normal(size=whole.shape),
        "tiny": whole * 5e-324,
        "vast": (whole - 6) * 2.5e307,
        "strided": np.asfortranarray(whole.repeat(2, axis=0) / 10)[::-2, ::-1],
    }[kind]


@pytest.mark.parametrize(
    "kind",
    [
        *("bytes", "bools", "spread", "tenths", "narrow tenths"),
        *("reals", "tiny", "vast", "strided", "missing"),
    ],
)
def test_raw_scores_are_cut_just_where_their_ranks_are(kind, either_path, monkeypatch):
    """In a fixed order, everyone in the final pool is drawn, and no one else."""
    monkeypatch.setattr("lexprob._selecting.parents._MANY_PARENTS", 10**9)
    rng = np.random.default_rng(0)
    for _ in range(60):
        scores, order = scores_of_kind(kind, rng), rng.permutation(5)
        rule = {
            "maximize": (rng.random(5) < 0.5).tolist(),
            "priority": order.argsort().tolist(),
            "depth": int(rng.integers(1, 6)),
            "nan": "worst",
            "epsilon": ["mad", "mad", "mad", 0.3, 1, 0, np.inf][rng.integers(7)],
            "epsilon_mode": rng.choice(["semi-dynamic", "static"]).item(),
        }
        if rule["epsilon"] == "mad" and rng.random() < 0.6:
            rule["epsilon_mode"] = "dynamic"
        pool = lexprob.survivors(scores, order, **rule).tolist()
        assert np.unique(lexprob.select(scores, 30 * len(pool), seed=0, **rule)).tolist() == pool
        assert lexprob.select(scores, 1, seed=0, **rule)[0] in pool


def test_no_parents_and_bad_arguments():
    assert lexprob.select([], 0).tolist() == []
    with pytest.raises(ValueError, match="no individuals"):
        lexprob.select([], 1)
    with pytest.raises(ValueError, match="k must be at least 0"):
        lexprob.select([[1]], -1)
    with pytest.raises(TypeError, match="seed"):
        lexprob.select([[1]], 1, seed="one")
    with pytest.raises(lexprob.LimitExceeded, match="select fewer"):
        lexprob.select([[1]], 10**15)


@pytest.mark.parametrize("rule", [{}, {"maximize": False}, {"ties": "distinct"}])
def test_frequencies_where_few_are_best_anywhere(rule):
    scores = np.random.default_rng(0).integers(0, 300, (600, 5)) / 10
    scores[300:] = scores[:300][::-1]
    parents = lexprob.select(scores, 4000, seed=0, **rule)
    check_frequencies(parents, enumeration.probabilities(scores.tolist(), **rule))
    scores[400, 3] = np.nan
    with pytest.raises(ValueError, match="row 400, column 3"):
        lexprob.select(scores, 1, **rule)

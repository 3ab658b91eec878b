"""However the work is cut short, a likely individual is known as 1,000 selections would know it.

A meter that counts stands in for the clock. It promises a plan more work than it then allows, as a
clock does when a stage overruns.
"""

import functools

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob._driver.settings import Settings
from lexprob._meter import STEP, CountMeter
from lexprob._sample import chances, tally
from lexprob._sample.evidence import Evidence, blend

SELECTIONS = 1000
LIKELY = 0.02
# The work that is promised, in draws per row, and the shares of it after which the meter stops.
PROMISED = (1, 5, 12, 60, 400)
CUTS = (0, 0.005, 0.02, 0.04, 0.07, 0.15, 0.3, 0.6, 0.9, 1)


class CutMeter(CountMeter):
    """A meter whose work ends without notice, after the share `cut` of what it promised."""

    def __init__(self, budget, samples, cut):
        super().__init__(budget, samples)
        self.end = lambda: cut * samples * self.sample_size * STEP

    def left(self):
        return super().left() if self.spent() < self.end() else 0

    def grant(self, work, at_least=0):
        return super().grant(min(work, max(self.end() - self.spent(), 0)), at_least)


@functools.cache
def population(name):
    """Return scores, a rule, and the true chances from code that shares nothing with lexprob."""
    rng = np.random.default_rng(list(POPULATIONS).index(name))
    scores, rule = POPULATIONS[name](rng)
    return scores, rule, enumeration.by_pools(scores, **rule)


def near_copies(rng, individuals, criteria, levels):
    """Return mutants of one parent. Their pools shrink slowly, so guided draws take many steps."""
    scores = np.full((individuals, criteria), levels - 1)
    changed = rng.random(scores.shape) < 0.15
    return np.where(changed, rng.integers(0, levels, scores.shape), scores)


POPULATIONS = {
    "steep weights": lambda rng: (near_copies(rng, 40, 14, 2), {"weights": 3.0 ** np.arange(14)}),
    "epsilon": lambda rng: (rng.integers(0, 6, (40, 10)), {"epsilon": 1}),
    "both": lambda rng: (
        near_copies(rng, 40, 14, 6),
        {"epsilon": 1, "weights": 2.0 ** np.arange(14)},
    ),
    "evolved": lambda rng: (
        -cases.evolved("gcd-g30")[:150, :14].astype(int),
        {"epsilon": 1, "weights": 4.0 ** np.arange(14)},
    ),
}


def cut_estimates(
    monkeypatch, scores, rule, promised=PROMISED, cuts=CUTS, ask=lexprob.estimate, **options
):
    """Yield an estimate for each promise and each cut."""
    for seed, (samples, cut) in enumerate((s, c) for s in promised for c in cuts):
        meter = functools.partial(CutMeter, samples=samples, cut=cut)
        monkeypatch.setattr(Settings, "meter", staticmethod(meter))
        yield ask(scores, samples=1, seed=seed, try_exact=False, **options, **rule)


def assert_likely_are_known(runs, truth):
    likely = (truth >= LIKELY) & (truth < 1)
    error = np.sqrt(truth * (1 - truth) / SELECTIONS)[likely] + 1 / SELECTIONS
    value, low, high = np.array([[r.value, r.low, r.high] for r in runs]).swapaxes(0, 1)[
        ..., likely
    ]
    errors = (value - truth[likely]) / error
    assert np.abs(errors).max() < 4.5, "a value is far off"
    assert np.sqrt(np.mean(errors**2)) < 1, "the values are worse than the selections' own"
    assert ((high - low) / error).max() < 2 * 1.96 * 1.5, "an interval is far too wide"
    assert ((low <= truth[likely]) & (truth[likely] <= high)).mean() >= 0.9, "intervals miss"


@pytest.mark.parametrize("name", POPULATIONS)
@pytest.mark.parametrize("precision", [None, 0.01])
def test_at_any_cut_the_likely_are_known(monkeypatch, name, precision):
    scores, rule, truth = population(name)
    assert_likely_are_known(cut_estimates(monkeypatch, scores, rule, precision=precision), truth)


@pytest.mark.parametrize("name", POPULATIONS)
def test_so_is_their_survival_of_one_selection(monkeypatch, name):
    scores, rule, truth = population(name)
    runs = cut_estimates(monkeypatch, scores, rule, ask=lexprob.survival, selections=1)
    assert_likely_are_known(runs, truth)


def test_that_holds_under_any_rule(monkeypatch):
    held = []
    for scores, rule in cases.random_cases(7, 40, most_rows=12, most_columns=5):
        truth = np.array(enumeration.probabilities(scores, **rule), float)
        error = np.sqrt(truth * (1 - truth) / SELECTIONS) + 1 / SELECTIONS
        for found in cut_estimates(monkeypatch, scores, rule, [1, 40], [0, 0.1, 0.5]):
            assert (np.abs(found.value - truth) < 4.5 * error).all(), (scores, rule)
            assert (found.high - found.low < 6 * error)[truth >= LIKELY].all(), (scores, rule)
            held += ((found.low <= truth) & (truth <= found.high))[truth >= LIKELY].tolist()
    assert np.mean(held) >= 0.93


@pytest.mark.parametrize(
    ("ask", "options"),
    [
        (lexprob.survival, {"epsilon": 1}),
        (lexprob.survival, {"downsample": 0.5}),
        (lexprob.survival, {"cohorts": 2}),
        (lexprob.interactions, {}),
        (lexprob.interactions, {"epsilon": 1}),
    ],
)
def test_the_other_questions_keep_honest_intervals_at_any_cut(monkeypatch, ask, options):
    scores = np.random.default_rng(0).integers(0, 4, (8, 6))
    truth = ask(scores, time_limit=None, **options).value
    runs = list(cut_estimates(monkeypatch, scores, options, [1, 300], CUTS, ask=ask))
    assert not any(run.exact for run in runs)
    assert (
        np.mean([(run.low <= truth + 1e-12) & (truth <= run.high + 1e-12) for run in runs]) > 0.93
    )


def weigh_by_an_empty_run(guided, wins, rng):
    """The plain selections count only as far as a later run bears them out, and that is empty."""
    plain = Evidence.of_selections(wins)
    share = 0.01 / (0.02 + guided.draws / 4)
    return blend([(plain, share), (guided, 1 - share)])


def leave_out_the_first_selections(main, pilot, pilot_weight, estimate, rng):
    """Only the plain selections that came last count, and they may have had no time."""
    last = tally.Tally(main.wins * (main.wins.sum() > SELECTIONS), main.guided, main.learned)
    parts = [last.own_draws(estimate), (pilot.guided.evidence(), np.full(len(main.wins), 1e-9))]
    return blend([*parts, (Evidence.of_selections(last.wins), last.wins.sum() * estimate.chances)])


@pytest.mark.parametrize(
    ("name", "fault"),
    [("blend_unplanned", weigh_by_an_empty_run), ("blend_planned", leave_out_the_first_selections)],
)
@pytest.mark.parametrize("checked", [False, True])
def test_the_property_catches_a_planted_fault(monkeypatch, name, fault, checked):
    """The check against plain selections limits the harm, and the property still sees the rest."""
    monkeypatch.setattr(chances, name, fault)
    if not checked:
        monkeypatch.setattr(chances, "checked_by_plain", lambda found, plain: found)
    scores, rule, truth = population("both")
    with pytest.raises(AssertionError, match=r"far off|worse|too wide|miss"):
        assert_likely_are_known(cut_estimates(monkeypatch, scores, rule), truth)


STEEP = {"maximize": False, "epsilon": 1, "weights": 1.5 ** np.arange(200)}


@pytest.mark.parametrize("limit", [{"samples": 1}, {"time_limit": 0.02}, {"time_limit": 0.3}])
def test_the_likeliest_of_an_evolved_population_under_steep_weights(limit):
    found = lexprob.estimate(cases.evolved("gcd-g30"), seed=0, confidence=0.9999, **limit, **STEEP)
    assert found.value[486] == pytest.approx(0.924, abs=0.04)
    assert found.low[486] <= 0.924 <= found.high[486]


def test_survival_under_steep_weights():
    errors, rule = cases.evolved("gcd-g30"), STEEP | {"weights": 1.05 ** np.arange(200)}
    found = lexprob.survival(errors, samples=40, seed=0, **rule)
    assert found.summary()["expected_survivors"] == pytest.approx(181, abs=5)
    # How far a clock gets depends on the machine, but the first selections are always made.
    hurried = lexprob.survival(errors, time_limit=0.3, seed=0, **rule)
    assert (hurried.value[found.value > 0.999] > 0.6).all()

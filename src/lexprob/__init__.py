"""Who lexicase selection can pick, and with what probability.

Every function takes `scores`, with one row per individual and one column per criterion. Higher is
better, unless you pass `maximize=False`. `help()` of a function describes all of its arguments.

probabilities, probability      Exact chances of being picked by one selection.
estimate                        The same, but sampled with intervals where counting takes too long.
selectable, decide, survivors   Who can be picked at all, and the evidence.
verify                          Whether a proof of that holds.
survival, stable_community      Who lasts through whole generations.
interactions                    How each individual changes the others' chances.
case_depth, influence           How many criteria a selection uses, and which ones matter.
select, Selector                Parents, drawn by lexicase selection.
read_scores, read_populations   Populations from files.
summarize, plot_runs            A table of a whole experiment, and its figure.
map_populations                 Any function on many populations.

These rule keywords choose the variant of lexicase: maximize, epsilon, epsilon_mode, epsilon_chance,
weights, priority, depth, downsample, downsample_by, solved, batch_size, drop_remainder, tie_break,
ties and nan.
"""

import importlib
from typing import TYPE_CHECKING, Any

from lexprob._count.fixed_order import fixed_order_probabilities
from lexprob._decide.replay import survivors
from lexprob._limits import LimitExceeded
from lexprob._population import Population
from lexprob._questions.exact import probabilities, probability
from lexprob._questions.verdicts import decide, selectable
from lexprob._results.decision import Decision

if TYPE_CHECKING:
    from lexprob._batch.mapping import Outcome, map_populations
    from lexprob._batch.summaries import summarize
    from lexprob._files.read import read_populations, read_scores
    from lexprob._questions.community import stable_community
    from lexprob._questions.depth import case_depth
    from lexprob._questions.influence import influence
    from lexprob._questions.interactions import interactions
    from lexprob._questions.probability import estimate
    from lexprob._questions.survival import survival
    from lexprob._results.estimate import Estimate
    from lexprob._results.runs import plot_runs
    from lexprob._selecting.selector import Selector, select
    from lexprob._verify import verify

__all__ = [
    "Decision",
    "Estimate",
    "LimitExceeded",
    "Outcome",
    "Population",
    "Selector",
    "case_depth",
    "decide",
    "estimate",
    "fixed_order_probabilities",
    "influence",
    "interactions",
    "map_populations",
    "plot_runs",
    "probabilities",
    "probability",
    "read_populations",
    "read_scores",
    "select",
    "selectable",
    "stable_community",
    "summarize",
    "survival",
    "survivors",
    "verify",
]

# These load on first use, so that a simulation pays only for what it calls.
_LAZY = {
    "Estimate": "lexprob._results.estimate",
    "estimate": "lexprob._questions.probability",
    "survival": "lexprob._questions.survival",
    "stable_community": "lexprob._questions.community",
    "interactions": "lexprob._questions.interactions",
    "case_depth": "lexprob._questions.depth",
    "influence": "lexprob._questions.influence",
    "summarize": "lexprob._batch.summaries",
    "plot_runs": "lexprob._results.runs",
    **dict.fromkeys(("Selector", "select"), "lexprob._selecting.selector"),
    "verify": "lexprob._verify",
    **dict.fromkeys(("Outcome", "map_populations"), "lexprob._batch.mapping"),
    **dict.fromkeys(("read_populations", "read_scores"), "lexprob._files.read"),
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return globals().setdefault(name, getattr(importlib.import_module(_LAZY[name]), name))
    if name in ("compat", "deap", "reductions"):
        return importlib.import_module(f"lexprob.{name}")
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("lexprob")
    raise AttributeError(f"module 'lexprob' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

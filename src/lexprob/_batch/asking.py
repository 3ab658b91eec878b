"""The question of `summarize`: check its options before any work, and ask it for one row."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lexprob._arguments import SummaryPrecision, share, whole_number
from lexprob._batch import DEFAULT_PRECISION
from lexprob._batch.rows import Row
from lexprob._batch.task import accepts
from lexprob._keywords import DEFAULT_RULE
from lexprob._limits import LimitExceeded
from lexprob._results.findings import Findings

Question = Callable[..., Any]

# What any of lexprob's questions takes. A caller's function with **keywords may pass these on.
QUESTION_KEYWORDS = frozenset(
    {
        *("time_limit", "samples", "precision", "seed", "confidence", "try_exact"),
        *("memory_limit", "threads", "progress"),
        *("selections", "generations", "cohorts", "redraw", "hold_epsilon", "until"),
        *DEFAULT_RULE,
    }
)
_LIMITS = ("threads", "memory_limit")
_NEED = (
    "question must be lexprob.estimate, survival, interactions, case_depth or influence, "
    "or a function that returns an Estimate"
)


class NoEstimate(TypeError):
    """A caller's question returned something else. That is no fault of the population."""


def unwrap(question: Any) -> tuple[Question, dict[str, Any]]:
    """Return a question without the keywords that `functools.partial` has set, and those."""
    preset = {}
    if isinstance(question, functools.partial):
        preset, function, first = question.keywords, question.func, question.args
        question = functools.partial(function, *first) if first else function
    if not callable(question):
        raise TypeError(f"{_NEED}, not {question!r}")
    if _is_ours(question) and not accepts(question, "precision", by_name=True):
        raise TypeError(f"{_NEED}, not lexprob.{question.__name__}")
    return question, dict(preset)


def _is_ours(question: Question) -> bool:
    return str(getattr(question, "__module__", None)).startswith("lexprob.")


def takes(question: Question, keyword: str) -> bool:
    """Return whether `keyword` may be passed to `question`."""
    if accepts(question, keyword, by_name=True):
        return True
    passed_on = DEFAULT_RULE if _is_ours(question) else QUESTION_KEYWORDS
    return keyword in passed_on and accepts(question, keyword, by_name=False)


def check_keywords(question: Question, keywords: Mapping[str, Any]) -> None:
    """Raise if `question` does not take one of the `keywords`."""
    for keyword in keywords:
        if not takes(question, keyword):
            name = getattr(question, "__name__", "the question")
            raise TypeError(f"unknown keyword {keyword!r}: {name} does not take it")


def for_summary(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options with a `precision` that holds for the summary, and not for each value."""
    if options.get("precision") is None:
        return options
    precision = share("precision", options["precision"], DEFAULT_PRECISION)
    return options | {"precision": SummaryPrecision(precision)}


def rehearse(question: Question, options: Mapping[str, Any], is_whole: bool = True) -> Row:
    """Raise if the options are wrong for any population. Else return a row for its columns.

    One of lexprob's questions is asked about an empty population. A caller's is never called in
    vain, so only its signature is checked. Unless the rule `is_whole`, it is left out.
    """
    if not _is_ours(question):
        limits = {name: 1 for name in _LIMITS if takes(question, name)}
        with contextlib.suppress(ValueError):  # A built-in function may have no signature.
            signature = inspect.signature(question)
            (signature.bind if is_whole else signature.bind_partial)(None, **{**limits, **options})
        return Row()
    if not is_whole:
        options = {name: value for name, value in options.items() if name not in DEFAULT_RULE}
    # Whether these are right depends on the size or the labels of the population.
    general = {
        name: value
        for name, value in options.items()
        if name not in ("tie_break", "cohorts") and not _has_labels(value)
    }
    if options.get("cohorts") is not None:
        whole_number("cohorts", options["cohorts"], 1)
    try:
        return Row.of(question(np.empty((0, 0)), **general))
    except LimitExceeded:
        return Row()


def _has_labels(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "iloc")


def ask(
    question: Question, scores: Any, /, *, threads: int, memory_limit: float, **options: Any
) -> Row:
    """The part that a worker runs. It sets the two limits to its share, since they are named."""
    limits = {"threads": threads, "memory_limit": memory_limit}
    limits = {name: limit for name, limit in limits.items() if takes(question, name)}
    found = question(scores, **options, **limits)
    if not isinstance(found, Findings):
        raise NoEstimate(f"{_NEED}, but it returned a {type(found).__name__}")
    return Row.of(found)

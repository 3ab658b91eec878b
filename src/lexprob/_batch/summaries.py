"""`summarize`: a table of a whole experiment, with a row for each population."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lexprob._arguments import switch
from lexprob._batch import DEFAULT_PRECISION, asking
from lexprob._batch.cluster import check_executor
from lexprob._batch.frame import Table
from lexprob._batch.rows import Row
from lexprob._batch.sources import Origin, Sources
from lexprob._batch.stream import stream
from lexprob._batch.task import Reply, Task, with_own_seed
from lexprob._extras import import_extra
from lexprob._files import options as reading
from lexprob._limits import LimitExceeded
from lexprob._questions.probability import estimate
from lexprob._results.estimate import Estimate
from lexprob._results.text import counted
from lexprob._warnings import warn

if TYPE_CHECKING:
    import pandas

_RuleFor = Callable[[dict[str, Any]], Mapping[str, Any] | None]
# The messages of these make sense without the name of their type.
_TELLING = (ValueError, TypeError, OSError, LimitExceeded)


def summarize(
    source: Any,
    *,
    by: str | int | Iterable[str | int] | None = None,
    question: Callable[..., Estimate] = estimate,
    rule_for: _RuleFor | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> "pandas.DataFrame":
    """Return a pandas frame with the summary of each population, in the order of the input.

    Files are read one at a time. A bad file or population gets a row with its `error`, the rest go
    on, and one warning at the end says how many failed.

    Args:
        source: A frame of pandas, Polars or Arrow; a score file; a pattern such as
            "runs/{treatment}/seed-{replicate}.csv"; a `Population`; a matrix; a stack of matrices;
            or a list or an iterator of any of those. An iterator is consumed lazily.
        by: The columns whose values split a frame or a file into populations. A column labelled
            "generation" always does.
        question: `estimate`, `survival`, `interactions`, `case_depth`, `influence`, a partial of
            one, or a function that takes a population and returns an `Estimate`.
        rule_for: A function that takes a population's keys as a dict, and returns further keywords
            for it, or None. They override `options`. It runs in the calling process.
        executor: Any `concurrent.futures.Executor` or a Dask client, which is left open. None runs
            serially. Each call gets its share of the threads and the memory.
        **options: The options of `read_populations`, the rule keywords, such as `maximize=False`,
            and the options of the question. Two of those have another meaning here.
            precision: Sampling ends when the headline figure, such as `effective_parents`, is
                within this share of its value. The default is 0.02, and None turns it off.
            progress: Show one bar over all the populations.

    Returns:
        A frame whose columns are the keys, the figures of `Estimate.summary`, `exact`,
        `precision_reached`, `confidence`, `direction`, `rule`, the settings of the question,
        `source` and `error`.

    Raises:
        KeyboardInterrupt: Its `partial` is the frame so far. An error from `rule_for`, or from an
            iterator, has that attribute too.

    >>> table = summarize([[[1, 0], [0, 1]], [[1, 1], [0, 0]]])
    >>> table["effective_parents"].tolist()
    [2.0, 1.0]
    """
    library = import_extra("pandas", "frames", "summarize")
    check_executor(executor)
    if rule_for is not None and not callable(rule_for):
        raise TypeError(f"rule_for must be a function of a population's keys, not {rule_for!r}")
    question, preset = asking.unwrap(question)
    of_reading = _take_reading_options(options, by)
    options = preset | options
    shows_progress = switch("progress", options.pop("progress", False))
    nan = options.get("nan", "raise")
    options = _question_options(question, options)

    table = Table()
    # The rule may be whole only with what `rule_for` adds, and is then checked in `_tasks`.
    table.columns.admit(asking.rehearse(question, options, is_whole=rule_for is None))
    sources = Sources(source, of_reading | {"nan": nan}, shows_progress)
    replies = stream(_tasks(sources, question, options, rule_for), executor)
    try:
        with contextlib.closing(sources.progress), contextlib.closing(replies):
            for origin, reply in replies:
                table.add(_row(origin, reply), origin.dtypes)
                sources.progress.advance()
    except (KeyboardInterrupt, Exception) as stop:
        stop.partial = table.to_frame(library)  # type: ignore[union-attr]
        raise

    frame: pandas.DataFrame = table.to_frame(library)
    if of_reading and table.count and not sources.has_read:
        unused = "by" if by is not None else next(iter(of_reading))
        warn(f"{unused} has no effect, since the source has neither a file nor a frame")
    _warn_of_failures(frame)
    return frame


def _take_reading_options(options: dict[str, Any], by: Any) -> dict[str, Any]:
    """Remove the options of reading from `options`, and return those that were given."""
    taken = {name: options.pop(name, None) for name in reading.NAMES}
    if by is not None:
        if taken["group_by"] is not None:
            raise TypeError("by and group_by are the same option; give only one")
        # An iterator would be used up by the first file.
        taken["group_by"] = list(by) if isinstance(by, Iterator) else by
    return {name: value for name, value in taken.items() if value is not None}


def _question_options(question: asking.Question, given: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that every population gets, or raise if one is unknown."""
    options = dict(given)
    if asking.takes(question, "precision"):
        options.setdefault("precision", DEFAULT_PRECISION)
    if not asking.takes(question, "nan"):
        options.pop("nan", None)
    asking.check_keywords(question, options)
    return asking.for_summary(options)


def _tasks(
    sources: Sources, question: asking.Question, options: dict[str, Any], rule_for: _RuleFor | None
) -> Iterator[tuple[Origin, Task | Exception]]:
    """Yield each population's task, or the error that stands in its place."""
    work = functools.partial(asking.ask, question)
    for entry in sources:
        own = options
        is_unread = entry.scores is None and entry.error is not None
        if rule_for is not None and not is_unread:
            own = _with_further_keywords(question, options, rule_for, entry.origin.keys)
        # The reader refuses a missing score before `rule_for` can allow it.
        if entry.error is not None and (is_unread or own.get("nan") != "worst"):
            yield entry.origin, entry.error
        else:
            yield entry.origin, Task(work, entry.scores, with_own_seed(own))


def _with_further_keywords(
    question: asking.Question, options: dict[str, Any], rule_for: _RuleFor, keys: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the checked options of the population with these `keys`."""
    try:
        further = rule_for(dict(keys))
        if not isinstance(further, Mapping | None):
            raise TypeError(f"rule_for must return a dict of keywords or None, not {further!r}")
        asking.check_keywords(question, further or {})
        own = asking.for_summary(options | dict(further or {}))
        asking.rehearse(question, own)
    except Exception as error:
        error.add_note(f"This was raised for the population with the keys {dict(keys)}.")
        raise
    return own


def _row(origin: Origin, reply: Reply) -> Row:
    if isinstance(reply.error, asking.NoEstimate):
        raise TypeError(str(reply.error))
    row = reply.value if reply.error is None else Row(error=_error_text(reply.error))
    return replace(row, keys=origin.keys, source=origin.source)


def _error_text(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    is_telling = isinstance(error, _TELLING) and str(error)
    return str(error) if is_telling else f"{type(error).__name__}: {error}"


def _warn_of_failures(frame: "pandas.DataFrame") -> None:
    errors = frame["error"].dropna()
    if len(errors):
        warn(
            f"{len(errors):,} of {counted(len(frame), 'population')} failed, and the column "
            f"'error' says why. The first is in row {errors.index[0]}: {errors.iloc[0]}"
        )

"""`plot_runs`: the figure of an experiment, from the frame of its summaries."""

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from lexprob._extras import import_extra
from lexprob._results.plots import figures
from lexprob._results.text import counted
from lexprob._warnings import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How the column `exact` may say no, once it has been through a file.
_NO = ("false", "no", "0", "0.0")


def plot_runs(
    frame: Any,
    y: str = "effective_parents",
    *,
    x: str = "generation",
    hue: str | Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a figure over the generations: the median of the runs, and a band between the quartiles.

    All rows with the same `x` and `hue` count as runs, so a run that ends early counts only while
    it lasts. Rows without a figure, such as those that failed, are left out with a warning. The
    label of the axis says if any figure is an estimate. This needs the extra `plot`.

    Args:
        frame: A pandas or polars frame with a row per population, as `summarize` returns it or
            the command writes it with `--summary`.
        y: The column of the figure to draw.
        x: The column for the horizontal axis. "generation" also finds one such as "gen". Values
            that are no numbers stand side by side, with a bar between the quartiles.
        hue: A column, or a list of them, such as the treatment. Each value gets a curve, in the
            order of its categories if the column has any.
        ax: The Matplotlib axes to draw on. By default, a new pyplot figure is made.

    Returns:
        The axes.

    Raises:
        ValueError: A column is missing, `y` holds something other than numbers, or no row is left.
    """
    import_extra("matplotlib", "plot", "plot_runs")
    from lexprob._results.plots import curves

    if not hasattr(frame, "columns"):
        raise TypeError(
            f"plot_runs takes a frame, as summarize returns it, not {type(frame).__name__}"
        )
    hues = [] if hue is None else list(hue) if isinstance(hue, list | tuple) else [hue]
    y, x, *hues = (
        figures.find_label(label, frame.columns, "column", "the frame") for label in (y, x, *hues)
    )
    cells = zip(
        _cells(frame, x),
        _numbers(frame, y),
        _estimates(frame, y),
        *(_cells(frame, label) for label in hues),
        strict=True,
    )
    rows = [
        curves.Row(at, figure, tuple(group), is_estimate)
        for at, figure, is_estimate, *group in cells
        if at is not None and math.isfinite(figure)
    ]
    _report_left_out(frame, len(rows), x, y)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(**curves.FIGURE_OPTIONS).add_subplot()
    orders = {label: _categories(frame, label) for label in (x, *hues)}
    curves.draw(ax, rows, curves.Columns(x, y, tuple(hues)), orders)
    return ax


def _cells(frame: Any, label: Any) -> list[Any]:
    """Return a column as plain values, with None for each that is missing, or if the column is."""
    if label not in frame.columns:
        return [None] * len(frame)
    column = frame[label]
    if len(column.shape) > 1:
        raise ValueError(f"the frame has several columns {label!r}")
    missing = column.isna() if hasattr(column, "isna") else column.is_null()
    # To polars, NaN is not missing. It is the one value that differs from itself.
    return [
        None if is_missing or value != value else value
        for value, is_missing in zip(column.to_list(), missing.to_list(), strict=True)
    ]


def _numbers(frame: Any, label: Any) -> list[float]:
    cells = _cells(frame, label)
    try:
        return [math.nan if value is None else float(value) for value in cells]
    except (TypeError, ValueError) as error:
        raise ValueError(f"y must be a column of numbers, and {label!r} is not: {error}") from None


def _estimates(frame: Any, y: str) -> list[bool]:
    """Return for each row whether its figure comes from sampling."""
    ends = f"{y}_low", f"{y}_high"
    columns = (_cells(frame, label) for label in ("exact", *ends))
    return [
        figures.is_estimate(
            dict(zip(ends, interval, strict=True)), y, str(exact).lower() not in _NO
        )
        for exact, *interval in zip(*columns, strict=True)
    ]


def _categories(frame: Any, label: Any) -> list[Hashable]:
    """Return the categories of a pandas Categorical or a polars Enum. Other columns have none."""
    categories: Any = getattr(frame[label].dtype, "categories", None)
    return list(categories.to_list()) if hasattr(categories, "to_list") else []


def _report_left_out(frame: Any, kept: int, x: str, y: str) -> None:
    """Warn if some rows cannot be drawn, and raise if none can."""
    errors = [error for error in _cells(frame, "error") if error]
    cause = f". The first error is: {errors[0]}" if errors else ""
    if not kept:
        raise ValueError(f"no row of the frame has both {x!r} and {y!r}{cause}")
    if left_out := len(frame) - kept:
        rows = counted(left_out, "row")
        warn(f"the plot leaves out {rows} of {len(frame):,}, without {y!r} or {x!r}{cause}")

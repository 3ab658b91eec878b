"""The picture for `--plot`: probabilities by rank, and the summary across populations."""

import io
import math
import warnings
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._extras import import_extra
from lexprob._files.faults import file_title
from lexprob._results.estimate import Estimate
from lexprob._results.summary import sentences
from lexprob._results.text import printable

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg")
_MOST_CURVES = 8
_MOST_NAMES = 30
_MOST_MARKERS = 100
_STEPS = (1, 2, 5, 10)
# A name such as "$x$" must not be read as mathematics, whatever the user's own settings say.
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_SERIES = {
    "distinct_rows": "distinct rows",
    "selectable": "selectable individuals",
    "effective_parents": "effective number of parents",
}


@dataclass(eq=False)
class _Point:
    """One population's place in the summary."""

    source: str
    group: str | None
    summary: dict[str, Any]
    confidence: float | None


@dataclass(frozen=True, eq=False)
class _Curve:
    """The individuals of one population who may be selected, likeliest first."""

    point: _Point
    names: list[str]
    value: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]


class Picture:
    """Collects results, and draws them. Creating one checks that drawing will be possible."""

    def __init__(self, path: str) -> None:
        self._format = PurePath(path).suffix[1:].lower()
        if self._format not in _FORMATS:
            raise ValueError(f"--plot {path}: the name must end in .{', .'.join(_FORMATS)}")
        self._matplotlib = import_extra("matplotlib", "plot", "--plot")
        self._points: list[_Point] = []
        self._curves: dict[int, _Curve] = {}
        self._stride = 1

    def add(self, found: Estimate) -> None:
        """Take in one population's result."""
        population, number = found._about, len(self._points)
        point = _Point(
            population.source,
            population.group,
            found.summary(),
            None if found.exact else found.confidence,
        )
        self._points.append(point)
        # Evenly spaced curves and the latest are all that is drawn, so no more are held.
        if sum(n % self._stride == 0 for n in self._curves) >= _MOST_CURVES:
            self._stride *= 2
        self._curves = {n: c for n, c in self._curves.items() if n % self._stride == 0}
        value, low, high = found.value, found.low, found.high
        order = np.lexsort((-high, -value))[: np.count_nonzero(high)]
        names = [found.names[i] for i in order] if len(order) <= _MOST_NAMES else []
        self._curves[number] = _Curve(point, names, value[order], low[order], high[order])

    def render(self) -> bytes:
        """Return the picture's file."""
        from matplotlib.figure import Figure

        # The folder that all the files share would only crowd the labels.
        while len({point.source.partition("/")[:2] for point in self._points}) == 1:
            if "/" not in self._points[0].source:
                break
            for point in self._points:
                point.source = point.source.partition("/")[2]

        file = io.BytesIO()
        with self._matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            if len(self._points) == 1:
                figure = Figure(figsize=(8, 4.8), layout="constrained")
                _draw_one(figure.subplots(), self._curves[0])
            else:
                figure = Figure(figsize=(12, 5.5), layout="constrained")
                left, right = figure.subplots(1, 2)
                _draw_summary(left, self._points)
                self._draw_curves(right)
            figure.savefig(file, format=self._format, dpi=150)
        return file.getvalue()

    def _draw_curves(self, axes: Any) -> None:
        several_files = len({point.source for point in self._points}) > 1
        colours = self._matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(self._curves)))
        lines, labels = [], []
        most_ranks = max(len(curve.value) for curve in self._curves.values())
        for curve, colour in zip(self._curves.values(), colours, strict=True):
            lines.append(_draw_ranks(axes, curve, colour, most_ranks))
            estimated = "" if curve.point.confidence is None else " (estimated)"
            labels.append(_label(curve.point, several_files) + estimated)
        _finish_ranks(axes, list(self._curves.values()))
        axes.set_title("Probability by rank", loc="left")
        title = None if several_files else "generation or group"
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        axes.legend(lines, labels, title=title, fontsize="small", title_fontsize="small", **place)


def _short(text: str, most: int = 28) -> str:
    text = printable(text)
    return text if len(text) <= most else "\u2026" + text[1 - most :]


def _label(point: _Point, with_source: bool) -> str:
    source = file_title(point.source)
    if point.group is None:
        return _short(source)
    return _short(f"{source} [{point.group}]" if with_source else point.group)


def _draw_ranks(axes: Any, curve: _Curve, colour: Any, most_ranks: int) -> Any:
    """Draw one curve with its intervals, and return its line."""
    ranks = np.arange(1, len(curve.value) + 1)
    few = most_ranks <= _MOST_MARKERS or len(ranks) == 1
    if curve.point.confidence is not None:
        low = np.maximum(curve.low, math.ulp(0.0))
        if few:
            axes.vlines(ranks, low, curve.high, color=colour, alpha=0.5)
        else:
            axes.fill_between(ranks, low, curve.high, color=colour, alpha=0.3, lw=0, step="mid")
    seen = curve.value > math.ulp(0.0)
    marker = "o" if few else ""
    return axes.plot(ranks[seen], curve.value[seen], color=colour, marker=marker, ms=4, lw=1)[0]


def _finish_ranks(axes: Any, curves: list[_Curve]) -> None:
    from matplotlib import ticker

    ends = np.concatenate([end for curve in curves for end in (curve.value, curve.high)])
    # The smallest float only says "above zero", and would stretch the axis over 300 decades.
    ends = ends[ends > math.ulp(0.0)] if ends.any() else np.ones(1)
    if ends.max() > 30 * ends.min():
        axes.set_ylim(max(ends.min() / 3, math.ulp(0.0)), ends.max() * 1.5)
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
    else:
        axes.set_ylim(0, ends.max() * 1.08)
    axes.xaxis.set_major_locator(
        ticker.MaxNLocator("auto", steps=_STEPS, integer=True, min_n_ticks=1)
    )
    axes.set_xlabel("rank among the individuals who may be selected")
    levels = {curve.point.confidence for curve in curves} - {None}
    intervals = "".join(f", with {100 * level:.10g}% interval" for level in levels if level)
    axes.set_ylabel(f"probability of selection{intervals}")
    axes.grid(axis="y", alpha=0.3)


def _draw_one(axes: Any, curve: _Curve) -> None:
    _draw_ranks(axes, curve, "C0", len(curve.value))
    _finish_ranks(axes, [curve])
    if curve.names:
        names = [_short(name, 20) for name in curve.names]
        slanted = sum(map(len, names)) > 50
        turn = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        axes.set_xticks(range(1, len(names) + 1), names, **turn)
        axes.set_xlabel("individuals who may be selected, likeliest first")
    point = curve.point
    kind = "Exact" if point.confidence is None else "Estimated"
    group = "" if point.group is None else f" [{_short(point.group)}]"
    title = f"{kind} probabilities: {_short(file_title(point.source), 44)}{group}"
    axes.set_title(title, loc="left", pad=22)
    summary = sentences(point.summary)[0]
    axes.text(0, 1.025, summary, transform=axes.transAxes, fontsize="small")


def _generations(points: list[_Point]) -> list[float] | None:
    """Return the groups as numbers, if they all are numbers or "run/number"."""
    try:
        numbers = [float((point.group or "").rpartition("/")[2]) for point in points]
    except ValueError:
        return None
    return numbers if all(abs(number) < 1e15 for number in numbers) else None


def _draw_summary(axes: Any, points: list[_Point]) -> None:
    from matplotlib import ticker
    from matplotlib.lines import Line2D

    several_files = len({point.source for point in points}) > 1
    generations = _generations(points)
    x = np.arange(len(points)) if generations is None else np.array(generations)
    # Each run has a line of its own; other populations have no order to join them in.
    runs: dict[tuple[str, str], list[int]] = {}
    for n, point in enumerate(points if generations else ()):
        runs.setdefault((point.source, str(point.group).rpartition("/")[0]), []).append(n)
    estimated = np.array([point.confidence is not None for point in points])
    size = 5 if len(points) <= _MOST_MARKERS else 2
    handles = []
    for (key, label), colour, marker in zip(
        _SERIES.items(), ("C0", "C1", "C2"), "s^o", strict=True
    ):
        y = np.array([point.summary[key] for point in points])
        for run in runs.values():
            along = sorted(run, key=x.__getitem__)
            axes.plot(x[along], y[along], color=colour, lw=1, alpha=0.6 if len(runs) > 1 else 1)
        hollow = np.array([point.summary["undecided"] > 0 for point in points])
        hollow = {"selectable": hollow, "effective_parents": estimated}.get(key, hollow & False)
        style = {"color": colour, "marker": marker, "ms": size, "ls": ""}
        axes.plot(x[~hollow], y[~hollow], **style)
        axes.plot(x[hollow], y[hollow], mfc="white", **style)
        handles.append(Line2D([], [], color=colour, marker=marker, ls="", label=label))
    if estimated.any():
        label = "hollow: an estimate or a lower bound"
        handles.append(Line2D([], [], color="grey", marker="o", mfc="white", ls="", label=label))
    if generations is None:
        ticks = range(0, len(points), math.ceil(len(points) / 20))
        labels = [_label(points[n], several_files) for n in ticks]
        axes.set_xticks(ticks, labels, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=_STEPS, integer=True))
        axes.set_xlabel("generation or group")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(ticker.MaxNLocator("auto", steps=_STEPS, integer=True))
    axes.set_ylabel("count")
    axes.grid(axis="y", alpha=0.3)
    title = f"{len(points):,} populations"
    axes.set_title(title if several_files else _short(file_title(points[0].source), 44), loc="left")
    axes.figure.legend(handles=handles, loc="outside lower left", ncols=4, frameon=False)

"""The command's picture of many runs, which keeps one row for each population."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.figure import Figure

from lexprob._results import tables
from lexprob._results.findings import Findings
from lexprob._results.plots import curves, figures, heading, style
from lexprob._results.subject import population_title
from lexprob._results.text import abridged, counted

# More rules and settings than this would crowd out the plot.
_MOST_SENTENCES = 4
_AVERAGED = "The probabilities are averaged over generations."


class Experiment:
    """Collects the figure `y` of each population by its keys `x` and `hue`, as `plot_runs` does."""

    def __init__(self, x: str, y: str | None, hue: str | None) -> None:
        self._columns = curves.Columns(x, y, () if hue is None else (hue,))
        self._rows: list[curves.Row] = []
        self._left_out = 0
        # For each sentence on a rule or a setting, how many populations of each hue it holds for.
        self._conditions: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, found: Findings, keys: Mapping[str, Any]) -> None:
        """Take in one population's result, or raise if it lacks a key or the figure."""
        summary, about = found.summary(), found._about
        owner = population_title(about.source, about.group) if about.source else "the population"
        wanted = self._columns.y or found._quantity.headline
        y = figures.find_label(wanted, summary, "figure", "the summary")
        x, *hue = (
            keys[figures.find_label(label, keys, "key", owner)]
            for label in (self._columns.x, *self._columns.hue)
        )
        self._columns = self._columns._replace(y=y)
        if x is None or summary[y] is None:
            self._left_out += 1
            return
        is_estimate = figures.is_estimate(summary, y, found.exact)
        self._rows.append(curves.Row(x, float(summary[y]), tuple(hue), is_estimate))
        averaged = [_AVERAGED] if tables.is_averaged(found) else []
        for sentence in [*heading.conditions(found), *averaged]:
            self._conditions[sentence][curves.group_name(tuple(hue))] += 1

    def figure(self, with_heading: bool) -> Figure:
        """Return the figure of all that was added."""
        figure = Figure(**curves.FIGURE_OPTIONS)
        axes, above = figure.add_subplot(), 0.0
        if with_heading:
            title = counted(len(self._rows), "population")
            above = heading.write(axes, title, self._notes(), style.room(axes).width)
        if self._rows:
            curves.draw(axes, self._rows, self._columns, above=above)
        else:
            style.say(axes, f"No population has a figure for {self._columns.y}")
        return figure

    def _notes(self) -> Iterator[str]:
        sizes = Counter(curves.group_name(row.hue) for row in self._rows)
        for sentence, holders in list(self._conditions.items())[:_MOST_SENTENCES]:
            if holders == sizes:
                yield sentence
            elif all(count == sizes[name] for name, count in holders.items()):
                yield heading.line_of(abridged(list(holders), 3, style.short), sentence)
            else:
                yield heading.line_of(counted(holders.total(), "population"), sentence)
        if (more := len(self._conditions) - _MOST_SENTENCES) > 0:
            yield f"Other rules and settings: {more:,}."
        if self._left_out:
            yield f"Left out: {counted(self._left_out, 'population')} without this figure."
        if len({(row.x, row.hue) for row in self._rows}) < len(self._rows):
            yield "The shading spans the quartiles of the runs."

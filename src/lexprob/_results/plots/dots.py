"""The individuals as dots, and the vertical axis that holds them: a scale, strips and names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._results import summary
from lexprob._results.findings import Findings
from lexprob._results.plots import style
from lexprob._results.plots.layers import Setting
from lexprob._results.plots.style import LINE, SMALL
from lexprob._results.summary import Mask

# Chances further than this under the average would squeeze the specialists into a corner.
_DECADES_UNDER_AVERAGE = 3
# On a linear scale, chances that differ by this factor leave the smaller ones on the floor.
_LOG_FROM = 30
# In points, the height of a strip or of a line of names.
ROW = 1.15 * LINE
# In such rows: the gaps around the scale together, and the least height of the scale.
_GAPS, _LEAST_SCALE = 1.4, 2.5


@dataclass(frozen=True, eq=False)
class Dots:
    """One dot for each set of clones, likeliest first."""

    who: NDArray[np.intp]
    copies: NDArray[np.intp]
    value: Floats
    low: Floats
    high: Floats
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    """Those with the same total share the ranks from `first` to `last`."""
    seen: Mask
    """False for a zero, and for an estimate of the smallest float, which says only "above zero"."""
    special: Mask

    @classmethod
    def of(cls, found: Findings) -> Self:
        """Return the dots of a probability or a survival."""
        about = found._about
        # Sampling may give clones different values, and then each keeps its own dot.
        keys = np.column_stack([-found.value, -found.high, about.kinds])
        _, who, copies = np.unique(keys, axis=0, return_index=True, return_counts=True)
        # An estimate that a caller built knows no totals, so its rows keep their order.
        totals = about.total_errors if about.rule else np.arange(len(found.value))
        ordered, value = np.sort(totals), found.value[who]
        return cls(
            who,
            copies,
            value,
            found.low[who],
            found.high[who],
            first=np.searchsorted(ordered, totals[who], "left") + 1,
            last=np.searchsorted(ordered, totals[who], "right"),
            seen=value > (0 if found.exact else math.ulp(0.0)),
            special=summary.specialists(about, found.value)[who],
        )

    @property
    def rank(self) -> Floats:
        """Where each dot stands: in the middle of its ranks."""
        return (self.first + self.last) / 2

    @property
    def individuals(self) -> int:
        """How many the dots stand for."""
        return int(self.copies.sum())

    @property
    def tied(self) -> Mask:
        """Which dots get a bar for their ranks. In a large population, most would hide theirs."""
        return self.last - self.first > self.individuals / 200


@dataclass(frozen=True)
class Scale:
    """The part of the vertical axis that holds numbers."""

    bottom: float
    top: float
    log: bool

    @classmethod
    def of(cls, results: Sequence[Dots], is_survival: bool) -> Self:
        """Return the scale that suits all the results."""
        results = [dots for dots in results if dots.seen.any()]
        if is_survival or not results:
            return cls(0, 1, False)
        averages = [1 / dots.individuals for dots in results]
        least = min(dots.value[dots.seen].min() for dots in results)
        top = max(*(dots.high.max() for dots in results), *averages)
        if top < _LOG_FROM * least:
            return cls(0, top, False)
        average = min(averages)
        lowest = max(math.log10(min(least, average)), math.log10(average) - _DECADES_UNDER_AVERAGE)
        return cls(10.0 ** math.floor(lowest), top, True)

    def at(self, part: float) -> float:
        """Return the number that lies this part of the way up, or beyond either end."""
        return self.bottom * math.pow(self.top / self.bottom, part) if self.log else self.top * part

    def ticks(self, most: int) -> dict[float, str]:
        """Return at most so many round numbers, with their labels."""
        if not self.log:
            return style.share_ticks(self.top, min(most, 5))
        decades = 10.0 ** np.arange(round(math.log10(self.bottom)), 1)
        ticks = [tick for tick in decades.tolist() if tick <= self.top * 1.001]
        return {tick: style.share(tick) for tick in ticks[:: -math.ceil(len(ticks) / most)]}

    def strips(self, dots: Dots) -> dict[str, Mask]:
        """Return the label of each strip under the scale, with the dots that belong there."""
        return {
            f"<{style.share(self.bottom)}": dots.seen & (dots.value < self.bottom),
            "unseen": ~dots.seen & (dots.high > 0),
            "never": dots.high == 0,
        }

    def strips_in_use(self, results: Sequence[Dots]) -> list[str]:
        """Return the labels of the strips that any of the results needs, from the top."""
        each = [self.strips(dots) for dots in results]
        return [label for label in each[0] if any(strips[label].any() for strips in each)]


def spare_rows(strips: int, setting: Setting) -> int:
    """Return how many lines of names the axis could hold at most."""
    return max(0, int(setting.clear_height / ROW - strips - _GAPS - _LEAST_SCALE + 0.5))


@dataclass(frozen=True)
class Ladder:
    """The whole vertical axis. From the bottom: strips, the scale, lines of names, the legend."""

    scale: Scale
    strips: list[str]
    names: int
    setting: Setting

    @property
    def _row(self) -> float:
        """The height of a row, as a part of the scale's."""
        rows = self.setting.clear_height / ROW - self.names - len(self.strips) - _GAPS
        return 1 / max(rows, _LEAST_SCALE)

    def heights(self, dots: Dots, shift: float) -> Floats:
        """Return the height of each dot. Those in a strip lie `shift` rows under its middle."""
        heights, members = dots.value.copy(), self.scale.strips(dots)
        for n, label in enumerate(self.strips):
            heights[members[label]] = self._strip_height(n + shift)
        return heights

    def name_height(self, n: int) -> float:
        """Return the height of the nth line of names, from the top."""
        return self.scale.at(1 + (self.names - n) * self._row)

    def draw(self, axes: Axes) -> None:
        """Set the limits and the ticks, and shade the strips."""
        scale, row = self.scale, self._row
        floor = -(len(self.strips) + 0.8) * row
        ceiling = self.setting.top(floor, 1 + (self.names + 0.6) * row)
        ticks = scale.ticks(int(1 / row))
        ticks |= {self._strip_height(n): label for n, label in enumerate(self.strips)}
        axes.set_yscale("log" if scale.log else "linear")
        axes.set_ylim(scale.at(floor), scale.at(ceiling))
        axes.set_yticks(list(ticks), list(ticks.values()), **SMALL)
        axes.yaxis.set_minor_locator(NullLocator())
        if self.strips:
            axes.axhspan(scale.at(floor), scale.at(-0.6 * row), color="0.5", alpha=0.12, lw=0)

    def _strip_height(self, n: float) -> float:
        return self.scale.at(-(n + 1.2) * self._row)

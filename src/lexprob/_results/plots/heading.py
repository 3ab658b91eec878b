"""The lines of text above a plot: what it shows, of which population, and under which rule."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Self

from matplotlib.axes import Axes

from lexprob._results.findings import Findings
from lexprob._results.plots import figures, style
from lexprob._results.plots.style import GREY, LETTER, LINE, LITERAL, SMALL
from lexprob._results.subject import population_title, rule_facts, rule_sentence
from lexprob._results.summary import sentences
from lexprob._results.tables import is_averaged, own_settings
from lexprob._results.text import printable

# In points: the gap under the notes and under the title, and the title's own size.
_GAP, _TITLE = 5, 11
# Axes that are narrower or lower than this, in points, have no room for the summary.
_ROOMY = style.Room(300, 180)


@dataclass(frozen=True)
class Heading:
    """The words above the plot of one result, or of several on the same axes."""

    title: str
    needed: list[str]
    """Paragraphs that even the smallest plot shows."""
    summary: list[str]

    @classmethod
    def of(cls, found: Findings, title: str) -> Self:
        """Return the heading of a plot that shows `title`."""
        summary = sentences(found.summary(), found.exact, is_averaged(found))
        return cls(_with_exactness(title, [found]), [" ".join(_facts(found))], summary)

    @classmethod
    def of_several(cls, results: Sequence[Findings], labels: Sequence[str], title: str) -> Self:
        """Return a heading with what holds for all results, and then a line for each."""
        facts = [_facts(found) for found in results]
        common = [fact for fact in facts[0] if all(fact in each for each in facts)]
        own = [" ".join(fact for fact in each if fact not in common) for each in facts]
        if own == [f"Rule: {label}." for label in labels]:
            lines = [f"Rules: {' | '.join(labels)}."]
        else:
            lines = [line_of(label, text) for label, text in zip(labels, own, strict=True) if text]
        return cls(_with_exactness(title, results), [" ".join(common), *lines], [])

    def labelled(self, label: str | None) -> Self:
        """Return the heading of one result that has no legend to show its `label`."""
        if not label:
            return self
        return replace(self, needed=[line_of(label, " ".join(self.needed))])

    def draw(self, axes: Axes, key: str = "", caveat: str = "", lost: float = 0) -> float:
        """Write it above `axes`, and return its height in points.

        A small plot leaves out the summary and the `key` to the marks, but not the `caveat`.
        The axes may yet give up `lost` points of width to their labels.
        """
        width, height = style.room(axes).width, style.size(axes).height
        notes = [*self.needed[:-1], f"{self.needed[-1]} {caveat}"]
        if width > _ROOMY.width and height > _ROOMY.height:
            notes += [" ".join(self.summary), key]
        return write(axes, self.title, notes, width - lost)


def write(axes: Axes, title: str, notes: Iterable[str], width: float) -> float:
    """Write a title, and under it `notes` that are `width` points wide. Return their height."""
    letters = max(20, int(width / LETTER))
    lines = [line for note in notes for line in textwrap.wrap(note, letters)]
    axes.annotate(
        "\n".join(lines),
        (0, 1),
        (0, _GAP),
        xycoords="axes fraction",
        textcoords="offset points",
        va="bottom",
        color=GREY,
        gid="notes",
        **SMALL,
    )
    pad = 2 * _GAP + LINE * len(lines)
    # A title that is wider than its axes would run off the figure, so it gets smaller letters.
    fitting = SMALL["fontsize"] * width / (LETTER * len(title))
    size = max(SMALL["fontsize"], min(_TITLE, fitting))
    axes.set_title(title, loc="left", y=1, pad=pad, fontsize=size, **LITERAL)
    return pad + _TITLE


def line_of(label: str, facts: str) -> str:
    """Return the line of a heading for facts that hold only for `label`."""
    return f"{printable(label)} \u2013 {facts}"


def conditions(found: Findings) -> list[str]:
    """Return the sentences that state the direction, the rule and the question's own settings."""
    rule = [rule_sentence(found._about.rule)] if found._about.rule else []
    return rule + ([own_settings(found)] if found.settings else [])


def place(found: Findings) -> str:
    """Return the file and the generation of a result, or nothing where they are not known."""
    about = found._about
    # The files of several runs may differ only in their folder.
    file = str(PurePath(*PurePath(about.source).parts[-2:])) if about.source else ""
    return style.short(population_title(file, about.group), 60).strip()


def _facts(found: Findings) -> list[str]:
    """Return the place and the conditions as single sentences, since results may share some."""
    facts = [f"{place(found)}."] if place(found) else []
    if found._about.rule:
        facts += rule_facts(found._about.rule)
    if found.settings:
        facts.append(own_settings(found))
    return facts


def _with_exactness(title: str, results: Sequence[Findings]) -> str:
    return f"{title} ({figures.exactness(not found.exact for found in results)})"

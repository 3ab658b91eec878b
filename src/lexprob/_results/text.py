"""Text for people, where a name from a file must stay a name."""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

# The ideographic space, and the joiners of Persian, Indic scripts and emoji.
_PARTS_OF_NAMES = "\u3000\u200c\u200d"


def printable(text: str) -> str:
    """Return `text` with control characters and other invisible ones written as escapes."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in _PARTS_OF_NAMES else c.encode("unicode_escape").decode()
        for c in text
    )


def html_text(text: str) -> str:
    """Return `text` as HTML that a notebook shows just as it is."""
    # Few calls need it, and every import of lexprob would load it.
    import html

    # A notebook would take a pair of dollar signs for mathematics.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def number_text(value: Any) -> str:
    """Return a number in full, in a form that reads back as the same number."""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, int | Fraction):
        # Python refuses to print an int of over 4300 digits, but not a Decimal.
        top = str(Decimal(value.numerator))
        return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"
    return str(value)


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return words such as '1 criterion' or '1,200 rows'."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def percent(share: float) -> str:
    """Return a share such as '95%', with all the digits that were typed."""
    return f"{100 * share:.10g}%"


def label(labels: Sequence[str], index: int) -> str:
    """Return the label of an individual or a criterion, or its number where there are none."""
    return labels[index] if labels else str(index)


def abridged(
    items: Sequence[Any], most: int = 6, text: Callable[[Any], str] = str, comma: str = ", "
) -> str:
    """Return the first few items, with a count of the rest."""
    rest = len(items) - most
    return comma.join(map(text, items[:most])) + (f" and {rest:,} more" if rest > 0 else "")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def aligned(columns: dict[str, list[str]]) -> Iterator[str]:
    """Yield the lines of a table with these headings and cells."""
    padded = []
    for heading, cells in columns.items():
        texts = [heading, *map(printable, cells)]
        widths = [_width(text) for text in texts]
        # One very long name should not push every other line off the screen.
        widest = max(width for width in widths if width <= 60)
        padded.append([t + " " * (widest - w) for t, w in zip(texts, widths, strict=True)])
    for row in zip(*padded, strict=True):
        yield "  ".join(row).rstrip()

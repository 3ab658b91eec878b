"""The limits on the size of a file, and the forecast that refuses a large one early."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from lexprob._files.advice import FileError, Remedy
from lexprob._limits import describe_bytes
from lexprob._machine import usable_memory

ROW, FILLER = "characters in a row", "characters of comments and padding"
HELD = "bytes in a workbook, or in a piped or compressed archive"
SHEET = "bytes of memory for the rectangle around a sheet's cells"
LIMITS = {"numbers": 10**9, "bytes": 32 * 10**9, "lines": 20 * 10**6, "columns": 5 * 10**6}
LIMITS |= {ROW: 100 * 10**6, FILLER: 250 * 10**6, HELD: 250 * 10**6, SHEET: 800 * 10**6}
# A forecast looks this far ahead before it refuses, lest one repetitive stretch condemn the rest.
_LOOK_AHEAD = 2**27
_NUMBER_STARTS = bytes.maketrans(b'-123456789,;|["\t\n', b"0000000000       ")


def check_limit(amount: float, unit: str, finding: str = "it has at least") -> None:
    """Refuse a file that has too much of a unit in `LIMITS`, or that needs too much "memory"."""
    if unit == "memory" and amount > (most := usable_memory() // 2):
        raise FileError(
            f"too large: it needs over {describe_bytes(most)}, and the size limit is half the "
            "memory that may be used",
            Remedy("split the file"),
            Remedy("or pick a part of it with", generation=...),
            Remedy("or with", columns=...),
        )
    if unit != "memory" and amount > LIMITS[unit]:
        raise FileError(
            f"too large: {finding} {int(amount):,} {unit}, and the size limit is "
            f"{LIMITS[unit]:,} {unit}",
            Remedy("split the file, or pass the scores as an array"),
        )


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that is too large, before it is allocated."""
    for unit, amount in {"numbers": rows * columns, "lines": rows, "columns": columns}.items():
        check_limit(amount, unit)
    check_limit(rows * (8 * columns + 64), "memory")


def forecast(
    pieces: Iterable[str], share: Callable[[], float], comments: str, held: int = 0
) -> Iterator[str]:
    """Pass on the pieces of a text, unless at their rate the whole will be over a limit.

    While the outlook is bad they wait, since unpacking is cheap and parsing is not. `share` tells
    how much is read. A text `held` in memory, at so many bytes a number, may have any length.
    """
    seen, recent, waiting, done, line = Counter[str](), Counter[str](), list[str](), 0.0, ""
    for piece in pieces:
        # The start of a line that goes on in this piece tells whether that is a comment.
        sample = line + piece[: 2**12]
        line = (line + piece[:80] if (end := piece.rfind("\n")) < 0 else piece[end + 1 :])[:80]
        numbers = sample.encode(errors="replace").translate(_NUMBER_STARTS).count(b" 0")
        found = {"bytes": len(sample), "numbers": numbers, "lines": sample.count("\n") * (not held)}
        found["memory"] = held and 2 * len(sample) + held * numbers
        found[FILLER] = sum(map(len, re.findall(rf"(?m){comments}|[\s,;|\0]{{64,}}", sample)))
        recent.update({unit: n * len(piece) // max(len(sample), 1) for unit, n in found.items()})
        waiting.append(piece)
        times = (1 - done) / max(share() - done, 1e-6) if share() < 1 else 1
        try:
            for unit, amount in recent.items():
                check_limit(seen[unit] + amount * times, unit, "judging by its start, it has")
        except FileError:
            if recent["bytes"] >= _LOOK_AHEAD:
                raise
        else:
            yield from waiting
            seen, recent, waiting, done = seen + recent, Counter(), [], share()
    yield from waiting

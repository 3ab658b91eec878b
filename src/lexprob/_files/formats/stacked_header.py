"""Find all the rows of a header that has several, as pandas writes it or as people merge cells."""

from dataclasses import replace

from lexprob._files.advice import Doubt, FileError, Remedy
from lexprob._files.cells import Kind, counts_from
from lexprob._files.formats.likeness import Likeness, is_of_another_scale, likeness_to_labels
from lexprob._files.formats.sample import SCORES, Sample
from lexprob._files.formats.stack import Stack
from lexprob._files.labels import is_corner_label
from lexprob._files.quoting import quote


def find_stack(i: int, sample: Sample, wanted_rows: int | None, notes: list[str]) -> Stack:
    """Return the header that row `i` is part of. The user may have said how many rows it has."""
    stack = Stack(sample, i, i + 1)
    if wanted_rows is not None:
        return _grown_to(wanted_rows, stack)
    while _is_told_apart_above(stack):
        stack = stack.with_row_above()
    while _goes_on(stack):
        stack = stack.with_row_below()
    stack = _with_index_labels(stack)
    _weigh_next_row(stack, notes)
    return stack


def starts_stack(i: int, sample: Sample) -> bool:
    """Return whether a row that is no header by itself is the top of one with several rows."""
    stack, row = Stack(sample, i, i + 1), sample.rows[i]
    if len(row.cells) < sample.width or not stack.is_told_apart_below:
        return False
    if row.filled < 2:
        # One label may span all the columns, or else be a title.
        return not row.cells[0] and stack.lacks_name(i + 1)
    if not row.having(sample.scored, *SCORES):
        return _goes_on(stack)
    # An individual may have equal scores too, but it has a name, and no words below it.
    has_words_below = bool(sample.rows[i + 1].having(sample.scored, Kind.TEXT))
    has_cycle_of_words = has_words_below and stack.has_cycle_below
    is_labels = stack.lacks_name(i) or has_cycle_of_words or stack.has_index_labels(i + 2)
    return is_labels and _goes_on(stack)


def doubt_two_rows_of_numbers(i: int, sample: Sample, notes: list[str]) -> None:
    """Warn if the first two individuals are like 10, 10, 20, 20 above 0, 1, 0, 1."""
    stack, row = Stack(sample, i, i + 1), sample.rows[i]
    is_pass_or_fail = set(row.having(sample.scored, Kind.NUMBER)) <= {"0", "1"}
    spans_all = sum(map(len, stack.spans)) == len(sample.scored)
    if stack.has_cycle_below and spans_all and _would_be_complete(stack) and not is_pass_or_fail:
        lines = f"lines {row.line} and {sample.rows[i + 1].line}"
        notes.append(
            Doubt(
                f"{lines} are read as individuals, but have the pattern of a header",
                Remedy("if they are one, pass", header_rows=2),
                Remedy("if not, pass", header=False),
            )
        )


def _may_go_up(stack: Stack) -> bool:
    """Return whether the line just above could hold labels, and is no plain title."""
    if not stack.start:
        return False
    above = stack.sample.rows[stack.start - 1]
    is_title = above.filled == 1 and above.cells[0]
    return above.line + 1 == stack.rows[0].line and above.width <= stack.width and not is_title


def _is_told_apart_above(stack: Stack) -> bool:
    """Return whether labels repeat, and the row above tells such columns apart."""
    if not _may_go_up(stack):
        return False
    labelled = [c for c in stack.sample.scored if stack.rows[0].at(c)]
    own, taller = stack.paths, stack.with_row_above().paths
    return len({taller[c] for c in labelled}) > len({own[c] for c in labelled})


def _goes_on(stack: Stack) -> bool:
    """Return whether the next row is surely one of labels too."""
    sample, last, below = stack.sample, stack.rows[-1], stack.below
    if below is None or below.width > stack.width or not any(map(below.at, sample.scored)):
        return False
    is_merged = 0 not in sample.scored and below.cells[0] == last.cells[0]
    is_nameless = stack.lacks_name(stack.end) or is_merged
    if stack.has_index_labels(stack.end + 1) and is_corner_label(sample.rows[stack.end + 1].at(0)):
        return True
    if not stack.is_told_apart_below:
        # Such as a row of units.
        is_repeated = below.cells[: below.width] == last.cells[: below.width]
        return is_nameless and sample.has_only_words(below) and not is_repeated
    if is_nameless or is_corner_label(below.cells[0]) or stack.has_index_labels(stack.end + 1):
        return True
    fills_gaps = sample.has_only_words(below) and not all(map(last.at, sample.scored))
    has_cycle_of_words = bool(below.having(sample.scored, Kind.TEXT)) and stack.has_cycle_below
    return fills_gaps or has_cycle_of_words


def _with_index_labels(stack: Stack) -> Stack:
    if len(stack.rows) > 1 and stack.has_index_labels(stack.end):
        return replace(stack.with_row_below(), ends_with_index_labels=True)
    return stack


def _grown_to(count: int, stack: Stack) -> Stack:
    sample = stack.sample
    while len(stack.rows) < count and stack.end < len(sample.rows):
        is_labels = stack.lacks_name(stack.end) or sample.has_only_words(sample.rows[stack.end])
        goes_up = _may_go_up(stack) and not is_labels
        stack = stack.with_row_above() if goes_up else stack.with_row_below()
    if len(stack.rows) > 2 and stack.has_index_labels(stack.end - 1):
        return replace(stack, ends_with_index_labels=True)
    return _with_index_labels(stack)


def _weigh_next_row(stack: Stack, notes: list[str]) -> None:
    """The next row is read as an individual. Refuse it or warn, if it may be labels."""
    row, scored = stack.below, stack.sample.scored
    if row is None or not (numbers := row.having(scored, Kind.NUMBER)):
        return
    remedies = (
        Remedy("if it is part of the header, pass", header_rows=len(stack.rows) + 1),
        Remedy("if not, pass", header_rows=len(stack.rows)),
    )
    # Passes and failures such as 1, 0, 1, 0 are common, where labels would go 0, 1, 0, 1.
    if stack.has_cycle_below and numbers[:2] != ["1", "0"]:
        fact = f"line {row.line}: {quote(row.text)} is either an individual or more labels"
        raise FileError(fact, *remedies)
    body = stack.sample.rows[stack.end + 1 :]
    is_nameless = stack.lacks_name(stack.end) and not stack.lacks_name(stack.end + 1)
    is_unlike = likeness_to_labels(row, body, scored) is Likeness.STRONG
    is_far_off = is_of_another_scale(row, body, scored)
    if _would_be_complete(stack) or is_nameless or is_unlike or is_far_off:
        fact = f"line {row.line} is read as an individual, but may be a second row of labels"
        notes.append(Doubt(fact, *remedies))


def _would_be_complete(stack: Stack) -> bool:
    """Return whether labels span columns, and with the next row each would have its own."""
    if len(stack.spans) == 1:
        return counts_from(stack.spans[0]) is not None
    return bool(stack.spans) and all(len(set(cells)) == len(cells) for cells in stack.spans)

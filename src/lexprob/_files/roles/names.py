"""The rules that find the names, and keep an index from passing for a criterion."""

import re

from lexprob._files import labels as words
from lexprob._files.advice import Remedy
from lexprob._files.cells import Kind, counts_from, kind_of, whole_values
from lexprob._files.quoting import quote
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.evidence import Suspicion, index_suspicion
from lexprob._files.roles.groups import is_run
from lexprob._files.roles.layout import Layout, Role, Use

_NAME_AND_SCORE = re.compile(r"\S*[\d:][ \t]+[-+]?\d[\d.]*")
# A column that counts this far is suspect wherever it stands, and beside any other index.
_LONG_COUNT = 8
# A possible index is compared with so many other columns.
_MOST_COMPARED = 200


def labelled_index(layout: Layout) -> None:
    """A column labelled like "id" or "name", or not at all and first, holds no scores."""
    if not layout.table.labels:
        return
    margin = next((c for c, label in enumerate(layout.written) if label), 0)
    for c in layout.free:
        if c < margin or c in layout.table.index:
            is_index, reason = any(layout.cells(c)), "an index"
        else:
            is_index, reason = _label_says_index(layout, c), "labelled like names"
        if is_index and layout.kind(c) is not Kind.VECTOR:
            layout.indices.append(c)
            layout.assign([c], Use.LEFT_OUT, reason)


def _label_says_index(layout: Layout, c: int) -> bool:
    label = layout.written[c]
    if not words.is_name_label(label):
        return False
    is_certain = words.AUTOMATIC_INDEX.fullmatch(label) or words.NAMES.fullmatch(label)
    if is_certain or layout.kind(c) is not Kind.NUMBER:
        return True
    cells = [cell for cell in layout.cells(c) if cell]
    stems = {words.stem(other) for other in layout.written if not words.is_name_label(other)}
    is_in_series = words.stem(label) in stems
    kinds = {kind_of(cell, layout.has_verdicts) for cell in cells}
    if not kinds.isdisjoint((Kind.TEXT, Kind.SPOILED)):
        # Names such as "7B" start like numbers, and "305" and "71_A" may be mixed.
        are_names = Kind.NUMBER not in kinds or layout.is_distinct(c, layout.keys)
        return are_names and not is_in_series
    # Among test cases that pass or fail, "test_user_id" is one more.
    is_test = is_in_series and set(cells) <= {"0", "1"}
    is_whole = whole_values(cells) is not None
    return bool(words.IDENTIFIER.fullmatch(label)) and is_whole and not is_test


def _may_have_index(layout: Layout) -> bool:
    """Return whether that is open. A bare array or list of lists has none, unless told so."""
    is_bare = not (layout.table.labels or layout.table.delimiter)
    return not (is_bare or layout.scores) and layout.options.names is None


def numbered_rows(layout: Layout) -> None:
    """Distinct whole numbers before the scores are an index under "program", or as R writes."""
    if not _may_have_index(layout):
        return
    scores = (c for c in layout.free if layout.kind(c) in (Kind.NUMBER, Kind.VECTOR))
    others = (c for c in scores if not is_run(layout, c))
    first, second = next(others, None), next(others, None)
    if first is None or second is None:
        return
    values, label = layout.counts(first), layout.written[first]
    if not values or len(set(values)) < len(values):
        return
    numbers_criteria = layout.options.transpose and words.is_case_label(label)
    if words.INDIVIDUAL.fullmatch(label) or numbers_criteria or _is_from_r(layout, first, values):
        layout.indices.append(first)
        layout.assign([first], Use.LEFT_OUT, "it numbers the rows")


def _is_from_r(layout: Layout, c: int, values: list[int]) -> bool:
    """R quotes the row names and nothing else. Once it has read them back, it labels them X."""
    if layout.written[c] == "X" and "Y" not in layout.written:
        return len(values) > 1 and values == list(range(values[0], values[0] + len(values)))
    if c or not layout.table.delimiter:
        return False
    return all(text.startswith('"') and text.count('"') == 2 for text in layout.sample.rows)


def possible_index(layout: Layout) -> None:
    """A column that counts the rows, without a telling label, may be an index or a criterion."""
    numbers = layout.having(Kind.NUMBER) if _may_have_index(layout) else []
    if numbers and not layout.table.labels and all(map(_NAME_AND_SCORE.fullmatch, layout.cells(0))):
        raise layout.refusal(
            0,
            f"{quote(layout.cells(0)[0])} is either a name, or a name and a score",
            Remedy("put one delimiter between all cells"),
            Remedy("if it is a name, pass", names=0),
        )
    for c in numbers if len(numbers) > 1 else ():
        if (suspicion := _suspicion(layout, c, numbers)) is Suspicion.NONE:
            continue
        start = ", ".join(layout.cells(c)[:3])
        as_index = Remedy("for an index, pass", names=c)
        if suspicion is Suspicion.SLIGHT:
            layout.note(f"Column {c + 1} ({start}, ...) is read as a criterion", as_index)
            continue
        remedies = [as_index, Remedy("for a criterion, pass", names=False)]
        if layout.indices or any(map(layout.is_distinct, layout.having(Kind.TEXT))):
            # Those two would cost the names.
            without = layout.also_excluding(layout.refer(c))
            remedies.insert(0, Remedy("to leave it out, pass", exclude=without))
            remedies.append(Remedy("or", columns=layout.refer_to_all(numbers)))
        if words.is_case_label(layout.written[c]):
            remedies.append(Remedy("if it numbers the criteria, pass", transpose=True))
        if not layout.is_distinct(c, layout.keys):
            remedies.append(Remedy("if each row is one score, pass", long=...))
        fact = f"{quote(start)} and so on is either an index or a criterion"
        raise layout.refusal(c, fact, *remedies)


def _suspicion(layout: Layout, c: int, numbers: list[int]) -> Suspicion:
    label, is_first = layout.written[c], c == numbers[0]
    if words.INDIVIDUAL.fullmatch(label):
        return Suspicion.STRONG if layout.counts(c) else Suspicion.NONE
    neighbours = layout.written[max(c - 1, 0) : c + 2]
    if not (label or is_first) or any(map(words.of_one_series, neighbours, neighbours[1:])):
        return Suspicion.NONE
    values = layout.counts(c)
    if not values or len(set(values)) < len(values):
        return Suspicion.NONE
    is_long = len(values) >= _LONG_COUNT
    if not is_first and not (is_long and counts_from(layout.cells(c)[:_LONG_COUNT]) is not None):
        return Suspicion.NONE
    others = [layout.counts(other) for other in numbers[:_MOST_COMPARED] if other != c]
    suspicion = index_suspicion(values, others, bool(label))
    # A few scores may count by chance, and a table seldom has a second index.
    may_be_chance = layout.indices and not is_long
    return Suspicion.SLIGHT if suspicion is Suspicion.STRONG and may_be_chance else suspicion


def best_names(layout: Layout) -> None:
    """The names come from the most telling index, or column of words."""
    if layout.options.names is not None or layout.names is not None:
        return
    # A constant, such as a suite's name, may stand before the column that would else be first.
    first = next((c for c in range(layout.table.width) if not _is_constant_word(layout, c)), 0)
    texts = [c for c in layout.having(Kind.TEXT) if c <= first or _may_be_names(layout, c)]
    candidates = sorted(c for c in {*layout.indices, *texts} if any(layout.cells(c)))
    if not candidates:
        return
    layout.names = c = max(candidates, key=lambda c: _merit(layout, c))
    reason = layout.roles[c].reason if c in layout.roles else "the most telling column of words"
    layout.roles[c] = Role(Use.NAMES, "Clojush's location" if layout.is_clojush else reason)
    if layout.written[c]:
        layout.note(f"The names are from column {quote(layout.written[c])}")
    elif c not in layout.table.index:
        layout.note(f"Column {c + layout.table.base} has the names, not scores")


def _is_constant_word(layout: Layout, c: int) -> bool:
    return layout.kind(c) is Kind.TEXT and len(set(layout.cells(c))) == 1 < len(layout.cells(c))


def _may_be_names(layout: Layout, c: int) -> bool:
    is_labelled = words.CONTESTANT.fullmatch(layout.written[c])
    return layout.is_distinct(c, layout.keys if is_labelled else ())


def _merit(layout: Layout, c: int) -> tuple[bool, ...]:
    """Return what speaks for a column as the names, the weightiest first."""
    label, is_distinct = layout.written[c], layout.is_distinct(c)
    is_labelled = c in layout.indices and bool(label) and not words.AUTOMATIC_INDEX.fullmatch(label)
    is_distinct_in_groups = layout.is_distinct(c, layout.keys)
    # The index of a frame that was sorted or filtered is distinct, and yet names no one.
    outranks_index = is_distinct or (layout.table.is_frame and is_distinct_in_groups)
    return (
        "parent" not in label.lower(),
        is_labelled and outranks_index,
        is_distinct,
        is_distinct_in_groups,
        len(set(layout.cells(c))) > 1,
        bool(words.CONTESTANT.fullmatch(label)) and not is_distinct_in_groups,
        is_labelled and not is_distinct_in_groups,
        layout.kind(c) is Kind.TEXT,
    )


def one_name_for_all(layout: Layout, drafts: list[Draft]) -> None:
    """A column with one value for a whole population, such as a suite's name, names no one."""
    c = layout.names
    if c is None or not layout.is_wide or layout.options.names is not None:
        return
    if words.NAMES.fullmatch(layout.written[c]):
        return
    is_constant = all(draft.names.count(draft.names[0]) == len(draft.names) for draft in drafts)
    if is_constant and any(len(draft.names) > 1 for draft in drafts):
        layout.names = None
        layout.roles[c] = Role(Use.LEFT_OUT, "the same in every row")
        layout.note(f"But {quote(layout.labels[c])} has one value, so the rows are numbered")
        for draft in drafts:
            draft.names = list(map(str, range(len(draft.names))))

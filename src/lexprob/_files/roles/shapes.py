"""The rules that doubt the shape of a table as a whole."""

from collections.abc import Sequence
from re import Pattern

from lexprob._files import labels as words
from lexprob._files.advice import Remedy
from lexprob._files.cells import Kind, counts_from
from lexprob._files.quoting import listing, quote
from lexprob._files.roles import evidence
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout
from lexprob._files.roles.summaries import removal_of_row

# So many names and labels tell what kind they are.
_MOST_LABELS = 100


def on_its_side(layout: Layout, drafts: list[Draft]) -> None:
    """Rows that are called problems, or columns that are called methods, suggest a turned table."""
    is_settled = not layout.is_wide or layout.is_clojush or layout.options.names is not None
    rows, columns = drafts[0].names[:_MOST_LABELS], drafts[0].criteria[:_MOST_LABELS]
    if is_settled or _share(columns, words.A_CRITERION) == 1:
        return
    has_problem_rows = _share(rows, words.A_CRITERION) == 1
    methods_across = _share(columns, words.AN_INDIVIDUAL)
    methods_down = _share(rows, words.AN_INDIVIDUAL)
    has_method_columns = methods_across > max(0.5, methods_down)
    has_corner = methods_down <= 0.5 and _corner_says_so(layout)
    if has_problem_rows or has_method_columns or has_corner:
        names = False if layout.names is None else layout.refer(layout.names)
        layout.warn(
            f"the rows ({listing(rows[:3])}) are read as individuals",
            Remedy("if they are the criteria, pass", transpose=True),
            Remedy("if not, pass", names=names),
        )


def _share(labels: Sequence[str], pattern: Pattern[str]) -> float:
    return sum(bool(pattern.fullmatch(label)) for label in labels) / len(labels)


def _corner_says_so(layout: Layout) -> bool:
    """What tells the rows apart is labelled like "data set", or like "Estimators:" for the rest."""
    for c in _row_labels(layout):
        corner = layout.written[c]
        # In "Data set \ Method", the first part is about the rows.
        about_rows = corner.replace("\\", "/").partition("/")[0].rstrip(": ↓")
        if words.is_case_label(about_rows) or words.CONTESTANTS_FOLLOW.fullmatch(corner):
            return True
    return False


def _row_labels(layout: Layout) -> list[int]:
    """Return the columns that tell the rows apart. Beside mere numbers, words may do so too."""
    if layout.names is None:
        has_ids = words.PROBLEM.fullmatch(layout.written[0]) and layout.counts(0)
        found = [0] if has_ids or counts_from(layout.cells(0)) is not None else []
    elif layout.kind(layout.names) is Kind.NUMBER:
        found = [layout.names, *(c for c in layout.words if c < min(layout.scores))]
    else:
        found = [layout.names]
    return [c for c in found if layout.is_distinct(c, layout.keys)]


def grid_of_numbers(layout: Layout, drafts: list[Draft]) -> None:
    """Three columns, of which the first two pair all their values, suggest a long table."""
    scores = drafts[-1].scores
    is_open = layout.is_wide and layout.names is None and layout.options.columns is None
    if is_open and scores.shape[1] == len(layout.scores) == 3 and evidence.is_grid(scores):
        layout.warn(
            "each row is read as an individual",
            Remedy("if it is one score, pass", long=layout.refer(*layout.scores)),
            Remedy("if not, pass", columns=layout.refer(*layout.scores)),
        )


def last_row_of_totals(layout: Layout, drafts: list[Draft]) -> None:
    """The numbers may show a row of totals whose label is in no language that is known here."""
    if evidence.sums_up(drafts[-1].scores):
        name = quote(drafts[-1].names[-1])
        fact = f"the last row, {name}, sums up the others, but is read as one of them"
        layout.warn(fact, removal_of_row())


def skipped_rows(layout: Layout, drafts: list[Draft]) -> None:
    """Where rows have no names, an empty one that is skipped changes the numbers of all below."""
    if layout.names is not None or not layout.table.gaps:
        return
    spans = [draft.lines for draft in drafts[:_MOST_LABELS]]
    for line in (gap for gap in layout.table.gaps if any(gap in span for span in spans)):
        layout.warn(
            f"{layout.table.place(line)} has only empty cells and is skipped, "
            "so the rows below it get lower numbers",
            Remedy("if its scores are missing, write NA in each cell and pass", nan="worst"),
            Remedy("if not, delete it"),
        )
        return

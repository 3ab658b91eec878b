"""The rules that find the columns of scores."""

import re

from lexprob._files import labels as words
from lexprob._files.advice import FileError, Remedy, flag
from lexprob._files.cells import Kind, column_kind
from lexprob._files.quoting import listing, quote
from lexprob._files.roles.layout import Layout, Use

_TEST_CASE = re.compile(r"tc\d+", re.IGNORECASE)
_PLACE_IN_A_RUN = {"generation", "location"}


def clojush_log(layout: Layout) -> None:
    """Clojush's labels mean errors to minimise, in TC0, TC1, ... or in "errors"."""
    column_of = {label.lower(): c for c, label in enumerate(layout.written)}
    others = {label for label in column_of if not words.CLOJUSH.fullmatch(label)}
    has_own_labels = len(others) < len(column_of) or layout.table.from_clojush
    errors = column_of.get("errors")
    if "tc0" in column_of and (has_own_labels or others & _PLACE_IN_A_RUN):
        layout.scores = layout.scores or layout.labelled(_TEST_CASE)
    elif has_own_labels and errors is not None and layout.cells(errors)[0].startswith(("[", "(")):
        layout.scores = layout.scores or [errors]
        layout.has_vectors = layout.has_vectors or layout.scores == [errors]
    elif has_own_labels and _lacks_test_cases(layout, others):
        raise FileError(
            "this Clojush log has no errors per test case",
            Remedy(
                "run again with :test-case-errors in :csv-columns, "
                ":log-fitnesses-for-all-cases for JSON or :errors in :edn-keys"
            ),
            Remedy("or pick other columns with", columns=...),
        )
    else:
        return
    layout.note("This is a Clojush log, whose test cases are errors: lower is better")
    layout.is_clojush = True
    layout.indices = [c for c in layout.free if c == column_of.get("location")]
    use = Use.SCORES if layout.has_vectors else Use.CRITERION
    layout.assign(layout.scores, use, "Clojush's errors")
    layout.assign(layout.free, Use.LEFT_OUT, "none of Clojush's test cases")


def _lacks_test_cases(layout: Layout, others: set[str]) -> bool:
    """Return whether the labels beside Clojush's own are those of a log, and no criteria."""
    if layout.scores or layout.labelled(_TEST_CASE):
        return False
    usual = {"", "uuid", *_PLACE_IN_A_RUN}
    if "generation" in others:
        usual |= {"size", "program", "weighted-error"}
    return others <= usual or others >= _PLACE_IN_A_RUN


def vectors(layout: Layout) -> None:
    """A column of whole vectors has the scores, unless other columns may have them too."""
    if not layout.scores and (found := layout.having(Kind.VECTOR)):
        numbers = layout.having(Kind.NUMBER)
        if rivals := found[1:] + numbers:
            others = listing([layout.labels[c] for c in rivals])
            remedies = [Remedy("pass", vector_column=tuple(map(layout.refer, found[:3])))]
            if numbers:
                remedies.append(Remedy("or", columns=layout.refer_to_all(numbers)))
            fact = f"the scores may be these vectors, or be in {others}"
            raise layout.refusal(found[0], fact, *remedies)
        layout.scores, layout.has_vectors = found, True
        layout.assign(found, Use.SCORES, "whole vectors")
    if layout.has_vectors:
        label = layout.labels[layout.scores[0]]
        layout.note(f"The scores are the vectors in column {quote(label)}")


def verdicts(layout: Layout) -> None:
    """Pass and fail are scores, but a lone column of them beside numbers may be a status."""
    if layout.scores or not layout.has_verdicts:
        return
    numbers, worded = layout.having(Kind.NUMBER), _verdict_columns(layout)
    if len(worded) == 1 < len(numbers) and not _series_with(layout, worded):
        layout.assign(worded, Use.LEFT_OUT, "a lone column of pass and fail")
        layout.warn(
            f"the words in {quote(layout.labels[worded[0]])} are left out",
            Remedy("to score them, pass", columns=layout.refer_to_all(numbers)),
            Remedy("if not, pass", exclude=layout.also_excluding(layout.refer(*worded))),
        )


def _verdict_columns(layout: Layout) -> list[int]:
    """Return the free columns that are numbers only because pass and fail count as such."""
    numbers = layout.having(Kind.NUMBER) if layout.has_verdicts else []
    return [c for c in numbers if column_kind(layout.cells(c), False, False) is Kind.TEXT]


def _series_with(layout: Layout, columns: list[int]) -> list[int]:
    """Return the free columns that are in a series of labels with one of `columns`."""
    wanted = set(columns)
    series = [each for each in words.find_series(layout.written) if wanted.intersection(each)]
    return [c for each in series for c in each if c not in layout.roles]


def criteria(layout: Layout) -> None:
    """Every other column of numbers is a criterion. So is an empty one, but for margins."""
    if layout.scores:
        return
    numbers, worded = layout.having(Kind.NUMBER), _verdict_columns(layout)
    # A test that only ever timed out is still a test, and its cells must be reported.
    tests = _series_with(layout, worded) if worded else []
    empty = _empty_criteria(layout)
    use = Use.CRITERION if layout.is_wide else Use.SCORES
    layout.assign(worded, use, "pass and fail")
    layout.assign(numbers, use, "numbers")
    layout.assign(tests, use, "in a series with pass and fail")
    layout.assign(empty, use, "empty so far")
    layout.scores = sorted({*numbers, *tests, *empty})
    if not layout.scores:
        row = listing([layout.cells(c)[0] for c in range(layout.table.width)])
        if layout.options.exclude:
            row += f", less what {flag('exclude')} lists"
        raise layout.refusal(
            0,
            f"no column holds scores, as the row reads {row}",
            Remedy("if one holds a whole vector, pass", vector_column=...),
            Remedy("to choose the criteria, pass", columns=...),
        )
    layout.blank = [c for c in layout.having(Kind.MISSING) if not layout.written[c]]
    layout.words = [c for c in layout.free if layout.written[c] or layout.kind(c) is Kind.TEXT]


def _empty_criteria(layout: Layout) -> list[int]:
    remarks = layout.labelled(words.REMARKS, words.SUMMARY)
    empty = [c for c in layout.having(Kind.MISSING) if c not in remarks]
    if layout.table.labels:
        return [c for c in empty if layout.written[c] or any(layout.cells(c))]
    filled = (
        c for c in range(layout.table.width) if c in layout.table.numeric or any(layout.cells(c))
    )
    margin = next(filled, 0)
    return [c for c in empty if c >= margin]


def the_rest(layout: Layout) -> None:
    """What is left has no role."""
    if not layout.is_wide or layout.options.columns is not None:
        layout.assign(layout.free, Use.LEFT_OUT, "the scores are elsewhere")
    layout.assign(layout.having(Kind.MISSING), Use.LEFT_OUT, "empty")
    layout.assign(layout.having(Kind.TEXT), Use.LEFT_OUT, "words")
    layout.assign(layout.free, Use.LEFT_OUT, "the scores are elsewhere")

"""Long tables, which have one row for each pair of an individual and a criterion."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lexprob._files import labels as words
from lexprob._files.advice import FileError, Remedy
from lexprob._files.cells import Kind, kind_of, whole_values, without_zeros
from lexprob._files.quoting import listing, quote
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.groups import have_repeated_names, keys_that_tell_apart, ways_to_pivot
from lexprob._files.roles.layout import Layout, Use
from lexprob._files.size import check_shape
from lexprob._matrix import Array, unmasked

# In a grid, there are this many times as many rows as individuals, and as criteria.
_LEAST_REPEATS = 1.5
# A table of more rows than this may start with a single individual, or a single criterion.
_MANY_ROWS = 1000
_MOST_CHOICES = 3
# A pair without telling labels is looked for among so many columns.
_MOST_PAIRED = 8


@dataclass(frozen=True)
class _Pairing:
    """Two columns that may name the individuals and the criteria, as the first block has them."""

    who: int
    case: int
    rows: int
    individuals: int
    criteria: int
    pairs: int

    @classmethod
    def of(cls, layout: Layout, who: int, case: int) -> "_Pairing":
        cases, *others = map(layout.table.first.texts, (case, who, *layout.keys))
        individuals = list(zip(*others, strict=True))
        pairs = set(zip(cases, individuals, strict=True))
        return cls(who, case, len(cases), len(set(individuals)), len(set(cases)), len(pairs))

    @property
    def is_grid(self) -> bool:
        sizes = (self.individuals, self.criteria)
        return min(sizes) > 1 and self.rows >= _LEAST_REPEATS * max(sizes)

    @property
    def may_start_grid(self) -> bool:
        return min(self.individuals, self.criteria) == 1 and self.rows > _MANY_ROWS


def long_table(layout: Layout) -> None:
    """Columns such as individual, case and error, with a row for each pair, are pivoted."""
    if layout.scores or layout.options.transpose:
        return
    if not (cases := layout.labelled(words.CRITERION, words.PROBLEM)):
        return
    candidates = _who_columns(layout, cases)
    pairings = [_Pairing.of(layout, who, case) for who in candidates for case in cases]
    pairings.sort(key=lambda each: _merit(layout, each), reverse=True)
    for pairing in pairings:
        measures = _measures(layout, {*candidates, pairing.case}, cases)
        if _fits(layout, pairing, measures):
            _take(layout, pairing, measures)
            return


def _who_columns(layout: Layout, cases: list[int]) -> list[int]:
    if layout.names is not None:
        return [layout.names]
    patterns = (words.NAMES, words.CONTESTANT, words.INDIVIDUAL, words.IDENTIFIER)
    found = [c for c in layout.labelled(*patterns) if c not in cases]
    return found or [c for c in layout.having(Kind.TEXT) if c not in cases][:_MOST_CHOICES]


def _merit(layout: Layout, pairing: _Pairing) -> tuple[int, ...]:
    """Prefer the columns that tell the most rows apart, and then the more telling labels."""
    who, case = layout.written[pairing.who], layout.written[pairing.case]
    return (
        pairing.pairs,
        pairing.is_grid,
        bool(words.NAMES.fullmatch(who) or words.CONTESTANT.fullmatch(who)),
        bool(words.CRITERION.fullmatch(case)),
    )


def _measures(layout: Layout, taken: set[int], cases: list[int]) -> list[int]:
    """Return the columns that may hold the score."""
    numbers = [c for c in layout.having(Kind.NUMBER) if c not in taken]
    numbers = [c for c in numbers if not _is_automatic_index(layout, c)]
    # The likes of "repetition" and "objective" are the score only for want of anything else.
    likely = [c for c in numbers if c not in cases and not _is_about_the_run(layout, c)]
    return likely or numbers


def _is_automatic_index(layout: Layout, c: int) -> bool:
    """Return whether a column has the row numbers that pandas, R or a spreadsheet added."""
    is_margin = not any(itertools.islice(layout.written, c + 1))
    is_labelled = bool(words.AUTOMATIC_INDEX.fullmatch(layout.written[c]))
    return (is_margin or is_labelled or c in layout.table.index) and bool(layout.counts(c))


def _is_about_the_run(layout: Layout, c: int) -> bool:
    """Return whether a column is like "repetition", or is a status such as "ok" throughout."""
    if words.GROUPING.fullmatch(layout.written[c]):
        return True
    return all(kind_of(cell, layout.has_verdicts) is Kind.TEXT for cell in layout.cells(c))


def _labelled_scores(layout: Layout, measures: list[int]) -> list[int]:
    return [c for c in measures if words.SCORE.fullmatch(layout.written[c])] or measures


def _fits(layout: Layout, pairing: _Pairing, measures: list[int]) -> bool:
    scores = _labelled_scores(layout, measures)
    unlabelled = [
        layout.written[c] for c in measures if not words.SCORE.fullmatch(layout.written[c])
    ]
    if not measures or words.find_series(unlabelled):
        return False
    is_sure_case = words.CRITERION.fullmatch(layout.written[pairing.case])
    may_start = pairing.may_start_grid and len(scores) == 1 and (is_sure_case or len(measures) == 1)
    if not (pairing.is_grid or may_start):
        return False
    if len(unlabelled) == len(measures) > 1 and _each_row_has_a_name(layout):
        return False
    if pairing.pairs == pairing.rows:
        return True
    # Some pair repeats, which will be refused. Make sure first that the cases are no scores.
    cells = layout.cells(pairing.case)
    has_words = any(kind_of(cell) in (Kind.TEXT, Kind.SPOILED) for cell in cells)
    return has_words or (len(measures) == 1 and whole_values(cells) is not None)


def _each_row_has_a_name(layout: Layout) -> bool:
    columns = [*layout.labelled(words.NAMES), *layout.having(Kind.TEXT)]
    return any(layout.is_distinct(c, layout.keys) for c in columns)


def _take(layout: Layout, pairing: _Pairing, measures: list[int]) -> None:
    who, case, scores = pairing.who, pairing.case, _labelled_scores(layout, measures)
    likeliest_first = list(dict.fromkeys([*scores, *measures]))
    choices = tuple(layout.refer(who, case, c) for c in likeliest_first[:_MOST_CHOICES])
    if len(scores) > 1:
        raise layout.refusal(
            scores[1],
            "a long table has one score",
            Remedy("pass", long=choices),
            Remedy(
                "if the columns are the criteria of several populations, pass",
                group_by=layout.refer(*layout.groups, case),
            ),
        )
    if len(measures) > 1 and not words.BARE_SCORE.fullmatch(layout.written[scores[0]]):
        others = listing([layout.labels[c] for c in likeliest_first[1:]])
        fact = f"{quote(layout.labels[scores[0]])} is taken as the score, and not {others}"
        layout.warn(fact, Remedy("to choose, pass", long=choices))
    labels = [quote(layout.labels[c]) for c in (*scores, who, case)]
    layout.note("This is a long table: a row has the {} of one {} on one {}".format(*labels))
    layout.names, layout.case, layout.scores = who, case, scores
    layout.assign([who], Use.NAMES, "paired with each criterion")
    layout.assign([case], Use.CASES, "paired with each individual")
    layout.assign(scores, Use.SCORES, "the one score of a pair")


def pivot(
    layout: Layout, who: list[str], cases: list[str], values: Array, places: Sequence[int]
) -> Draft:
    """Return a long table as a matrix. Individuals and criteria come as they first appear."""
    cases = list(map(functools.cache(without_zeros), cases))
    row_of = dict(zip(dict.fromkeys(who), itertools.count()))
    column_of = dict(zip(dict.fromkeys(cases), itertools.count()))
    names, criteria = list(row_of), list(column_of)
    check_shape(len(names), len(criteria))
    at = np.fromiter(map(row_of.get, who), np.intp), np.fromiter(map(column_of.get, cases), np.intp)
    # Per score, the row of the file that has it.
    origin = np.full((len(names), len(criteria)), -1)
    origin[at] = np.arange(len(who))
    for i in np.flatnonzero(origin[at] != np.arange(len(who)))[:1].tolist():
        first, again = layout.table.place(places[i]), layout.table.place(places[origin[at][i]])
        fact = f"{again}: {quote(who[i])} already has a score for {quote(cases[i])}, on {first}"
        raise FileError(fact, _for_repeated_pairs(layout))

    def place(i: int, c: int) -> str:
        if origin[i, c] < 0:
            return f"no row pairs {quote(names[i])} and {quote(criteria[c])}"
        return layout.place(places[origin[i, c]], layout.scores[0])

    return Draft(unmasked(np.ma.masked_array(values[origin], origin < 0)), names, criteria, place)


def _for_repeated_pairs(layout: Layout) -> Remedy:
    assert layout.names is not None
    assert layout.case is not None
    if keys := keys_that_tell_apart(layout, [layout.names, layout.case]):
        return Remedy("for several populations, pass", group_by=layout.refer(*layout.groups, *keys))
    return Remedy("keep one row for each pair")


def unlabelled_pairs(layout: Layout, drafts: list[Draft]) -> None:
    """A single criterion, beside two columns that pair their values, suggests a long table."""
    is_open = layout.is_wide and layout.options.columns is None and layout.options.names is None
    if not is_open or len(layout.scores) > 1 or have_repeated_names(layout, drafts):
        return
    others = [c for c, role in layout.roles.items() if role.use is Use.LEFT_OUT]
    others = [c for c in sorted(others) if not _is_automatic_index(layout, c)]
    for pair in itertools.combinations(others[:_MOST_PAIRED], 2):
        pairing = _Pairing.of(layout, *pair)
        goes_on = pairing.may_start_grid and bool(layout.varying.intersection(pair))
        if pairing.pairs == pairing.rows and (pairing.is_grid or goes_on):
            score = layout.scores[0]
            layout.warn(
                f"each row is read as an individual, with {quote(layout.labels[score])} alone",
                Remedy("if it is one score, pass", long=ways_to_pivot(layout, *pair)),
                Remedy("if not, pass", columns=layout.refer(score)),
            )
            return


def single_line(layout: Layout, drafts: list[Draft]) -> None:
    """What began like a long table, but has one criterion to the end, may have been a wide one."""
    if layout.case is None or layout.options.long or any(len(x.criteria) > 1 for x in drafts):
        return
    assert layout.names is not None
    left_out = [c for c, role in layout.roles.items() if role.use is Use.LEFT_OUT]
    numbers = [c for c in left_out if layout.kind(c) is Kind.NUMBER]
    if numbers := [c for c in numbers if c not in layout.indices and c not in layout.runs]:
        lost = listing([layout.labels[c] for c in numbers])
        layout.warn(
            f"this is read as a long table with a single criterion, and without {lost}",
            Remedy(
                "if the table is not long, pass",
                exclude=layout.also_excluding(layout.refer(layout.case)),
            ),
            Remedy("if it is, pass", long=layout.refer(layout.names, layout.case, *layout.scores)),
        )

"""The rules on rows and columns that sum up the others, and on those that stand outside a total."""

import re

import numpy as np

from lexprob._files import labels as words
from lexprob._files.advice import Remedy
from lexprob._files.quoting import listing, quote
from lexprob._files.references import references
from lexprob._files.roles import evidence
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout, Role, Use
from lexprob._files.roles.totals import Total, find_totals
from lexprob._matrix import Array

# A log of test cases has at least so many of them for each column that is something unknown.
_CASES_PER_OTHER = 10


def removal_of_row() -> Remedy:
    """Return the remedy for a row that may be no individual."""
    return Remedy("if it is a summary, delete it or put a # before it")


def summary_rows(layout: Layout, drafts: list[Draft]) -> None:
    """A row labelled like "Min" or "Total" that holds just that is no individual."""
    for draft in drafts:
        marked = words.summary_labels(draft.names, draft.tags)
        usual, kept = np.ones((2, len(draft.scores)), bool)
        usual[list(marked)] = False
        for i, label in marked.items():
            bases = _bases(layout, drafts, draft, usual, kept & (np.arange(len(kept)) < i))
            found = (
                evidence.summary_row(label, draft.scores[i], *x, draft.criteria) for x in bases
            )
            statistic = next(filter(None, found), "")
            is_last = not usual[i:].any()
            # Amid the others, one who is best at everything may well be called Max.
            may_be_someone = statistic in ("minima", "maxima") and usual[:i].any() and not is_last
            if statistic and not may_be_someone:
                layout.note(f"Skipped the row {quote(label)}: the {statistic} of the columns")
                kept[i] = False
            elif statistic or (label and is_last):
                fact = f"the row {quote(label)} is read as an individual"
                layout.warn(fact, removal_of_row(), Remedy("if not, rename it"))
        if not kept.all():
            draft.keep(np.flatnonzero(kept).tolist(), list(range(len(draft.criteria))))
    drafts[:] = [draft for draft in drafts if draft.names]


def _bases(
    layout: Layout, drafts: list[Draft], draft: Draft, usual: Array, above: Array
) -> list[tuple[Array, Array]]:
    """Return the rows that one may sum up: the usual ones, those above it, or other populations."""
    bases = [(draft.scores, usual), (draft.scores, above)]
    if not usual.any() and len(drafts) > 1 and layout.case is None:
        rest = np.concatenate([other.scores for other in drafts if other is not draft])
        bases = [(rest, np.ones(len(rest), bool))]
    return [(scores, rows) for scores, rows in bases if rows.sum() > 1]


def summary_columns(layout: Layout, drafts: list[Draft]) -> None:
    """A proven sum or mean is no criterion. Its parts are, and what is outside it is in doubt."""
    labels = drafts[0].criteria
    if layout.options.columns is not None or any(draft.criteria != labels for draft in drafts):
        return
    has_labels = bool(layout.table.labels) or not layout.is_wide
    matrices = [draft.scores for draft in drafts]
    totals = list(find_totals(labels if has_labels else [""] * len(labels), matrices))
    totals = [total for total in totals if labels[total.column] != layout.options.spare]
    proven = [total for total in totals if has_labels and total.is_sure]
    dropped = {total.column for total in proven}
    kept = [c for c in range(len(labels)) if c not in dropped]

    doubts = _Doubts(layout, labels, kept)
    for total in totals:
        fact = f"column {quote(labels[total.column])} is the {total.kind} of other criteria"
        if total.column not in dropped:
            doubts.warn_of_total(total, _outside([total], kept, matrices), fact)
            continue
        with_it = doubts.refer(sorted([*kept, total.column]))
        layout.note(f"Left out: {fact}", Remedy("to keep it, pass", columns=with_it))
        if layout.is_wide:
            reason = f"the {total.kind} of {len(total.parts)} others"
            layout.roles[layout.scores[total.column]] = Role(Use.LEFT_OUT, reason)
    if proven:
        outside = _outside(proven, kept, matrices)
        doubts.warn_of(outside, f"{quote(labels[proven[-1].column])} sums up only the others")
    elif not totals:
        doubts.warn_of(
            _labelled_as_no_criteria(labels, matrices[0]), "such labels mostly mean something else"
        )
    for draft in drafts if dropped else ():
        draft.keep_criteria(kept)


def _outside(totals: list[Total], kept: list[int], matrices: list[Array]) -> list[int]:
    """Return the criteria that are in no total. One that is constant does no harm."""
    parts = {c for total in totals for c in total.parts}
    outside = [c for c in kept if c not in parts]
    return [c for c in outside if any((each[:, c] != each[0, c]).any() for each in matrices)]


def _labelled_as_no_criteria(labels: list[str], scores: Array) -> list[int]:
    """Return a "Total" that does not add up, a ranking, and what GP logs beside its test cases.

    Only whole labels count: "age" may be one, but "age prediction" never is.
    """

    def labelled(pattern: re.Pattern[str]) -> list[int]:
        return [c for c, label in enumerate(labels) if pattern.fullmatch(label)]

    anywhere = labelled(words.BARE_TOTAL) if len(labels) > 2 else []
    anywhere += [c for c in labelled(words.RANK) if evidence.is_ranking(scores[:, c])]
    counts = [c for c in labelled(words.BOOKKEEPING) if evidence.is_whole(scores[:, c])]
    beside_cases, measures = {*labelled(words.TOTAL), *counts}, labelled(words.ERROR_MEASURE)
    if not beside_cases and not measures:
        return sorted(anywhere)
    series = words.find_series(labels)
    anywhere += [c for c in measures if series and evidence.is_mean_error(scores, c, series[0])]
    suspects = beside_cases.union(anywhere)
    cases = {c for each in series for c in each} - suspects
    unknown = len(labels) - len(cases) - len(suspects)
    return sorted(suspects if cases and len(cases) >= _CASES_PER_OTHER * unknown else anywhere)


class _Doubts:
    """Warns of criteria that may be none. `kept` has all those that are read."""

    def __init__(self, layout: Layout, labels: list[str], kept: list[int]) -> None:
        self._layout = layout
        self._labels = labels
        self._kept = kept

    def refer(self, criteria: list[int]) -> str:
        if self._layout.is_wide:
            return self._layout.refer_to_all([self._layout.scores[c] for c in criteria])
        return references(criteria, self._labels)

    def warn_of(self, criteria: list[int], reason: str) -> None:
        criteria = [c for c in criteria if self._labels[c] != self._layout.options.spare]
        shown = listing([self._labels[c] for c in criteria])
        if len(criteria) == 1:
            self.warn(criteria, f"{shown} is read as a criterion, although {reason}")
        elif criteria:
            self.warn(criteria, f"{shown} are read as criteria, although {reason}")

    def warn_of_total(self, total: Total, outside: list[int], fact: str) -> None:
        """Warn of a total that may be a criterion of its own, and name what it leaves out."""
        fact += ", and is read as one"
        if not (outside := [c for c in outside if c != total.column]):
            self.warn([total.column], fact)
            return
        fact += f", as are those outside it: {listing([self._labels[c] for c in outside])}"
        only_parts = Remedy("for its parts alone, pass", columns=self.refer(total.parts))
        self.warn([total.column], fact, only_parts)

    def warn(self, criteria: list[int], fact: str, *further: Remedy) -> None:
        layout = self._layout
        # A long table calls each of its values a criterion, in so many words.
        if layout.case is not None:
            return
        layout.warn(
            fact,
            Remedy("if that is wrong, pass", exclude=layout.also_excluding(self.refer(criteria))),
            *further,
            Remedy("if it is right, pass", columns=self.refer(self._kept)),
        )

"""The rules that say what each column and row is for. The two lists at the end are all of them.

What the numbers prove and a label supports is acted on, with a note. What is only likely is read
as it stands, with a warning that names the flag. What is open is refused.
"""

import itertools
import re

import numpy as np

from lexprob._files import labels as words
from lexprob._files.cells import Kind, column_kind, counts_from, whole_values
from lexprob._files.faults import FileError, flag, listing, quote
from lexprob._files.options import find_columns, items_of
from lexprob._files.roles import evidence
from lexprob._files.roles.layout import Draft, Layout


def flags(t: Layout) -> None:
    """A role that an option gives is final. A `key` that no format has used names a column."""
    t.names, t.group, vector = map(t.named, ("names", "group_by", "vector_column"))
    picked, unwanted = t.listed("columns"), set(t.listed("exclude"))
    if (key := t.options.key) is not None:
        field = [c for c, label in enumerate(t.written) if f"{label}.".startswith(f"{key}.")]
        picked = picked or field or find_columns("key", [key], t.labels)
        vector = picked[0] if t.kind(picked[0]) is Kind.VECTOR else vector
    t.scores = [c for c in picked if c not in unwanted]
    if picked and not t.scores:
        raise FileError(f"{flag('exclude')} leaves no criterion")
    if t.options.long:
        t.names, t.case, *t.scores = find_columns("long", items_of(t.options.long), t.labels)
    if vector is not None:
        t.scores, t.vector = [vector], True
    t.take(t.names, t.group, t.case, *t.scores, *unwanted)


def generations(t: Layout) -> None:
    """A column labelled "generation" splits the rows into populations."""
    t.generation = c = next(iter(t.labelled(words.GENERATION)), t.group)
    if t.group is None and c is not None:
        t.notes.append(f"Each value in column {quote(t.labels[c])} is a population of its own.")
    elif t.group != c and t.options.generation is None:
        t.notes.append("Each group is split by generation, and named GROUP/GENERATION.")
    elif c is None and t.options.generation is not None and t.table.first.group is None:
        raise FileError(f"{flag('generation')} needs a column 'generation', or {flag('group_by')}")
    t.take(c)


def clojush_log(t: Layout) -> None:
    """Clojush's labels mean errors to minimise, in TC0, TC1, ... or in "errors"."""
    found = {label.lower(): c for c, label in enumerate(t.written)}
    others = {label for label in found if not words.CLOJUSH.fullmatch(label)}
    telling, place = len(others) < len(found) or t.table.from_clojush, {"generation", "location"}
    cases = t.labelled(re.compile(r"tc\d+", re.IGNORECASE))
    usual = {"", "uuid", *place, *["size", "program", "weighted-error"] * ("generation" in found)}
    if "tc0" in found and (telling or others & place):
        t.scores = t.scores or cases
    elif telling and "errors" in found and t.cells(found["errors"])[0].startswith(("[", "(")):
        t.scores = t.scores or [found["errors"]]
        t.vector = t.vector or t.scores == [found["errors"]]
    elif telling and not (t.scores or cases) and (others <= usual or others >= place):
        raise FileError(
            "this Clojush log has no errors per test case; run again with :test-case-errors in "
            ":csv-columns, :log-fitnesses-for-all-cases for JSON or :errors in :edn-keys, or "
            f"pick other columns with {flag('columns')}"
        )
    else:
        return
    t.notes.append("This is a Clojush log, whose test cases are errors: lower is better.")
    t.clojush, t.indices = True, [c for c in t.free if c == found.get("location")]
    t.free.clear()


def long_table(t: Layout) -> None:
    """Columns such as individual, case and error, with a row for each pair, are pivoted."""
    if t.scores or t.options.transpose or not (cases := t.labelled(words.CRITERION)):
        return
    who = t.labelled(words.NAMES, words.AN_INDIVIDUAL, words.INDIVIDUAL, words.IDENTIFIER)
    who = [c for c in who if c not in cases] if t.names is None else [t.names]
    rest = [c for c in t.having(Kind.NUMBER) if c not in who + cases]
    scores = [c for c in rest if words.SCORE.fullmatch(t.written[c]) or len(rest) == 1]
    keys = [c for c in (t.group, t.generation) if c is not None]
    wide = words.find_series([t.written[c] for c in rest if c not in scores])
    for name, case in itertools.product(who if scores and not wide else (), cases):
        rows = list(zip(*map(t.table.first.texts, (case, name, *keys)), strict=True))
        kinds, people = len({row[0] for row in rows}), len({row[1:] for row in rows})
        # Both repeat, in a grid. But a large table may start with a single one of either.
        grid = min(kinds, people) > 1 and len(rows) >= 1.5 * max(kinds, people)
        grid = grid or (min(kinds, people) == 1 and len(rows) > 1000)
        in_words = t.kind(case) is Kind.TEXT
        numbered = whole_values(t.cells(case)) and (len(rest) == 1 or len(set(rows)) == len(rows))
        if grid and (in_words or numbered):
            way = "--long " + ",".join(t.labels[c] for c in (name, case, scores[0]))
            if len(scores) > 1:
                raise t.fault(scores[1], "a long table has one score", f"pass {way} or the like")
            t.notes.append(f"This is a long table, read as with {way}.")
            t.names, t.case, t.scores = name, case, scores
            return t.take(name, case, *scores)


def labelled_index(t: Layout) -> None:
    """A column labelled like "id" or "name", or not at all and first, holds no scores."""
    margin = next((c for c, label in enumerate(t.written) if label), 0)
    for c, label in ((c, t.written[c]) for c in t.free if t.table.labels):
        if c < margin or c in t.table.index:
            found = any(t.cells(c))
        elif words.AUTOMATIC_INDEX.fullmatch(label) or words.NAMES.fullmatch(label):
            found = True
        elif (found := words.is_name_label(label)) and t.kind(c) is Kind.NUMBER:
            # Among test cases that pass or fail, "test_user_id" is one more.
            stems = {words.stem(other) for other in t.written if not words.is_name_label(other)}
            case = set(t.cells(c)) <= {"0", "1"} and words.stem(label) in stems
            whole = whole_values([*filter(None, t.cells(c))]) is not None
            found = bool(words.IDENTIFIER.fullmatch(label)) and whole and not case
        t.indices += [c] * (found and t.kind(c) is not Kind.VECTOR)
    t.take(*t.indices)


def numbered_rows(t: Layout) -> None:
    """Distinct whole numbers before the scores are an index under "program", or as R writes."""
    found = [c for c in t.free if t.kind(c) in (Kind.NUMBER, Kind.VECTOR) and not t.is_run(c)]
    if t.may_have_index() and len(found) > 1 and (values := t.counts(c := found[0])):
        label, texts = t.written[c], t.sample.rows if t.table.delimiter else [""]
        by_r = c == 0 and all(text[:1] == '"' and text.count('"') == 2 for text in texts)
        if label == "X" and "Y" not in t.written:
            by_r = len(values) > 1 and values == list(range(values[0], values[0] + len(values)))
        turned = t.options.transpose and words.CRITERION.fullmatch(label)
        if len(set(values)) == len(values) and (
            words.INDIVIDUAL.fullmatch(label) or turned or by_r
        ):
            t.indices.append(c)
            t.take(c)


def vectors(t: Layout) -> None:
    """A column of whole vectors has the scores, unless other columns may have them too."""
    if not t.scores and (found := t.having(Kind.VECTOR)):
        if rivals := [t.labels[c] for c in found[1:] + t.having(Kind.NUMBER)]:
            problem = f"the scores may be these vectors, or be in {listing(rivals)}"
            raise t.fault(found[0], problem, f"pass {flag('vector_column')} or {flag('columns')}")
        t.scores, t.vector = found, True
    if t.vector:
        t.notes.append(f"The scores are the vectors in column {quote(t.labels[t.scores[0]])}.")
    elif t.case is None and not t.options.transpose:
        for option, items in t.later.items():
            t.find(option, items, t.labels)


def runs(t: Layout) -> None:
    """A column such as "run", in blocks of equal values, may split the rows or be a criterion."""
    for c in list(filter(t.is_run, t.free)):
        way = f"pass --group-by {t.labels[c]!r} (group_by=)"
        if t.group is None and not t.scores:
            problem = "this either splits the rows into populations or is a criterion"
            raise t.fault(c, problem, f"{way}, {flag('exclude')} or {flag('columns')}")
        if t.group is None and len(set(t.table.first.texts(c))) > 1:
            t.warn(f"all values of {quote(t.labels[c])} are one population", f"to split it, {way}")
        t.take(c)


def possible_index(t: Layout) -> None:
    """A column that counts the rows, without a telling label, may be an index or a criterion."""
    numbers = t.having(Kind.NUMBER) if t.may_have_index() else []
    joined = (re.fullmatch(r"\S*[\d:][ \t]+[-+]?\d[\d.]*", cell) for cell in t.cells(0))
    if numbers and not t.table.labels and all(joined):
        problem = f"{quote(t.cells(0)[0])} is either a name, or a name and a score"
        raise t.fault(0, problem, "put one delimiter between all cells, or pass --names 0")
    for c in numbers if len(numbers) > 1 else ():
        label, near = t.written[c], t.written[max(c - 1, 0) : c + 2]
        hinted, first = words.INDIVIDUAL.fullmatch(label), c == numbers[0]
        if not hinted and any(map(words.of_one_series, near, near[1:])):
            continue
        values = (t.counts(c) if label or first else None) or []
        counting = len(values) >= 8 and counts_from(t.cells(c)[:8]) is not None
        if not (values and (hinted or ((first or counting) and len(set(values)) == len(values)))):
            continue
        others = [t.counts(x) for x in numbers[:200] if x != c]
        level = evidence.index_suspicion(values, others, bool(label))
        start, way = ", ".join(t.cells(c)[:3]), f"pass --names {c} (names={c}) for an index"
        if hinted or (level > 1 and not (t.indices and len(values) < 8)):
            ways = f"{way}, or --no-names (names=False) for a criterion"
            ways += f", or {flag('transpose')}" * bool(words.CRITERION.fullmatch(label))
            ways += f", or {flag('long')}" * (len(set(values)) < len(values))
            raise t.fault(c, f"{quote(start)} and so on is either an index or a criterion", ways)
        if level:
            t.notes.append(f"Column {c + 1} ({start}, ...) is read as a criterion; {way}.")


def verdicts(t: Layout) -> None:
    """Pass and fail are scores, with their whole series, but for a lone column beside numbers."""
    if t.scores or not t.verdicts:
        return
    numbers = t.having(Kind.NUMBER)
    worded = {c for c in numbers if column_kind(t.cells(c), False, False) is Kind.TEXT}
    series = [each for each in words.find_series(t.written) if worded.intersection(each)]
    t.worded = [c for c in itertools.chain(*series) if c in t.free]
    if len(worded) == 1 < len(numbers) and not series:
        t.take(c := worded.pop())
        t.warn(f"the words in {quote(t.labels[c])} are left out", "to score them, pass --columns")


def criteria(t: Layout) -> None:
    """Every other column of numbers is a criterion. So is an empty one, but for margins."""
    if t.scores:
        return
    margin = next((c for c in range(t.table.width) if c in t.table.numeric or any(t.cells(c))), 0)
    empty = set(t.having(Kind.MISSING)).difference(t.labelled(words.REMARKS, words.SUMMARY))
    empty = {
        c for c in empty if (t.written[c] or any(t.cells(c)) if t.table.labels else c >= margin)
    }
    t.scores = sorted({*t.having(Kind.NUMBER), *t.worded, *empty})
    t.take(*t.scores)
    t.blank = [c for c in t.having(Kind.MISSING) if not t.written[c]]
    if not t.scores:
        row = listing([t.cells(c)[0] for c in range(t.table.width)])
        remedy = "see --columns, --exclude, --delimiter and --vector-column"
        raise t.fault(0, f"no column holds scores, as the row reads {row}", remedy)


def names(t: Layout) -> None:
    """The names come from the most telling index, or column of text."""

    def merit(c: int) -> tuple[bool, ...]:
        distinct, label = len(set(t.cells(c))) == len(t.cells(c)), t.written[c]
        chosen = c in t.indices and bool(label) and not words.AUTOMATIC_INDEX.fullmatch(label)
        return "parent" not in label.lower(), chosen and distinct, distinct, t.kind(c) is Kind.TEXT

    texts = [c for c in t.having(Kind.TEXT) if c == 0 or merit(c)[2]]
    found = sorted(c for c in {*t.indices, *texts} if any(t.cells(c)))
    if t.options.names is None and t.names is None and found:
        t.names = c = max(found, key=merit)
        note = f"The names are from column {quote(t.written[c])}."
        t.notes.append(note if t.written[c] else f"Column {c + 1} has the names, not scores.")


def listed_criteria(t: Layout, drafts: list[Draft]) -> None:
    """`columns` and `exclude` also pick among criteria that were rows, or items of a vector."""
    for draft in drafts if any(t.later.values()) else ():
        wanted, unwanted = (t.find(*each, draft.criteria) for each in t.later.items())
        if not (kept := [c for c in wanted or range(len(draft.criteria)) if c not in unwanted]):
            raise FileError(f"{flag('exclude')} leaves no criterion")
        draft.keep(range(len(draft.names)), kept)


def summary_rows(t: Layout, drafts: list[Draft]) -> None:
    """A row labelled like "Min" or "Total" that holds just that is no individual."""
    for draft in drafts:
        marked, scores = words.summary_labels(draft.names, draft.tags), draft.scores
        usual, kept = np.ones((2, len(scores)), bool)
        usual[list(marked)] = False
        for i, label in marked.items():
            # A row may sum up all, those above it (with one named Max), or the other populations.
            bases = [(scores, usual), (scores, kept & (np.arange(len(kept)) < i))]
            if not usual.any() and len(drafts) > 1 and t.case is None:
                rest = np.concatenate([other.scores for other in drafts if other is not draft])
                bases = [(rest, np.ones(len(rest), bool))]
            bases = [base for base in bases if base[1].sum() > 1]
            found = (evidence.summary_row(label, scores[i], *x, draft.criteria) for x in bases)
            what, amid = next(filter(None, found), ""), usual[:i].any() and usual[i:].any()
            # Amid the others, one who is best at everything may well be called Max.
            if what and not (amid and what in ("minima", "maxima")):
                t.notes.append(f"Skipped the row {quote(label)}: the {what} of the columns.")
                kept[i] = False
            elif what or (label and not usual[i:].any()):
                doubt = f"the row {quote(label)} is read as an individual"
                t.warn(doubt, "if it is a summary, put a # before it")
        if not kept.all():
            draft.keep(np.flatnonzero(kept).tolist(), [*range(len(draft.criteria))])
    drafts[:] = [draft for draft in drafts if draft.names]


def summary_column(t: Layout, drafts: list[Draft]) -> None:
    """A column that is the others' sum or mean, and not of their series, is no criterion."""
    labels, dropped = drafts[0].criteria, set()
    if t.options.columns is not None or any(draft.criteria != labels for draft in drafts):
        return
    bare = not (t.table.labels or t.options.transpose or t.case is not None or t.vector)
    found = evidence.summary_columns([x * (not bare) for x in labels], [x.scores for x in drafts])
    for c, what, sure in (each for each in found if labels[each[0]] != t.options.spare):
        fact = f"column {quote(labels[c])} is the {what} of other criteria"
        trait = words.TRAIT.search(labels[c]) and not words.AGGREGATE.search(labels[c])
        if bare or trait or not sure:
            t.warn(f"{fact}, and is read as one", f"to leave it out, pass {flag('exclude')}")
        else:
            t.notes.append(f"Left out: {fact}; to keep it, list it in --columns.")
            dropped.add(c)
    for draft in drafts if dropped else ():
        draft.keep(range(len(draft.names)), [c for c in range(len(labels)) if c not in dropped])


def stray_columns(t: Layout, drafts: list[Draft]) -> None:
    """A column such as "size" beside t1 ... t9 is likely no criterion, though some select on it."""
    labels = drafts[0].criteria if t.options.columns is None else []
    if strays := [label for label in words.strays(labels) if label != t.options.spare]:
        remedy = f"if that is wrong, pass --exclude {','.join(strays[:12])!r} (exclude=)"
        read = "is read as a criterion" if len(strays) == 1 else "are read as criteria"
        t.warn(f"{listing(strays)} {read}", remedy)


def on_its_side(t: Layout, drafts: list[Draft]) -> None:
    """Rows named like test cases, or columns named like individuals, suggest a turned table."""
    rows, columns = drafts[0].names[:100], drafts[0].criteria[:100]
    settled = t.options.transpose or t.case is not None or t.clojush
    if settled or all(map(words.A_CRITERION.fullmatch, columns)):
        return
    counted = t.names is not None or counts_from(t.cells(0)) is not None
    corner = counted and words.CRITERION.fullmatch(t.written[t.names or 0])
    people = all(map(words.AN_INDIVIDUAL.fullmatch, columns))
    if corner or people or all(map(words.A_CRITERION.fullmatch, rows)):
        doubt = f"the rows ({listing(rows[:3])}) are read as individuals"
        t.warn(doubt, f"if they are the criteria, pass {flag('transpose')}")


def unlabelled_shapes(t: Layout, drafts: list[Draft]) -> None:
    """Without the usual labels, the numbers still suggest a long table or a row of totals."""
    scores, names = drafts[-1].scores, drafts[-1].names
    if scores.shape[1] == 3 and t.case is None and t.names is None and evidence.is_grid(scores):
        t.warn("each row is read as an individual", f"if it is one score, pass {flag('long')}")
    elif evidence.sums_up(scores):
        doubt = f"the last row, {quote(names[-1])}, sums up the others, but is read as one of them"
        t.warn(doubt, "to leave it out, put a # before it")


def repeated_names(t: Layout, drafts: list[Draft]) -> None:
    """Names that repeat suggest several populations in one, or a long table."""
    if t.names is not None and any(len(set(draft.names)) < len(draft.names) for draft in drafts):
        ways = f"{flag('group_by')} for several populations, {flag('long')} for a long table"
        t.warn("some individuals have the same name", f"pass {ways}, or other {flag('names')}")


# These see the labels and the first rows. Each passes over the columns that an earlier one took.
ON_LABELS = [flags, generations, clojush_log, long_table, labelled_index, numbered_rows, vectors]
ON_LABELS += [runs, possible_index, verdicts, criteria, names]
# These see all the numbers, once a long or transposed table is turned.
ON_NUMBERS = [listed_criteria, summary_rows, summary_column]
ON_NUMBERS += [stray_columns, on_its_side, unlabelled_shapes, repeated_names]

"""The rules that split the rows into populations, or find that they should be."""

import itertools
from collections.abc import Iterator

from lexprob._files import labels as words
from lexprob._files.advice import FileError, Remedy, flag
from lexprob._files.cells import Kind, whole_values
from lexprob._files.quoting import listing, quote
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout, Use

# Advice on groups looks for at most so many keys, among so many columns.
_MOST_KEYS, _MOST_CANDIDATES = 3, 8


def generations(layout: Layout) -> None:
    """A column labelled "generation" splits the rows into populations."""
    given = [c for c in layout.groups if words.GENERATION.fullmatch(layout.written[c])]
    found = given or layout.labelled(words.GENERATION)
    is_one_wanted = layout.options.generation is not None
    if not found:
        if is_one_wanted and not layout.groups and layout.table.first.group is None:
            fact = f"{flag('generation')} needs a column 'generation'"
            raise FileError(fact, Remedy("name another with", group_by=...))
        return
    layout.generation = c = found[0]
    layout.assign([c], Use.GROUPS, "labelled like a generation")
    if not layout.groups:
        layout.note(f"Each value in column {quote(layout.labels[c])} is a population of its own")
    elif not given and not is_one_wanted:
        layout.note("Each group is split by generation, and named GROUP/GENERATION")


def is_run(layout: Layout, c: int) -> bool:
    """Return whether a column is labelled like "run" or "seed", and has blocks of one value."""
    if not words.GROUPING.fullmatch(layout.written[c]) or not whole_values(layout.cells(c)):
        return False
    # Replicates may start again in each treatment.
    before = range(min(c, _MOST_CANDIDATES))
    outer = [*layout.keys, *(other for other in before if _is_in_blocks(layout, [other]))]
    return _is_in_blocks(layout, [c]) or (bool(outer) and _is_in_blocks(layout, [*outer, c]))


def _is_in_blocks(layout: Layout, columns: list[int]) -> bool:
    rows = list(zip(*map(layout.cells, columns), strict=True))
    blocks = sum(1 for _ in itertools.groupby(rows))
    return blocks == len(set(rows)) <= len(rows) / 2


def runs(layout: Layout) -> None:
    """A column such as "run", in blocks of equal values, may split the rows or be a criterion."""
    found = [c for c in layout.labelled(words.GROUPING) if is_run(layout, c)]
    layout.runs = found
    layout.runs_may_be_criteria = not layout.groups and not layout.scores
    if layout.runs_may_be_criteria and any(len(set(layout.cells(c))) > 1 for c in found):
        raise refusal_of_runs(layout, layout.having(Kind.NUMBER))
    layout.assign(found, Use.LEFT_OUT, "labelled like a run")


def refusal_of_runs(layout: Layout, numbers: list[int]) -> FileError:
    """Return the error for runs that vary. `numbers` has them, and all the criteria."""
    runs = layout.runs
    return layout.refusal(
        runs[0],
        "this either splits the rows into populations or is a criterion",
        Remedy("for populations, pass", group_by=layout.refer(*_likely_keys(layout, runs))),
        Remedy("for neither, pass", exclude=layout.also_excluding(layout.refer(*runs))),
        Remedy("for a criterion, pass", columns=layout.refer_to_all(numbers)),
    )


def _likely_keys(layout: Layout, runs: list[int]) -> list[int]:
    """Return the runs, after any treatment in words, but none that the others settle already."""
    texts = [c for c in range(runs[0]) if layout.kind(c) is Kind.TEXT]
    treatments = [c for c in texts if _is_in_blocks(layout, [c])]
    keys, count = list[int](), 1
    for c in (*treatments, *runs):
        with_it = len(set(zip(*map(layout.cells, (*keys, c)), strict=True)))
        if with_it > count or (count == 1 and c in runs):
            keys.append(c)
            count = with_it
    return keys


def pooled_populations(layout: Layout, drafts: list[Draft]) -> None:
    """Names that repeat, or a run that changes, suggest several populations in one."""
    if have_repeated_names(layout, drafts):
        layout.warn("some individuals have the same name", *_for_repeated_names(layout))
    elif pooled := [c for c in layout.runs if c in layout.varying]:
        layout.warn(
            f"all values of {listing([layout.labels[c] for c in pooled])} are one population",
            Remedy("to split it, pass", group_by=layout.refer(*layout.groups, *pooled)),
            Remedy("if not, pass", exclude=layout.also_excluding(layout.refer(*pooled))),
        )


def have_repeated_names(layout: Layout, drafts: list[Draft]) -> bool:
    """Return whether a column gives the same name to two rows of one population."""
    has_names = layout.names is not None and layout.case is None and not layout.options.transpose
    return has_names and any(len(set(draft.names)) < len(draft.names) for draft in drafts)


def ways_to_pivot(layout: Layout, one: int, other: int) -> tuple[str, ...]:
    """Return the values of `long` for two columns. Both orders stay, unless a label tells who."""

    def says_who(c: int) -> tuple[bool, ...]:
        label = layout.written[c]
        is_contestant, is_name = words.CONTESTANT.fullmatch(label), words.NAMES.fullmatch(label)
        return bool(is_contestant), bool(is_name), not words.is_case_label(label)

    orders = [(one, other), (other, one)]
    likely = [(who, case) for who, case in orders if says_who(who) >= says_who(case)]
    return tuple(layout.refer(*order, *layout.scores) for order in likely)


def _for_repeated_names(layout: Layout) -> Iterator[Remedy]:
    assert layout.names is not None
    keys = keys_that_tell_apart(layout, [layout.names])
    label = layout.written[layout.names]
    is_telling = words.is_name_label(label) or words.CONTESTANT.fullmatch(label)
    if keys and len(layout.scores) == 1:
        ways = ways_to_pivot(layout, layout.names, keys[-1])
        yield Remedy("if each row is one score, pass", long=ways)
    if not is_telling and (not keys or keys[0] > layout.names):
        # The first column of words, which was taken for the names, has the groups.
        keys = [layout.names]
    known = layout.refer(*layout.groups, *keys) if keys else ...
    yield Remedy("for several populations, pass", group_by=known)
    if not keys and len(layout.scores) > 1:
        yield Remedy("if each row is one score, pass", long=...)
    yield Remedy("to number the individuals instead, pass", names=False)


def keys_that_tell_apart(layout: Layout, columns: list[int]) -> list[int]:
    """Return the fewest further keys with which no two rows are equal in `columns`, if any do."""
    first, scores = layout.table.first, set(layout.scores)

    def count_distinct(some: list[int]) -> int:
        return len(set(zip(*map(first.texts, [*layout.keys, *some]), strict=True)))

    def is_candidate(c: int) -> bool:
        is_unused = layout.roles[c].use is Use.LEFT_OUT and c not in scores
        return is_unused or bool(words.GROUPING.fullmatch(layout.written[c]))

    rows = len(first.rows)
    # What only changes further on cannot be tried on the first rows.
    late = [c for c in sorted(layout.varying) if len(set(first.texts(c))) == 1]
    candidates = [c for c in range(layout.table.width) if is_candidate(c) and c not in layout.keys]
    candidates = [c for c in candidates[:_MOST_CANDIDATES] if 1 < count_distinct([c]) < rows]
    candidates.sort(key=lambda c: not words.GROUPING.fullmatch(layout.written[c]))
    for size in range(_MOST_KEYS + 1):
        for keys in itertools.combinations(candidates, size):
            if count_distinct([*columns, *keys]) == rows:
                return sorted([*keys, *late])
    return late

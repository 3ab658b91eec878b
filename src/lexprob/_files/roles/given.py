"""The roles that options give."""

from lexprob._files.advice import FileError, flag
from lexprob._files.cells import Kind
from lexprob._files.references import expand, items_of
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout, Use


def options(layout: Layout) -> None:
    """Give each column that an option names its role."""
    picked, unwanted = _listed(layout, "columns"), _listed(layout, "exclude")
    vectors = _named(layout, "vector_column")
    if (key := layout.options.key) is not None:
        # No format has used the key, so it names a column, or the fields of a record.
        fields = [c for c, label in enumerate(layout.written) if f"{label}.".startswith(f"{key}.")]
        picked = picked or fields or layout.find("key", [key], layout.labels)
        if layout.kind(picked[0]) is Kind.VECTOR:
            vectors = picked[0]
    excluded = set(unwanted)
    layout.scores = [c for c in picked if c not in excluded]
    if picked and not layout.scores:
        raise _nothing_left()
    layout.names = _named(layout, "names")
    layout.groups = _one_by_one(layout, "group_by")
    if layout.options.long:
        if len(three := _one_by_one(layout, "long")) != 3:
            raise FileError(f"{flag('long')} must name three columns, and not {len(three)}")
        layout.names, layout.case, *layout.scores = three
    if vectors is not None:
        layout.scores, layout.has_vectors = [vectors], True

    use = Use.CRITERION if layout.is_wide else Use.SCORES
    layout.assign(layout.scores, use, "as you said")
    layout.assign([layout.names], Use.NAMES, "as you said")
    layout.assign([layout.case], Use.CASES, "as you said")
    layout.assign(layout.groups, Use.GROUPS, "as you said")
    layout.assign(unwanted, Use.LEFT_OUT, "as you said")


def unknown_columns(layout: Layout) -> None:
    """Where the criteria are the file's columns, all that was listed must be among those."""
    if layout.is_wide:
        for option, items in layout.later.items():
            layout.find(option, items, layout.labels)


def listed_criteria(layout: Layout, drafts: list[Draft]) -> None:
    """`columns` and `exclude` also pick among criteria that were rows, or items of a vector."""
    if not any(layout.later.values()):
        return
    for draft in drafts:
        wanted = layout.find("columns", layout.later["columns"], draft.criteria)
        unwanted = set(layout.find("exclude", layout.later["exclude"], draft.criteria))
        kept = [c for c in wanted or range(len(draft.criteria)) if c not in unwanted]
        if not kept:
            raise _nothing_left()
        draft.keep_criteria(kept)


def _nothing_left() -> FileError:
    return FileError(f"{flag('exclude')} leaves no criterion")


def _named(layout: Layout, option: str) -> int | None:
    wanted = getattr(layout.options, option)
    if wanted is None or wanted is False:
        return None
    return layout.find(option, [wanted], layout.labels)[0]


def _one_by_one(layout: Layout, option: str) -> list[int]:
    items = items_of(getattr(layout.options, option), layout.labels)
    if option == "group_by":
        only_in_path = layout.options.path_keys.difference(layout.labels)
        items = [item for item in items if item not in only_in_path]
    return layout.find(option, items, layout.labels)


def _listed(layout: Layout, option: str) -> list[int]:
    """Return the columns that an option lists. Criteria that are no columns wait in `later`."""
    items = items_of(getattr(layout.options, option), layout.labels)
    now = [item for item in items if expand(item, layout.labels)]
    if layout.options.transpose or layout.options.long:
        # There, an index or a pattern is about the criteria.
        now = [item for item in now if item in layout.labels and not str(item).isdigit()]
    layout.later[option] = [item for item in items if item not in now]
    return layout.find(option, now, layout.labels)

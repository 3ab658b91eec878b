"""The roles were told from the first rows. Check that they hold for all the others."""

import re
from collections.abc import Mapping, Sequence

from lexprob._files import labels as words
from lexprob._files.advice import FileError, Remedy
from lexprob._files.cells import Kind, kind_of
from lexprob._files.quoting import quote
from lexprob._files.roles.groups import refusal_of_runs
from lexprob._files.roles.layout import Layout, Use
from lexprob._files.table import Block

# This finds the cells worth a closer look, in a column whose cells are joined by line feeds.
_LIKE_A_NUMBER = re.compile(r"\n *([-+]?\.?\d[-+\d.,eE/%]*) *(?=\n)")
# Words such as "timeout" that stand for scores are few. Names and programs are many.
_FEW_WORDS = 5

Key = tuple[str, ...]


class Watch:
    """Sees each block of rows as it is read."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._words = {c: set(layout.cells(c)) for c in layout.words if self._may_be_scores(c)}
        unused = (c for c, role in layout.roles.items() if role.use is Use.LEFT_OUT)
        has_names = layout.names is not None and not layout.is_clojush
        constant = [c for c in unused if has_names and self._may_be_a_key(c)]
        self._first_values: dict[int, dict[Key, str]] = {c: {} for c in (*layout.runs, *constant)}

    def _may_be_scores(self, c: int) -> bool:
        layout = self._layout
        label = layout.written[c]
        if c in layout.table.textual or words.is_corner_label(label):
            return False
        # In the first generation, "parent" has a word in place of a number.
        if words.REMARKS.fullmatch(label) or "parent" in label.lower():
            return False
        return c != layout.names or len(set(layout.cells(c))) <= _FEW_WORDS

    def _may_be_a_key(self, c: int) -> bool:
        """A column that is constant so far may be a treatment whose first block is long."""
        is_number = c in self._layout.table.numeric or self._layout.kind(c) is Kind.NUMBER
        if is_number and not words.GROUPING.fullmatch(self._layout.written[c]):
            return False
        cells = self._layout.cells(c)
        return bool(cells[0]) and len(set(cells)) == 1

    def see(self, block: Block, members: Mapping[Key, Sequence[int]]) -> None:
        """Check a block. `members` has the positions in it of each population's rows."""
        layout = self._layout
        for c in layout.blank:
            self._check_blank(block, c)
        for c in list(self._words):
            self._check_words(block, c)
        for c in self._first_values.keys() - layout.varying:
            if self._varies(block, c, members):
                layout.varying.add(c)
        if layout.runs_may_be_criteria and layout.varying.intersection(layout.runs):
            raise refusal_of_runs(layout, sorted([*layout.scores, *layout.runs]))

    def _varies(self, block: Block, c: int, members: Mapping[Key, Sequence[int]]) -> bool:
        cells, firsts = block.texts(c), self._first_values[c]
        for key, rows in members.items():
            own = {cells[i] for i in rows} if len(rows) < len(cells) else set(cells)
            if own - {firsts.setdefault(key, cells[rows[0]]), ""}:
                return True
        return False

    def _check_blank(self, block: Block, c: int) -> None:
        layout = self._layout
        for place, cell in zip(block.places, block.texts(c), strict=True):
            if words.clean(cell):
                fact = f"{quote(words.clean(cell))} is in a column that is empty above"
                ignoring = layout.also_excluding(layout.refer(c))
                remedy = Remedy("if it holds no scores, pass", exclude=ignoring)
                raise FileError(fact, remedy).at(layout.place(place, c))

    def _check_words(self, block: Block, c: int) -> None:
        layout, cells, known = self._layout, block.texts(c), self._words[c]
        has_few_words = len(known) <= _FEW_WORDS
        if has_few_words and len(new := set(cells) - known) <= _FEW_WORDS:
            suspects = list(new)
        else:
            suspects = _LIKE_A_NUMBER.findall("\n".join(["", *cells, ""]))
        numbers = {x.strip() for x in suspects if kind_of(x, layout.has_verdicts) is Kind.NUMBER}
        found = (i for i, cell in enumerate(cells) if cell.strip() in numbers)
        if not numbers or (i := next(found, None)) is None:
            return
        later = f"{layout.table.place(block.places[i])} has {quote(cells[i].strip())}"
        remedies = self._remedies(c)
        if has_few_words:
            word = next(filter(None, layout.cells(c)), "")
            fact = f"{quote(word)} is not a number" if word else "the score is missing"
            raise layout.refusal(c, f"{fact}, although {later} in this column", *remedies)
        layout.warn(f"{quote(layout.labels[c])} is left out for its words, but {later}", *remedies)
        del self._words[c]

    def _remedies(self, c: int) -> tuple[Remedy, ...]:
        layout = self._layout
        return (
            Remedy(
                "if it is a criterion, write NA for the words and pass",
                nan="worst",
                columns=layout.refer_to_all(sorted([*layout.scores, c])),
            ),
            Remedy("if not, pass", exclude=layout.also_excluding(layout.refer(c))),
        )

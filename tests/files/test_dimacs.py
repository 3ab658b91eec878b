import bz2
import gzip
import io
import lzma
import sys

import pytest

from lexprob._files.dimacs import read_dimacs

FORMULA = "c by Zoë\np cnf 3 2\n1 -2 0\n2 3 -1 0\n"
CLAUSES = [[1, -2], [2, 3, -1]]
SAVED = {
    "clean": FORMULA,
    "SATLIB": FORMULA.replace("3 2\n", " 3  2 \n ") + "%\n0\n\n",
    "free layout": "p cnf 3 2\n1\t-2\nc between\n\n0 2 +3\n-1 0",
    "no last 0": FORMULA.removesuffix(" 0\n"),
    "no last 0 before %": FORMULA.removesuffix("0\n") + "\n%\n0\n",
    "DOS": FORMULA.replace("\n", "\r\n") + "\x1a",
    "cr": FORMULA.replace("\n", "\r"),
    **{code: FORMULA.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    **{each.__name__: each.compress(FORMULA.encode()) for each in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clauses(save, form):
    assert read_dimacs(save(SAVED[form])) == CLAUSES


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMULA.encode())))
    assert read_dimacs("-") == CLAUSES


def test_no_clauses_and_an_empty_clause(save):
    assert read_dimacs(save("p cnf 0 0\n")) == []
    assert read_dimacs(save("p cnf 1 2\n0\n1 0\n")) == [[], [1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: expected the header"),
        ("c\n1 2 0\n", "line 2: expected the header"),
        ("p wcnf 2 1\n1 2 0\n", "line 1: expected the header"),
        ("p cnf 2 1\n\n1 x 0\n", "line 3: expected a literal"),
        ("p cnf 2 1\n" + "9" * 5000, "line 2: expected a literal"),
        ("p cnf 2 1\n1 -3 0\n", "line 2: literal -3"),
        ("p cnf 2 1\n1 0\n2 0\n", "line 3: more clauses"),
        ("c\np cnf 2 2\n1 0\n", "line 2: the header promises 2"),
        ("p cnf 2 2\n1\n2\n", "line 1: the header promises 2"),
        ("p cnf 2 1\n1 0\n%\n2 0\n", "line 4: found '2 0'"),
    ],
    ids=lambda value: value[:30],
)
def test_a_malformed_file_names_its_line(save, text, message):
    with pytest.raises(ValueError, match=f"f.cnf, {message}"):
        read_dimacs(save(text, "f.cnf"))

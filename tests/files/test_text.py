"""One table, as people and their programs save it."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys

import pytest

from lexprob import read_scores

CLEAN = "name,speed,größe\nZoë,1.5,20\nbo,0.25,-3\ncy,4,1000\n"
SCORES = [[1.5, 20], [0.25, -3], [4, 1000]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    **{code: CLEAN.encode(code) for code in ("utf-32", "cp1252")},
    "decomposed accents": CLEAN.replace("ë", "e\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", " | "),
    "blank after comma": CLEAN.replace(",", ", "),
    "aligned with tabs": CLEAN.replace(",", "\t").replace("bo", "bo\t"),
    "tabs and blanks": "name speed größe\nZoë\t1.5 20\nbo\t0.25 -3\ncy\t4 10e2\n",
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and blanks": GERMAN.replace(";", " "),
    "quoted decimal commas": 'name,speed,größe\nZoë,"1,5",20\nbo,"0,25",-3\ncy,4,1000\n',
    "thousands": CLEAN.replace("1000", '"1,000"'),
    "thousands with a point": GERMAN.replace("1000", "1.000"),
    "per cent": CLEAN.replace("0.25", "25%"),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "declared separator": "sep=;\n" + GERMAN,
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "title": "Results of run 5\n" + CLEAN,
    "padded title": "Results,,\nExported:,2024,\n,,\n" + CLEAN + ",,\n,,\n",
    "title as wide as the header": "Run 5, errors, final\n" + CLEAN,
    "title of as many words": "My error matrix\n" + CLEAN.replace(",", " "),
    "comments": "# a, b; c\n" + CLEAN.replace("bo", "# remark\nbo") + "# end",
    "trailing comments": CLEAN.replace("20", "20 # best, so far").replace("-3", "-3 #worst"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in rows": CLEAN.replace("0\n", "0,\n"),
    "margin": "".join(f",{line}\n" for line in CLEAN.split()),
    "empty remarks": CLEAN.replace("\n", ",\n").replace("größe,", "größe,Notes"),
    "row of totals": CLEAN + "Total,5.75,1017\n",
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "gzip in two parts": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_table(read, form):
    population = read(SAVED[form])
    assert population.scores.tolist() == SCORES
    assert population.names == ["Zoë", "bo", "cy"]
    assert population.criteria == ["speed", "größe"]
    assert population.maximize is None


@pytest.mark.parametrize(
    "text",
    [
        "5,0,2\n1,7,2",
        "5 0\t2\n1 7\t2",
        "Header...\n5, 0, 2\n1, 7, 2",
        "Errors, final\n5 0 2\n1 7 2",
        "# errors per individual\n5 0 2\n1 7 2",
        "[[5 0 2]\n [1 7 2]]",
        "(5, 0, 2)\n(1, 7, 2)",
        "[5 0 2]\n[1 7 2]",
    ],
)
def test_bare_numbers(read, text):
    population = read(text)
    assert population.scores.tolist() == [[5, 0, 2], [1, 7, 2]]
    assert (population.names, population.criteria) == (["0", "1"], ["0", "1", "2"])


def test_quoted_names_keep_delimiters_quotes_and_line_breaks(read):
    population = read('name,a\n"x, ""y""\nz",1\n"#2",2\n5" disk,3\n')
    assert population.names == ['x, "y"\nz', "#2", '5" disk']
    assert population.scores.tolist() == [[1], [2], [3]]


def test_a_code_page_that_is_not_western_has_to_be_named(read, fault):
    data = "\n".join(["name,a", "Иван,1", "Ольга,2"]).encode("cp1251")
    message = fault(data)
    assert all(part in message for part in ("line 2", "--encoding", "cp1251 gives 'Иван'"))
    assert read(data, encoding="cp1251").names == ["Иван", "Ольга"]


def test_whatever_is_skipped_is_noted(read):
    with pytest.warns(UserWarning, match="only empty cells"):
        notes = " ".join(read("Results\na,b\n1,2\n,\n#3,4\n5,6\n").notes)
    assert all(part in notes for part in ("line 1 as a title", "on line 4", "on line 5"))


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        ("", ["empty"]),
        ("a,b\n", ["no rows of scores"]),
        ("a,b\n1,2\n3\n", ["line 3, column 2", "1 cell"]),
        ("a,b\n1,2\n3,4,5\n", ["line 3, column 3", "3 cells"]),
        ("a,b\n1,2\n\n# c\n3,x\n", ["line 5, column 2 ('b')", "'x'"]),
        ("a,b\n1,#DIV/0!\n2,3\n", ["line 2, column 2", "#DIV/0!"]),
        ("a,b\n1,12 ms\n2,15 ms\n", ["line 2, column 2", "12 ms"]),
        ("a,b\n1,yes\n2,no\n", ["line 2, column 2", "True and False"]),
        ("1.0D+00 2.0D-01\n3.0D0 1\n", ["line 1, column 1"]),
        ("a,b\n1,2\na,b\n3,4\n", ["line 3", "second header"]),
        ('a,b\n1,2\n"3,4\n5,6\n', ["line 3", "quote"]),
        ("a,b\n" + "7,2\n" * 20000 + "1,?\n", ["line 20002, column 2"]),
        ("7,2,\n" * 200 + "1,2,3\n", ["line 201, column 3"]),
        (b"PK\x03\x04rest", [".xlsx", "CSV"]),
        (bytes(range(256)), ["binary"]),
        (gzip.compress(b"1,2\n" * 99, mtime=0)[:-9], ["cut short"]),
        (bz2.compress(b"1,2\n" * 99)[:12] + bytes(40), ["damaged"]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_fault_is_named_with_its_place(fault, content, parts):
    message = fault(content)
    assert all(part in message for part in parts), message


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_standard_input(monkeypatch, pack):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(pack(CLEAN.encode()))))
    assert read_scores("-").scores.tolist() == SCORES


def test_a_missing_file_is_an_error_of_the_system(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_scores(tmp_path / "absent.csv")


def test_the_readers_load_on_first_use():
    code = "import sys, lexprob._files; sys.exit('lexprob._files.read' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("name", ["run 1\nagain", 'a",1\nb', "x,1\ny,2"])
def test_a_name_whose_first_line_ends_like_a_row(read, name):
    quoted = name.replace('"', '""')
    population = read(f'name,a,b\nx,5,7\n"{quoted}",3,9\n')
    assert (population.names, population.scores.tolist()) == (["x", name], [[5, 7], [3, 9]])

import gzip
import io
import sys

import numpy as np
import pytest
import systems

from lexprob import read_scores
from lexprob._files import size
from lexprob._files.dimacs import read_dimacs


@systems.unix_only("sparse files by default, so this one would fill the disk")
def test_a_huge_file_is_refused_unread(save):
    path = save("1,2\n")
    with path.open("r+b") as file:
        file.truncate(size.LIMITS["bytes"] + 1)
    with pytest.raises(ValueError, match="size limit is 32,000,000,000 bytes"):
        read_scores(path)


def test_a_small_file_that_unpacks_to_too_much_is_refused_by_its_start(fault):
    ten_thousand_rows = gzip.compress((b"0," * 199 + b"0\n") * 10_000)
    message = fault(ten_thousand_rows * 1000)
    assert "judging by its start" in message
    assert "size limit is 1,000,000,000 numbers" in message


def test_sparse_rows_are_refused_before_they_are_filled(fault):
    attributes = "".join(f"@attribute t{c} real\n" for c in range(5000))
    message = fault(f"@relation a\n{attributes}@data\n" + "{}\n" * 250_000)
    assert "size limit is 1,000,000,000 numbers" in message


def test_an_array_is_refused_by_its_header(fault):
    file = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**7, 200)}
    np.lib.format.write_array_header_1_0(file, header)
    assert "size limit" in fault(file.getvalue())


@pytest.mark.parametrize(
    ("unit", "limit"), [("numbers", 6), ("lines", 2), ("columns", 3), ("bytes", 12)]
)
def test_a_pipe_is_read_up_to_the_limit_and_no_further(monkeypatch, unit, limit):
    def read(limit):
        monkeypatch.setitem(size.LIMITS, unit, limit)
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"5,0,2\n1,7,2\n")))
        return read_scores("-")

    assert read(limit).scores.shape == (2, 3)
    with pytest.raises(ValueError, match=f"size limit is {limit - 1} {unit}"):
        read(limit - 1)


def test_an_endless_line_is_refused(monkeypatch, fault):
    monkeypatch.setitem(size.LIMITS, "characters in a row", 100)
    assert "size limit" in fault("1," * 100)


def test_scores_must_leave_memory_to_work_with(monkeypatch, fault):
    monkeypatch.setattr(size, "usable_memory", lambda: 10**5)
    assert "half the memory" in fault("5,0,2\n" * 1000)


@pytest.mark.parametrize(
    ("reader", "start", "filler"),
    [
        (read_scores, b"1,2\n2,1\n", b"# " + b"remark " * 300 + b"\n"),
        (read_scores, b"1,2\n2,1\n", b"#\n"),
        (read_scores, b"1,2\n2,1\n", b" " * 2000 + b"\n"),
        (read_scores, b"[[1,2],[2,1]]", b" "),
        (read_scores, b"#clojush/run{}\n", b"; " + b"remark " * 300 + b"\n"),
        (read_scores, b"@relation a\n", b"% " + b"remark " * 300 + b"\n"),
        (read_dimacs, b"p cnf 1 1\n1 0\n", b"c " + b"remark " * 300 + b"\n"),
    ],
    ids=["comments", "short comments", "blanks", "JSON", "EDN", "ARFF", "DIMACS"],
)
def test_20_gb_of_comments_are_refused_by_their_start(save, reader, start, filler):
    ten_megabytes = gzip.compress(filler * (10**7 // len(filler)))
    with pytest.raises(ValueError, match=r"too large: (judging by its start|it needs over)"):
        reader(save(gzip.compress(start) + ten_megabytes * 2000))

import gzip
import io
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lexprob import estimate, probabilities, read_populations
from lexprob._files import size

FRAME = pd.DataFrame({"t1": [0, 1, 2], "t2": [3, 0, 1]}, index=["ada", "bo", "cy"])


def parquet(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("index", [["ada", "bo", "cy"], [7, 3, 5]])
def test_a_frame_with_its_index(sure, index, pack):
    population = sure(pack(FRAME.set_axis(index).to_parquet()))
    assert (population.names, population.criteria) == (list(map(str, index)), ["t1", "t2"])
    assert population.scores.tolist() == FRAME.to_numpy().tolist()


def test_each_column_keeps_its_precision(sure):
    narrow = parquet({"a": np.array([0.8, 0.7, 0.1], "f4"), "b": [1, 1, 1], "c": [0.5] * 3})
    assert probabilities(sure(narrow), epsilon=0.1).tolist() == [0.5, 0.5, 0]
    columns = {"a": [2**53 + 1, 2**53], "b": [0.5, 0.5], "c": [True, False]}
    wide = parquet(columns | {"d": [Decimal("1.25"), Decimal("0.50")]})
    assert sure(wide).scores.tolist() == [[2**53 + 1, 0.5, 1, 1.25], [2**53, 0.5, 0, 0.5]]


def test_roles_are_told_as_in_any_table(save):
    frame = pd.concat([FRAME.assign(generation=g, total=FRAME.sum(axis=1)) for g in (0, 1)])
    found = read_populations(save(frame.to_parquet(row_group_size=2)))
    assert [(p.group, p.names, p.left_out) for p in found] == [
        (g, ["ada", "bo", "cy"], ["total"]) for g in "01"
    ]
    (second,) = read_populations(save(frame.to_parquet()), generation=1)
    assert second.scores.tolist() == FRAME.to_numpy().tolist()


@pytest.mark.parametrize(
    "columns",
    [
        {"id": ["x", "y"], "errors": [[1, 2], [3, 4]]},
        {"id": ["x", "y"], "errors": [{"a": 1, "b": 2}, {"a": 3, "b": 4}]},
        {"id": list("xxyy"), "case": list("abab"), "error": [1, 2, 3, 4]},
    ],
)
def test_lists_structs_and_long_tables(sure, columns):
    population = sure(parquet(columns))
    assert (population.names, population.scores.tolist()) == (["x", "y"], [[1, 2], [3, 4]])


def test_a_null_is_a_missing_score(sure, fault):
    data = parquet({"a": [5, 7], "b": [2**53 + 1, None]})
    assert "row 2, column 2 ('b'): the score is missing" in fault(data)
    assert sure(data, nan="worst").scores[0].tolist() == [5, 2**53 + 1]


def test_bad_files(fault):
    assert "damaged or cut short" in fault(FRAME.to_parquet()[:-20])
    assert "no rows" in fault(FRAME[:0].to_parquet())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_damaged_byte_gives_scores_or_a_message(save):
    data, refused = FRAME.to_parquet(compression=None), 0
    for at in range(5, len(data), 3):
        path = save(data[:at] + bytes([data[at] ^ 0x86]) + data[at + 1 :])
        try:
            read_populations(path)
        except ValueError as error:
            refused += 1
            if not str(error).startswith(str(path)):
                raise
    assert refused > 20


@pytest.mark.parametrize("columns", [{"a": [0] * 500, "b": [0] * 500}, {"a": [[0] * 500] * 2}])
def test_a_large_file_is_refused_by_its_footer(fault, monkeypatch, columns):
    monkeypatch.setitem(size.LIMITS, "numbers", 999)
    monkeypatch.setattr(pq, "ParquetFile", None)
    assert "size limit is 999 numbers" in fault(parquet(columns))


def test_without_the_extra_the_message_says_how_to_install_it(read, monkeypatch):
    data = FRAME.to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[parquet\]'):
        read(data)


def test_lists_of_narrow_floats_keep_their_precision(sure):
    data = parquet({"errors": pa.array([[0.8, 1], [0.7, 1], [0.1, 1]], pa.list_(pa.float32()))})
    assert probabilities(sure(data), epsilon=0.1).tolist() == [0.5, 0.5, 0]


@pytest.mark.parametrize("index", [pd.RangeIndex(1, 4), pd.RangeIndex(10, 4, -2)])
def test_an_index_that_is_kept_as_a_range(sure, index):
    frame = FRAME.set_axis(index)
    assert sure(frame.to_parquet()).names == list(map(str, index))
    assert estimate(pa.table(frame)).to_frame().index.tolist() == list(map(str, index))
    assert read_populations(pa.table(frame))[0].names == list(map(str, index))
    assert sure(parquet(pa.table(frame).slice(1))).names == ["0", "1"]


def test_a_table_that_was_read_without_its_index():
    table = pq.read_table(io.BytesIO(FRAME.to_parquet()), columns=["t1", "t2"])
    assert probabilities(table).tolist() == probabilities(FRAME).tolist()


def test_repeated_labels(sure):
    population = sure(parquet(pa.table([[5, 3], [7, 9], [1, 0]], ["a", "a", "b"])))
    assert population.scores.tolist() == [[5, 7, 1], [3, 9, 0]]


def test_a_folder_of_parts_is_named_as_such(tmp_path):
    FRAME.to_parquet(tmp_path / "part-0.parquet")
    for kind in (ValueError, IsADirectoryError):
        with pytest.raises(kind, match=r"is a folder.*pandas\.read_parquet"):
            read_populations(tmp_path)
    assert read_populations(pd.read_parquet(tmp_path))[0].names == ["ada", "bo", "cy"]

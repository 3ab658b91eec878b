import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest
from tables import npy

from lexprob import read_populations


@pytest.mark.parametrize("dtype", [bool, "u1", ">i4", "f2", "f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
def test_npy(read, dtype, order):
    scores = [[1, 0, 1], [0, 0, 1]]
    assert read(gzip.compress(npy(np.array(scores, dtype, order=order)))).scores.tolist() == scores


def test_npy_keeps_large_integers_and_the_precision_of_floats(read):
    assert read(npy(np.array([[2**64 - 1]], np.uint64))).scores.tolist() == [[2**64 - 1]]
    assert read(npy(np.ones((1, 1), np.float32))).scores.dtype == np.float32


def test_npy_with_groups_and_names(save):
    path = save(npy(np.array([[0.0, 7, 1.5], [1, 8, 2.5], [0, 9, 3.5]])))
    found = read_populations(path, group_by=0, names=1)
    assert [(p.group, p.names, p.scores.tolist()) for p in found] == [
        ("0", ["7", "9"], [[1.5], [3.5]]),
        ("1", ["8"], [[2.5]]),
    ]


@pytest.mark.parametrize(
    ("data", "part"),
    [
        (npy(np.array([[None]])), "pickled"),
        (npy(np.ones((2, 2), complex)), "real numbers"),
        (npy(np.ones(3)), "shape (3,)"),
        (npy(np.array([[1, 2], [3, np.nan]])), "row 1, column 1"),
        (npy(np.ones((2, 2)))[:-1], "cut short"),
        (npy(np.ones((2, 2))) * 2, "more data"),
        (npy(np.ones((2, 2)))[:30], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_npy(fault, data, part):
    assert part in fault(data)


def npz(save=np.savez, **members):
    save(file := io.BytesIO(), **members)
    return file.getvalue()


STACK = np.arange(24).reshape(2, 3, 4) ** 2 % 7


@pytest.mark.parametrize("data", [npy(STACK), npy(np.asfortranarray(STACK)), npz(x=STACK)], ids=len)
def test_each_slice_is_a_population(save, sure, fault, data):
    found = read_populations(save(data))
    assert {p.group: p.scores.tolist() for p in found} == dict(
        zip("01", STACK.tolist(), strict=True)
    )
    assert sure(data, generation=1).scores.tolist() == STACK[1].tolist()
    assert sure(data, generation=0, transpose=True).scores.tolist() == STACK[0].T.tolist()
    assert "holds 2 populations" in fault(data)


def test_a_missing_score_in_a_stack_names_its_slice(save):
    stack = STACK.astype(float)
    stack[1, 2, 3] = np.nan
    with pytest.raises(ValueError, match="slice 1, row 2, column 3"):
        read_populations(save(npy(stack)))


@pytest.mark.parametrize("save_all", [np.savez, np.savez_compressed])
def test_the_only_table_of_an_npz_needs_no_key(sure, save_all):
    labels = {"names": ["x", "y", "z"], "criteria": list("abcd")}
    population = sure(npz(save_all, seed=3, sizes=[5, 6, 7], errors=STACK[0], **labels))
    assert population.scores.tolist() == STACK[0].tolist()
    assert {"names": population.names, "criteria": population.criteria} == labels


def test_the_names_in_an_npz_follow_their_rows(save):
    data = npz(scores=[[0, 5], [1, 6], [0, 7]], names=["x", "y", "z"])
    assert [p.names for p in read_populations(save(data), group_by=0)] == [["x", "z"], ["y"]]


def test_several_tables_in_an_npz_need_a_key(sure, fault):
    data = npz(train=STACK[0], test=STACK[1])
    assert "member 'train', 'test'; choose with --key" in fault(data)
    assert sure(data, key="test").scores.tolist() == STACK[1].tolist()
    assert "no member 'other'" in fault(data, key="other")


def test_nothing_is_unpickled(sure, fault, monkeypatch):
    objects = np.array([[1, None]])
    alone, beside = npz(x=objects), npz(x=STACK[0], names=np.array(list("xyz"), object))
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, None)
    assert "pickled" in fault(alone)
    assert sure(beside).names == ["0", "1", "2"]
    assert "pickle" in fault(pickle.dumps([[1, 2]]))


def test_a_large_member_is_not_taken_for_the_start_of_a_huge_file(sure):
    assert sure(npz(np.savez_compressed, x=np.zeros((2**15, 2**10), bool))).scores.shape[0] == 2**15


def test_a_member_is_refused_by_its_header(fault):
    header = {"descr": "<f8", "fortran_order": False, "shape": (100, 10**5, 200)}
    with (
        zipfile.ZipFile(file := io.BytesIO(), "w") as archive,
        archive.open("x.npy", "w") as member,
    ):
        np.lib.format.write_array_header_1_0(member, header)
    assert "size limit" in fault(file.getvalue())

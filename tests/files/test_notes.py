"""A doubt about a file is a warning, and also a note that behaves as plain text."""

import copy
import pickle

import pytest


def test_a_doubt_is_warned_of_and_noted(read):
    with pytest.warns(UserWarning, match="same name") as caught:
        population = read("name,a,b\nann,1,2\nann,2,1\nbob,0,3\n")
    [note] = [note for note in population.notes if note.startswith("Warning: ")]
    assert [str(each.message) for each in caught] == [note.replace("Warning", population.source)]
    assert set(map(type, population.notes)) == {str}
    assert copy.deepcopy(population).notes == population.notes
    stored = pickle.dumps(population)
    assert pickle.loads(stored).notes == population.notes
    assert b"_files" not in stored.replace(population.source.encode(), b"")

import random

import pytest

import lexprob.deap

BY_SIZE = {"scores": lambda word: [len(word)], "maximize": True}


def test_without_replacement_each_parent_comes_once_and_in_order():
    words = ["bb", "a", "dddd", "cc"]
    random.seed(0)
    parents = lexprob.deap.select(words, 4, replace=False, tie_break=words.index, **BY_SIZE)
    assert parents == ["dddd", "bb", "cc", "a"]
    with pytest.raises(ValueError, match=r"k is 5.* 4"):
        lexprob.deap.select(words, 5, replace=False, **BY_SIZE)

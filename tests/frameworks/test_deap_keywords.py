import random
import typing

import pytest

import lexprob.deap
from lexprob._keywords import RuleKeywords

BY_SIZE = {"scores": lambda word: [len(word)], "maximize": True}


def test_without_replacement_each_parent_comes_once_and_in_order():
    words = ["bb", "a", "dddd", "cc"]
    random.seed(0)
    parents = lexprob.deap.select(words, 4, replace=False, tie_break=words.index, **BY_SIZE)
    assert parents == ["dddd", "bb", "cc", "a"]
    with pytest.raises(ValueError, match=r"k is 5.* 4"):
        lexprob.deap.select(words, 5, replace=False, **BY_SIZE)


def test_the_typed_keywords_are_those_of_the_rule():
    spelt_out = typing.get_type_hints(lexprob.deap.select)
    (others,) = typing.get_args(spelt_out["rule"])
    rest = {k: v for k, v in typing.get_type_hints(RuleKeywords).items() if k not in spelt_out}
    assert typing.get_type_hints(others) == rest

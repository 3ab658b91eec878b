import gzip

import numpy as np
import pytest

HEAD = """\
% A remark, with @data in it.
@RELATION 'two solvers'

@ATTRIBUTE name STRING
@attribute 'wall time'\tREAL % In seconds.
@Attribute "größe" integer
@attribute status {ok, 'timed out'}

@DATA
"""
CLEAN = HEAD + "Zoë,1.5,20,'timed out'\nbo,0,9007199254740993,ok\n"
SCORES = [[1.5, 20], [0, 2**53 + 1]]

SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "no relation": CLEAN.replace("@RELATION 'two solvers'", ""),
    "blanks": HEAD + " Zoë , 1.5, 20 , 'timed out' \n\n\tbo, 0, 9007199254740993, ok",
    "tabs": HEAD + "Zoë\t1.5\t20\t'timed out'\nbo\t0\t9007199254740993\tok",
    "only blanks": HEAD + "Zoë 1.5  20 'timed out'\nbo 0 9007199254740993 ok",
    "quotes": HEAD + "'Zoë','1.5',\"20\",'timed out'\n\"bo\",0,9007199254740993,ok",
    "comments": CLEAN.replace("out'\nbo", "out' % Slow, it's said.\n%\nbo") + "% End",
    "weights": CLEAN.replace("out'\nbo", "out', {0.5}\nbo"),
    "trailing commas": CLEAN.replace("out'\nbo", "out',\nbo").replace("3,ok", "3,ok,"),
    "sparse": HEAD + "{0 Zoë, 1 1.5, 2 20, 3 'timed out'}\n{0 bo,2 9007199254740993}, {2}\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_table(sure, form):
    population = sure(SAVED[form])
    assert population.scores.tolist() == SCORES
    assert (population.names, population.criteria) == (["Zoë", "bo"], ["wall time", "größe"])
    assert population.left_out == ["status"]


def test_quotes_keep_what_is_special(sure):
    names = [r"'a, b'", r"'it\'s'", r'"50% \"off\""', "'{?}'", "#1", "'?'", "two words"]
    population = sure(HEAD + "".join(f"{name},1,{i % 2},ok\n" for i, name in enumerate(names)))
    assert population.names == ["a, b", "it's", '50% "off"', "{?}", "#1", "?", "two words"]


def test_a_question_mark_is_a_missing_score(sure, fault):
    text = HEAD + "x,?,1,ok\ny,2,?,?\n"
    assert "line 10, column 2 ('wall time'): the score is missing" in fault(text)
    np.testing.assert_equal(sure(text, nan="worst").scores.tolist(), [[np.nan, 1], [2, np.nan]])


def test_a_sparse_row_omits_the_first_nominal_value(sure):
    text = "@relation a\n@attribute t1 {0,1}\n@attribute t2 {1,0}\n@data\n{}\n{0 1, 1 0}\n"
    assert sure(text).scores.tolist() == [[0, 1], [1, 0]]


def test_a_string_of_digits_is_no_criterion(sure):
    text = HEAD.replace("name STRING", "wer STRING") + "2097,5,7,ok\n31,3,9,ok\n"
    assert sure(text).names == ["2097", "31"]


def test_a_string_with_scores_is_not_dropped(fault):
    text = HEAD.replace("integer", "string") + "x,5,timeout,ok\ny,3,9,ok\n"
    assert "'timeout' is not a number" in fault(text)


def test_a_status_that_is_always_ok_is_not_the_score_of_a_long_table(sure):
    labels = ["instance_id string", "repetition real", "algorithm string", "PAR10 real", "s {ok}"]
    rows = [f"{c},1,{i},{len(i + c)},ok" for i in ("x", "yy") for c in ("a", "bbb")]
    text = "\n".join(["@relation a", *(f"@attribute {x}" for x in labels), "@data", *rows])
    assert sure(text).scores.tolist() == [[2, 4], [3, 5]]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (HEAD, "no rows of scores"),
        (HEAD.replace("@DATA", ""), "ends before its line '@data'"),
        (CLEAN.replace("@DATA", ""), "line 10: expected '@attribute NAME TYPE'"),
        (CLEAN.replace("integer", "relational"), "line 6: the attribute 'größe' has the type"),
        (HEAD + "'x,1,2,ok\n", "line 10, character 1"),
        (HEAD + "x,1,2\n", "line 10, column 4: the row has 3 cells"),
        (HEAD + "x,1,2,ok\ny,slow,2,ok\n", "line 11, column 2 ('wall time'): 'slow'"),
        (HEAD + "x,slow,2,ok\ny,slow,3,ok\n", "line 10, column 2 ('wall time'): 'slow'"),
        (HEAD + "{0 x, 4 1}\n", "line 10: the index 4"),
        (HEAD + "{1 1, 1 2}\n", "line 10: the index 1 comes twice"),
        (HEAD + "{0 x, 1 1\n", "line 10, character"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_is_named_with_its_line(fault, text, part):
    assert part in fault(text)

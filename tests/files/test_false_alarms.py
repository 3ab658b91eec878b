"""Ordinary tables are read rightly, and nearly always in silence."""

import runpy
from pathlib import Path

count_outcomes = runpy.run_path(str(Path(__file__).with_name("ordinary_tables.py")))[
    "count_outcomes"
]


def test_under_two_in_a_hundred_draw_an_alarm_and_none_is_misread(tmp_path):
    counts = count_outcomes(0, 500, tmp_path)
    assert counts["misread"] == 0
    assert counts["right"] > 490

"""A flag's value may start with a minus."""

import pytest


@pytest.mark.parametrize(
    ("flag", "value", "code"),
    [
        ("--priority", "-1,0,1", 0),
        ("--priority", "-1e3,0,1", 0),
        ("--tie-break", "-1,2,0,3", 0),
        ("--tie-break", "-.5,2,0,3", 0),
        ("--tie-break", "-1/3,2,0,3", 0),
        ("--tie-break", "-inf,2,0,3", 0),
        ("--columns", "-2,-1", 0),
        ("--exclude", "-2:-1", 0),
        ("--weights", "-1,2,3", 1),
        ("--epsilon", "-1e3", 2),
        ("--time-limit", "-1e3", 2),
    ],
)
def test_it_is_read_as_after_an_equals_sign(run, flag, value, code):
    apart = run(f"probabilities {flag} {value} named.csv --format json", code=code)
    assert apart == run(f"probabilities {flag}={value} named.csv --format json", code=code)


def test_it_reaches_the_rule(run):
    done = run("probabilities named.csv --priority -1,0,1 --format csv")
    assert done.column("probability") == ["1.0", "0.0", "0.0", "0.0"]


def test_a_flag_is_still_no_value(run):
    assert "expected one argument" in run("filter named.csv --priority -o out", code=2).err

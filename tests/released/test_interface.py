"""What a release offered is still there: names, arguments, defaults and flags.

Each COMMIT.json here is the output of `python tests/released/test_interface.py` on that release.
"""

import argparse
import contextlib
import importlib
import inspect
import json
from pathlib import Path
from unittest import mock

import pytest

from lexprob import estimate, probabilities
from lexprob._cli.entry import main

MODULES = ["lexprob", "lexprob.compat", "lexprob.deap", "lexprob.reductions"]


def arguments(function):
    """Yield what a caller may rely on. Arguments that go by position also have their place."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_"):
            continue
        where = "keyword" if each.kind >= each.KEYWORD_ONLY else place
        default = "" if each.default is each.empty else f" = {each.default!r}"
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}
        yield f"{where}: {stars.get(each.kind, each.name)}{default}"


def class_offers(kind):
    """Yield a class's arguments, members and bases. It makes no difference what is inherited."""
    if inspect.isfunction(kind.__init__):
        yield from arguments(kind)
    bases = kind.__mro__[1:-1]
    # These vary with the version of Python.
    built_in = {name for base in bases if base.__module__ == "builtins" for name in dir(base)}
    yield from (f".{name}" for name in dir(kind) if name[0] != "_" and name not in built_in)
    yield from (f"is {base.__name__}" for base in bases)


def library():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            found, title = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(found):
                yield title, list(class_offers(found))
            else:
                yield title, list(arguments(found)) if callable(found) else []


def flags(parser):
    for action in parser._actions:
        for flag in action.option_strings or [action.dest]:
            yield (
                f"{flag} takes {action.nargs} = {action.default!r}" + " required" * action.required
            )
            yield from (f"{flag} {choice}" for choice in action.choices or ())


def command_line():
    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, contextlib.suppress(SystemExit):
        main([])
    parser = parse.call_args.args[0]
    yield "lexprob command", list(flags(parser))
    for name, command in parser._subparsers._group_actions[0].choices.items():
        yield f"lexprob {name}", list(flags(command))


def interface():
    return dict([*library(), *command_line()])


def is_new_demand(item):
    is_argument = ": " in item and "*" not in item
    return item.endswith(" required") or (is_argument and "=" not in item)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*.json")), ids=lambda x: x.stem)
def test_nothing_is_gone_and_nothing_new_is_required(path):
    today = interface()
    for name, released in json.loads(path.read_text()).items():
        assert set(released) <= set(today[name]), name
        assert not list(filter(is_new_demand, set(today[name]) - set(released))), name


RULE_OF_A690538 = {
    "maximize": True,
    "epsilon": 0,
    "epsilon_mode": "semi-dynamic",
    "epsilon_chance": 1,
    "weights": None,
    "depth": None,
    "downsample": 1,
    "tie_break": None,
    "ties": "individual",
    "nan": "raise",
}
RULES = {"a690538": RULE_OF_A690538, "f0e1e96": RULE_OF_A690538 | {"priority": None}}


@pytest.mark.parametrize("released", RULES.values(), ids=RULES)
def test_the_rule_keywords_and_their_defaults(released):
    scores = [[3, 0, 1], [0, 3, 1], [0, 3, 1], [2, 2, 0], [1, 1, 2], [9, 0, 0]]
    for given in ({}, {"epsilon": "mad"}, {"epsilon": 1}):
        expected = probabilities(scores, **released | given).tolist()
        assert probabilities(scores, **given).tolist() == expected
    assert released.items() <= estimate(scores).rule.items()


if __name__ == "__main__":
    print("{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in interface().items()) + "\n}")

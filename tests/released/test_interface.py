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

from lexprob import probabilities
from lexprob._cli.entry import main

MODULES = ["lexprob", "lexprob.compat", "lexprob.deap", "lexprob.reductions"]


def arguments(function):
    """Yield what a caller may rely on. Arguments that go by position also have their place."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if each.kind >= each.KEYWORD_ONLY else place
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{where}: {'**' if each.kind is each.VAR_KEYWORD else each.name}{default}"


def library():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            found, title = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(found):
                members = [f".{x}" for x in vars(found) if not x.startswith("_")]
                own = arguments(found) if "__init__" in vars(found) else ()
                yield title, [*own, *members, *(f"is {x.__name__}" for x in found.__mro__[1:-1])]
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
    return item.endswith(" required") or (": " in item and "=" not in item and "**" not in item)


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*.json")), ids=lambda x: x.stem)
def test_nothing_is_gone_and_nothing_new_is_required(path):
    today = interface()
    for name, released in json.loads(path.read_text()).items():
        assert set(released) <= set(today[name]), name
        assert not list(filter(is_new_demand, set(today[name]) - set(released))), name


def test_the_rule_keywords_and_their_defaults():
    released = {"maximize": True, "epsilon": 0, "epsilon_mode": "semi-dynamic", "epsilon_chance": 1}
    released |= dict.fromkeys(["weights", "depth", "tie_break"])
    released |= {"downsample": 1, "ties": "individual", "nan": "raise"}
    scores = [[3, 0, 1], [0, 3, 1], [0, 3, 1], [2, 2, 0], [1, 1, 2], [9, 0, 0]]
    for given in ({}, {"epsilon": "mad"}, {"epsilon": 1}):
        expected = probabilities(scores, **released | given).tolist()
        assert probabilities(scores, **given).tolist() == expected


if __name__ == "__main__":
    print("{\n" + ",\n".join(json.dumps({k: v})[1:-1] for k, v in interface().items()) + "\n}")

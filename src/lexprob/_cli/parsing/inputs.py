"""Read populations, settle the rule for each, and say what was read."""

import os
import re
from argparse import Namespace
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexprob import Population
from lexprob._cli.parsing import rule_for
from lexprob._cli.parsing.flags import given_rule
from lexprob._cli.parsing.values import is_idle_chance
from lexprob._cli.streams import say
from lexprob._files import options as reading
from lexprob._files.keys import File
from lexprob._files.quoting import file_title
from lexprob._files.read import Contents, read
from lexprob._messages import message_of
from lexprob._results.subject import population_title, variant
from lexprob._results.text import abridged, counted


@dataclass(frozen=True, eq=False)
class Input:
    """A population, with the rule keywords that the flags and its file give."""

    population: Population
    given: dict[str, Any]
    fault: str | None = None
    """Why the reader refuses this one population, where the command goes on with the others."""

    @property
    def rule(self) -> dict[str, Any]:
        """The keywords without one that does nothing, which the command has warned of already."""
        idle = is_idle_chance(self.given.get("epsilon_chance"), self.given.get("epsilon"))
        return self.given | {"epsilon_chance": 1} if idle else self.given

    @property
    def title(self) -> str:
        """The file's name, and the generation or group if there is one."""
        return population_title(self.population.source, self.population.group)


def reading_options(args: Namespace) -> dict[str, Any]:
    """Return the keywords of `read_populations` that the flags stand for."""
    options: dict[str, Any] = {name: getattr(args, name) for name in reading.NAMES}
    for repeatable in ("exclude", "group_by"):
        options[repeatable] = options[repeatable] and ",".join(options[repeatable])
    return options | {"nan": args.nan or "raise"}


def read_inputs(file: File, args: Namespace, tells_rule: bool = True) -> list[Input]:
    """Return the populations of one file, and say what was read."""
    options = reading_options(args) | {"keeps_faulty": args.command == "summarize"}
    common = given_rule(args)
    possible = [common, *(each.rule for each in args.rule_for if each.may_match(file.keys))]
    column = next((x["tie_break"] for x in possible if isinstance(x.get("tie_break"), str)), None)
    if column is None:
        contents, tie_breaks = read(file, **options), list[list[Any]]()
    else:
        contents, tie_breaks = _read_with_column(file, options, column)

    inputs, flagged = [], []
    for at, population in enumerate(contents.populations):
        rule = common | rule_for.further_rule(args.rule_for, population.keys)
        if isinstance(rule.get("tie_break"), str):
            rule["tie_break"] = tie_breaks[at]
        flagged.append(rule.get("maximize"))
        rule.setdefault("maximize", population.maximize is not False)
        # The reader refuses a missing score before --rule-for can allow it.
        fault = None if rule.get("nan") == "worst" else contents.faults.get(at)
        inputs.append(Input(population, rule, fault))
    _announce(file.path, inputs, flagged if tells_rule else None)
    return inputs


def _read_with_column(
    file: File, options: dict[str, Any], column: str
) -> tuple[Contents, list[list[Any]]]:
    """Return the populations without the tie-break column, and that column's values in each."""
    populations, warnings, faults = read(file, **options, spare=column)
    if all(population.criteria.count(column) == 1 for population in populations):
        name = column
        values = [p.scores[:, p.criteria.index(name)].tolist() for p in populations]
    elif file.path == "-" or not os.path.isfile(file.path):
        raise ValueError(
            f"--tie-break: {file_title(file.path)} can be read only once, so {column!r} must be "
            "the name of one of the columns read; list it in --columns too"
        )
    else:
        only: dict[str, Any] = options | {
            "columns": [column],
            "vector_column": None,
            "exclude": None,
        }
        try:
            alone, _, faults_of_column = read(file, **only, own_columns=True)
        except ValueError as error:
            raise ValueError(message_of(error).at("--tie-break")) from None
        name = alone[0].criteria[0]
        if len(alone[0].criteria) != 1:
            raise ValueError(f"--tie-break: {column!r} is more than one column")
        if [len(p.scores) for p in alone] != [len(p.scores) for p in populations]:
            raise ValueError(f"--tie-break: column {column!r} does not have one number per row")
        values = [p.scores[:, 0].tolist() for p in alone]
        faults = faults_of_column | faults
    return Contents([_without(p, name) for p in populations], warnings, faults), values


def _without(population: Population, column: str) -> Population:
    kept = [c for c, name in enumerate(population.criteria) if name != column]
    return replace(
        population,
        scores=np.take(population.scores, kept, axis=1),
        criteria=[population.criteria[c] for c in kept],
        left_out=[name for name in population.left_out if name != column],
        notes=[*population.notes, f"Column {column} breaks ties, and is not a criterion."],
    )


def _span(counts: list[int], one: str, many: str) -> str:
    most = counted(max(counts), one, many)
    return most if min(counts) == max(counts) else f"{min(counts):,} to {most}"


def shape_text(populations: list[Population]) -> str:
    """Return the size of one population, or the number and the sizes of several."""
    rows = _span([len(p.names) for p in populations], "individual", "individuals")
    columns = _span([len(p.criteria) for p in populations], "criterion", "criteria")
    several = f"{len(populations):,} populations of " if len(populations) > 1 else ""
    return f"{several}{rows} x {columns}"


def direction_text(flagged: bool | list[bool] | None, implied: bool | list[bool] | None) -> str:
    """Return which scores are better, by the flags if they say so, and else by the file."""
    if isinstance(flagged, list):
        return f"maximizing {sum(flagged)} and minimizing {flagged.count(False)} (--directions)"
    maximize = implied is not False if flagged is None else flagged
    words = "maximizing: higher is better" if maximize else "minimizing: lower is better"
    if implied is not None:
        agrees = implied == maximize
        return f"{words} ({'as the file implies' if agrees else 'the file implies the opposite'})"
    return f"{words} (the default; for errors use --minimize)" if flagged is None else words


def _in_short(criteria: list[str]) -> str:
    """Return both ends of the list, since that is where a stray column mostly stands."""
    shown = criteria if len(criteria) <= 6 else [*criteria[:3], "...", *criteria[-2:]]
    return ", ".join(name if len(name) <= 24 else f"{name[:21]}..." for name in shown)


def _announce(path: str, inputs: list[Input], flagged: list[Any] | None) -> None:
    """`flagged` has the direction that the flags give to each. With None, no rule is told."""
    populations = [item.population for item in inputs]
    title = inputs[0].title if len(inputs) == 1 else file_title(path)
    shape = shape_text(populations)
    if flagged is not None:
        directions = (direction_text(each, populations[0].maximize) for each in flagged)
        shape += f"; {', or for some '.join(dict.fromkeys(directions))}"
    say(f"Read {title}: {shape}; criteria: {_in_short(populations[0].criteria)}")
    if populations[0].left_out:
        say(f"  Columns left out: {abridged(populations[0].left_out, 12)}")
    for note in dict.fromkeys(note for p in populations for note in p.notes):
        say(f"  {note}")
    if flagged is not None and (rules := _distinct_rules(inputs)) != [variant({})]:
        say(f"  Rule: {', or for some '.join(rules)}")


def _distinct_rules(inputs: list[Input]) -> list[str]:
    """Return the rules in words. Of those that differ only by their tie-breaks, one is enough."""
    rules: dict[tuple[str, bool], str] = {}
    for item in inputs:
        kind = variant(item.given | {"tie_break": None}), "tie_break" in item.given
        rules.setdefault(kind, variant(item.given))
    return list(rules.values())


def read_individual(args: Namespace) -> tuple[Input, int]:
    """Return the one population that a command about an individual needs, and that one's index."""
    item, *others = inputs = read_inputs(args.inputs[0], args)
    if others:
        groups = abridged([str(each.population.group) for each in inputs])
        raise ValueError(
            f"{file_title(args.file)} holds several populations ({groups}); "
            "pick one with --generation"
        )
    names, who = item.population.names, args.who
    named = [] if args.by == "index" else [i for i, name in enumerate(names) if name == who]
    is_index = args.by != "name" and re.fullmatch(r"[0-9]{1,18}", who) and int(who) < len(names)
    if len(named) > 1:
        raise ValueError(
            f"{len(named)} individuals of {item.title} are named {who!r}; give one of their "
            f"indices ({abridged([str(i) for i in named])}) with --by index"
        )
    if named:
        if is_index and int(who) != named[0]:
            say(f"  {who} is taken as a name, at index {named[0]}; for the index use --by index")
        return item, named[0]
    if is_index:
        return item, int(who)
    raise IndexError(
        f"{item.title} has no individual {who!r}: its indices run from 0 to {len(names) - 1}, "
        f"and its names are {abridged(names)}"
    )

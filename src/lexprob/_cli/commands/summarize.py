"""`lexprob summarize`: a table of a whole experiment, with a row for each population."""

from argparse import Namespace
from functools import partial
from typing import Any

import lexprob
from lexprob._batch import asking
from lexprob._batch.rows import Row
from lexprob._cli import status
from lexprob._cli.batch import Options, run_batch
from lexprob._cli.commands.estimates import SETTINGS, as_keywords, say_imprecise
from lexprob._cli.parsing.commands import QUESTIONS
from lexprob._cli.parsing.flags import given_rule
from lexprob._cli.parsing.inputs import Input, reading_options
from lexprob._cli.parsing.rule_for import RuleFor
from lexprob._cli.parsing.values import is_idle_chance
from lexprob._cli.streams import say
from lexprob._cli.warned import collecting_warnings
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.plot import Plot
from lexprob._cli.writing.report import Result
from lexprob._cli.writing.rows import RowReport
from lexprob._files.options import Options as ReadingOptions
from lexprob._messages import message_of
from lexprob._results import tables
from lexprob._results.subject import has_scheme


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.inputs, {"-o": args.output, "--plot": args.plot})
    ReadingOptions(reading_options(args))
    name, own = QUESTIONS[args.question]
    question = getattr(lexprob, name)
    flags = {name: getattr(args, name) for name in (*SETTINGS, *own)}
    blanks = _rehearse(question, flags, args)
    possible = _warn_of_idle_rules(args)
    rule_for = [use.text for use in args.rule_for]
    settings = {"question": args.question, **flags, "rule_for": rule_for}
    imprecise, averaged = 0, 0
    with Plot(args) as plot, Output(args.output) as output:
        report = RowReport(output, args, settings, blanks)

        def also(item: Input, result: Result) -> None:
            nonlocal imprecise, averaged
            imprecise += result.facts["precision_reached"] is False
            averaged += args.question == "probabilities" and has_scheme(item.rule)
            if result.estimate is not None:
                plot.add(result.estimate, item.population.keys)

        answer = partial(_answer, question, args.plot is not None)
        code = run_batch(args, answer, flags, report, [output], also)
        code = status.worst(code, plot.finish())
    for use in possible:
        if not use.is_used:
            _warn_of_no_match(use)
    if averaged:
        say(f"Note: {tables.AVERAGED}")
    if imprecise:
        say_imprecise(imprecise, args)
    return status.worst(code, status.OVER_LIMIT if imprecise else status.OK)


def _keywords(rule: Options, flags: Options) -> Options:
    return asking.for_summary(as_keywords(flags)) | rule


def _answer(
    question: asking.Question,
    is_plotted: bool,
    population: lexprob.Population,
    rule: Options,
    flags: Options,
) -> Result:
    """Return only the row, unless the picture needs more."""
    found = question(population, **_keywords(rule, flags))
    row = Row.of(found)
    return Result(
        labels=(),
        places=(),
        columns={},
        facts=row.facts,
        summary=row.summary,
        epsilons=None,
        estimate=found if is_plotted else None,
    )


def _rehearse(question: asking.Question, flags: Options, args: Namespace) -> list[Row]:
    """Raise if a rule is wrong for any population. Else return a blank row for each rule."""
    common, uses = given_rule(args), args.rule_for
    # Each population gets its own warnings in its turn.
    with collecting_warnings():
        blanks = [asking.rehearse(question, _keywords(common, flags), is_whole=not uses)]
        for use in uses:
            # Another use that may match the same population could complete the rule.
            is_whole = not any(_may_overlap(use, other) for other in uses if other is not use)
            try:
                keywords = _keywords(common | use.rule, flags)
                blanks.append(asking.rehearse(question, keywords, is_whole))
            except (ValueError, TypeError) as error:
                raise ValueError(message_of(error).at(f"--rule-for {use.text!r}")) from None
    return blanks


def _may_overlap(one: RuleFor, other: RuleFor) -> bool:
    return one.may_match(other.wanted)


def _warn_of_idle_rules(args: Namespace) -> list[RuleFor]:
    """Warn of what is known before any work. Return the uses that may yet match a population."""
    possible = []
    epsilons: list[Any] = [args.epsilon, *(use.rule.get("epsilon") for use in args.rule_for)]
    for use in args.rule_for:
        if all(is_idle_chance(use.rule.get("epsilon_chance"), each) for each in epsilons):
            say("Warning: --epsilon-chance has no effect without an --epsilon above zero")
        if any(use.may_match(file.keys) for file in args.inputs):
            possible.append(use)
        else:
            _warn_of_no_match(use)
    return possible


def _warn_of_no_match(use: RuleFor) -> None:
    say(f"Warning: --rule-for {use.text!r} matches no population")

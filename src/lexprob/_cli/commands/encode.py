"""`lexprob encode`: whether an individual can win, as a problem for any other solver."""

from argparse import Namespace

from lexprob._cli import status
from lexprob._cli.parsing.inputs import read_individual
from lexprob._cli.streams import say
from lexprob._cli.warned import collecting_warnings, say_warnings
from lexprob._cli.writing.output import Output, check_targets
from lexprob._solvers.export import encode


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.inputs, {"-o": args.output})
    with Output(args.output) as output:
        item, i = read_individual(args)
        limits = {"time_limit": args.time_limit, "memory_limit": args.memory_limit}
        with collecting_warnings() as warnings:
            comments, body = encode(item.population, i, args.format, **limits, **item.rule)
        say_warnings(warnings, item.title, args)
        if args.no_comments:
            for line in comments.splitlines():
                say(line)
        else:
            output.write(comments)
        output.write(body)
        output.publish()
    name = item.population.names[i]
    if args.format == "count":
        say(f"The model's number of solutions gives the probability of individual {name}")
        if not args.no_comments:
            say("For the counter d4, which misreads the comments, add --no-comments")
    else:
        say(f"The model has a solution exactly if individual {name} is selectable")
    return status.OK

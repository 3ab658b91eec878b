"""`lexprob encode`: whether an individual can win, as a problem for any other solver."""

from argparse import Namespace

from lexprob._cli import status
from lexprob._cli.parsing.inputs import read_individual
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.text import say
from lexprob._form.normal import normalize
from lexprob._limits import Budget, LimitExceeded
from lexprob._solvers.export import export_model

# The models' errors advise settings that this command lacks. These commands have them by default.
_ELSEWHERE = {'solver="auto"': "'lexprob explain'", 'method="auto"': "'lexprob probabilities'"}


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets([args.file], {"-o": args.output})
    with Output(args.output) as output:
        case, i = read_individual(args)
        budget = Budget.start(args.time_limit, args.memory_limit)
        form = normalize(case.population.scores, case.rule, budget)
        try:
            comments, body = export_model(form, int(form.row_of[i]), args.format, budget)
        except (ValueError, LimitExceeded) as error:
            message = str(error)
            for setting, command in _ELSEWHERE.items():
                message = message.replace(setting, command)
            error.args = (message,)
            raise
        if args.no_comments:
            for line in comments.splitlines():
                say(line)
        else:
            output.write(comments)
        output.write(body)
        output.publish()
    name = case.population.names[i]
    if args.format == "count":
        say(f"The model's number of solutions gives the probability of individual {name}")
        if not args.no_comments:
            say("For the counter d4, which misreads the comments, add --no-comments")
    else:
        say(f"The model has a solution exactly if individual {name} is selectable")
    return status.OK

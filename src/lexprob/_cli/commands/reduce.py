"""`lexprob reduce`: a formula as a population, by Dolson's reduction or the compact one."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from lexprob._cli import status
from lexprob._cli.parsing.endings import format_for
from lexprob._cli.streams import say
from lexprob._cli.writing.output import Output, check_targets
from lexprob._cli.writing.text import separator
from lexprob._files.dimacs import read_dimacs
from lexprob._files.keys import File
from lexprob._files.quoting import file_title
from lexprob._results.text import counted
from lexprob._system import quoted
from lexprob.reductions import sat_to_epsilon_lexicase


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets([File(args.file, {})], {"-o": args.output})
    comma = separator(format_for("-o", args.output, ["csv", "tsv"]))
    with Output(args.output) as output:
        clauses = read_dimacs(args.file)
        say(f"Read {file_title(args.file)}: {counted(len(clauses), 'clause')}")
        # Without clauses the population would have no criteria, which no score file can hold.
        clauses = clauses or [[1, -1]]
        reduced = sat_to_epsilon_lexicase(
            clauses, compact=args.compact, memory_limit=args.memory_limit
        )
        note = (
            f"# With epsilon {reduced.epsilon} and higher scores better, individual "
            f"{reduced.focal} is selectable exactly if the formula is satisfiable."
        )
        output.write_lines([note])
        output.write_lines(_rows(reduced.scores, comma))
        output.publish()
    rows, columns = reduced.scores.shape
    target = "FILE" if args.output == "-" else quoted(args.output)
    say(f"Wrote {rows:,} individuals x {columns:,} criteria. To settle the formula:")
    say(f"  lexprob explain {target} {reduced.focal} --epsilon {reduced.epsilon}")
    return status.OK


def _rows(scores: Any, comma: str) -> Iterator[str]:
    # Millions of cells share a handful of values, so each value is formatted once per row.
    for row in scores:
        values = np.unique(row)
        texts = np.array([str(value).removesuffix(".0") for value in values.tolist()], object)
        yield comma.join(texts[np.searchsorted(values, row)].tolist())

"""Run one function over many populations, on any executor.

`mapping` and `summaries` have the public functions, `task` is what a worker runs, `stream` keeps
the results in order, and `processes` and `cluster` supply executors. For `summarize`, `sources`
finds the populations, `asking` checks and asks the question, and `rows` and `frame` make the table.
"""

# That of `summarize`. Runs usually differ by far more, so a finer figure would add nothing.
DEFAULT_PRECISION = 0.02

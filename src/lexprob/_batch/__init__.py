"""Run one function over many populations, on any executor.

`mapping` is the public function, `task` is what a worker runs, `stream` keeps the results in order,
and `processes` and `cluster` supply executors.
"""

"""Decide whether a row is selectable, with a SAT solver or CP-SAT.

`back_ends` is the way in. `lazy` grows a `formula` from the lemmas that the kernel finds, `sat` and
`cpsat` solve it, and `refutation` says why it has no solution. The solvers themselves are imported
on first use.

For `export`, `whole` states a model at once, in the variables of `model` and the terms of `contest`
and `arrays`. `times` is another such model. `orderings` and `ganak` are for counting.

Only the caller knows which keywords its user has. So an error at a limit takes its remedies from
the purpose of the budget.
"""

"""Decide whether a row is selectable, with a SAT solver or CP-SAT.

`back_ends` is the way in. `contest` says what the row faces in the form's `arrays`, and `model` has
the variables and clauses. `lazy` grows a model from the `lemmas` that each failed `plan` teaches,
and `sat` and `cpsat` solve it. `whole` states everything at once, for `export` and as the start of
a sparse model; `times` is only for `export`. `orderings` and `ganak` are for counting. The solvers
themselves are imported on first use.

Only the caller knows which keywords its user has. So an error at a limit takes its remedies from
the purpose of the budget.
"""

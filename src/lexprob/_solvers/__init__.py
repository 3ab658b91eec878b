"""Decide whether a row is selectable, with a SAT solver or CP-SAT.

`back_ends` is the way in. `contest` says what the row faces, and `model` has the variables and
clauses. `lazy` grows a model from the `lemmas` that each failed `plan` teaches, and `sat` and
`cpsat` solve it. `whole` states everything at once, for `export` and as the start of a sparse
model; `times` is only for `export`. `orderings` and `ganak` are for counting. The solvers
themselves are imported on first use.
"""

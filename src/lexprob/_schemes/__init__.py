"""The schemes: which individuals select on which criteria, in a generation or in one selection.

`scheme` says what each of them can do, and `choosing` which one a rule asks for. The others are
`samples`, `informed`, `cohorts` and `batches`. They are listed by the `kinds` of their criteria.
"""

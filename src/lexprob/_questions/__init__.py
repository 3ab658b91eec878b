"""Questions beyond one selection: `survival`, `community` and `interactions`.

Each compares or averages the chances in `parts` of a population, which the usual engines take as
populations of their own. `exact` counts them all where they are few. Else `generations` and
`removals` sample, and `means` gives the intervals.
"""

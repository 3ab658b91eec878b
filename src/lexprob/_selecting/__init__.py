"""Selecting parents. `selector` has the public calls, and `parents` draws for them.

That draws on the raw scores where it can, and otherwise on their normal form, in `ranked`.
"""

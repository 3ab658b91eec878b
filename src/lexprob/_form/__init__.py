"""The rule, and the normal form that it gives the scores."""

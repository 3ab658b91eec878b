"""The one path from a question to its answer.

`driver` takes a `question` and the caller's `settings`. It makes an `attempt` at counting, and
otherwise samples in rounds until the work runs out or one of the `goals` is met.
"""

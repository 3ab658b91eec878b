"""The text for the options that several functions share, so that each `help()` is complete."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

# A docstring's "Args", up to the line that stands for the arguments which it does not describe.
_ARGS = re.compile(r"(Args:\n)(.*?)^( *)\{shared\}\n", re.MULTILINE | re.DOTALL)

_ARGUMENTS = {
    "scores": """\
One row per individual and one column per criterion: nested lists, an array, a
    data frame, records or a `Population`.""",
    "replace": """\
If False, each winner leaves before the next selection, so there can be at most one
    parent per individual. Fixed, MAD and static epsilon keep what the whole population
    gave them.""",
    "redraw": """\
With "generation", all the selections of a generation share one down-sample and one
    batching. With "selection", each draws its own. The default is what real runs do: they
    share the sample, and each selection draws its own batches.""",
    "cohorts": """\
Split the individuals, and the criteria, at random into so many groups, and pair
    them. The parents are shared among these cohorts by size, and come in random order.""",
    "time_limit": "Seconds to work for. The default is no limit.",
    "samples": """\
Work by the count and ignore the clock: this many draws, on average, for each
    distinct row of scores. With `seed`, the result is the same for any `threads`.""",
    "precision": """\
Stop as soon as every interval is within this share of its value, such as
    0.01. `time_limit` or `samples` is then the most work, and the result's
    `precision_reached` says whether it was enough.""",
    "seed": """\
What `numpy.random.default_rng` takes. A seed repeats its draws within one
    version of lexprob.""",
    "confidence": "How often each interval should hold its own true value.",
    "try_exact": """\
True counts exactly where that fits the limits, and samples where it does
    not. False always samples. "only" never samples, and raises `LimitExceeded` instead.""",
    "memory_limit": """\
Bytes that the call may use besides the scores themselves. The default is
    half of what the process may use.""",
    "threads": "How many threads to use. The default is one per usable core.",
    "progress": "Show a progress bar on standard error.",
}

# A function that takes `samples` may sample, so its time limit means something else.
_SAMPLING_TIME = """\
Seconds to work for. Preparing the scores and a first round of sampling always
    finish, so a very short limit can be overrun. With None, and with neither `samples`
    nor `precision`, the answer is exact or `LimitExceeded`."""

_RULE = """\
**rule: The selection rule. Where the scores have labels, a dict or a Series is matched
    to them.
    maximize: True if higher scores are better, False for errors, or one bool per
        criterion. The default is what a `Population` says, or else True.
    epsilon: How far behind the best a score may be and still survive: a number, one
        per criterion, or "mad" for the median absolute deviation. The default is 0.
    epsilon_mode: "semi-dynamic" (the default), "static" or "dynamic".
    epsilon_chance: For MADCAP, the chance that a step uses epsilon. The default is 1.
    weights: For a weighted shuffle, one weight per criterion. Zeros come last.
    priority: One integer per criterion. Lower ones come first; equal ones are shuffled.
    depth: For truncated lexicase, stop after this many criteria.
    downsample: For down-sampled lexicase, the share of the criteria that is kept.
    downsample_by: How that sample is chosen: "random" (the default), "informed", or a
        function `(scores, size, rng)` that returns the indices of `size` criteria.
    solved: For "informed", a score at least this good solves a criterion: a number, or
        one per criterion. The default is the population's best on it.
    batch_size: For batch lexicase, cut the shuffled criteria into batches of this size,
        and select on their sums. A short batch comes last.
    drop_remainder: Leave the short batch out.
    tie_break: For Lexi2, one number per individual. The smallest wins a final tie.
    ties: Split a final tie by "individual" (the default) or by "distinct" row.
    nan: "raise" (the default), or "worst" to rank NaN below everything.
"""


def with_shared_help(function: _Function) -> _Function:
    """Describe each argument that the docstring leaves to its line "{shared}"."""
    own = function.__doc__
    if own is None:  # As under python -OO.
        return function
    code = function.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount + 1]
    shared = _ARGUMENTS | {"time_limit": _SAMPLING_TIME} if "samples" in names else _ARGUMENTS
    missing = [name for name in names if name in shared and f"  {name}: " not in own]
    entries = {name: f"{name}: {shared[name]}\n" for name in missing}
    first = entries.pop("scores", "")
    last = "".join(entries.values()) + (_RULE if "rule" in names else "")

    def completed(found: re.Match[str]) -> str:
        heading, own_entries, indent = found.groups()
        return (
            heading + textwrap.indent(first, indent) + own_entries + textwrap.indent(last, indent)
        )

    function.__doc__ = _ARGS.sub(completed, own)
    return function


def with_arguments_of(twin: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Return a decorator that ends a docstring with the "Args" of a `twin`, which has them last."""

    def decorate(function: _Function) -> _Function:
        if function.__doc__ and twin.__doc__:
            start = twin.__doc__.rindex("\n\n", 0, twin.__doc__.index("Args:"))
            function.__doc__ = function.__doc__.rstrip() + twin.__doc__[start:]
        return function

    return decorate

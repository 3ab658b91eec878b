"""Case depth and influence by their definitions. It shares no code with lexprob."""

import itertools
import math
from fractions import Fraction

import by_definition
import by_schemes
import enumeration


def has_scheme(rule):
    return "batch_size" in rule or "downsample_by" in rule


def orderings(scores, rule):
    """Yield a selection, an ordering of its steps, the criteria in each step, and its chance."""
    if not has_scheme(rule):
        selection = enumeration.Selection(scores, **rule)
        for order in itertools.permutations(range(selection.m), selection.depth):
            yield selection, order, [1] * len(order), selection.chance_of(order)
        return
    for sample, of_sample in by_schemes.samples(scores, rule).items():
        for (full, short), of_cut in by_schemes.batchings(sample, rule).items():
            table, own = by_schemes.on_batches(scores, rule, full, short)
            selection = enumeration.Selection(table, **own)
            sizes = [len(batch) for batch in full + short]
            for order in itertools.permutations(range(len(full))):
                chance = of_sample * of_cut / math.factorial(len(full))
                yield selection, (*order, *range(len(full), len(sizes))), sizes, chance


def case_depth(scores, until="individual", **rule):
    """Return the chance of each depth, and the mean number of evaluations."""
    rows = enumeration.Selection(scores).rows
    chances, evaluations = [Fraction(0)] * (len(scores[0]) + 1), Fraction(0)

    def follow(selection, steps, pool, depth, chance):
        nonlocal evaluations
        left = {rows[j] if until == "distinct" else j for j in pool}
        if len(left) == 1 or not steps:
            chances[depth] += chance
            return
        (criterion, size), *later = steps
        evaluations += chance * size * len(pool)
        for lenient, toss in ((True, selection.chance), (False, 1 - selection.chance)):
            if toss:
                kept = selection.step(pool, criterion, lenient)
                follow(selection, later, kept, depth + size, chance * toss)

    for selection, order, sizes, chance in orderings(scores, rule):
        if chance:
            follow(selection, list(zip(order, sizes, strict=True)), range(len(scores)), 0, chance)
    return chances, evaluations


def influence(scores, **rule):
    """Return each criterion's. The rest keep the same keywords."""

    def chances(scores, rule):
        by = by_schemes if has_scheme(rule) and scores[0] else enumeration
        own = {name: x for name, x in rule.items() if scores[0] or name in ("tie_break", "ties")}
        return by.probabilities(scores, **own)

    everyone, criteria = range(len(scores)), range(len(scores[0]))
    before, found = chances(scores, rule), []
    for dropped in criteria:
        others = [c for c in criteria if c != dropped]
        after = chances(*by_definition.part(scores, rule, everyone, others))
        found.append(sum(abs(b - a) for b, a in zip(before, after, strict=True)) / 2)
    return found

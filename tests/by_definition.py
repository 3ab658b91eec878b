"""Survival, communities and interactions by their definitions. It shares no code with lexprob."""

import itertools
from fractions import Fraction

import enumeration

PER_CRITERION = ("maximize", "epsilon", "weights", "priority", "solved")


def part(scores, rule, individuals, criteria=None):
    """Return the scores and the rule of some individuals and criteria."""
    criteria = range(len(scores[0])) if criteria is None else criteria
    own = dict(rule)
    for name, value in rule.items():
        if isinstance(value, list):
            own[name] = [value[k] for k in (criteria if name in PER_CRITERION else individuals)]
    return [[scores[i][c] for c in criteria] for i in individuals], own


def chances(scores, rule, individuals, criteria=None):
    some, own = part(scores, rule, individuals, criteria)
    return enumeration.probabilities(some, **own)


def splits(items, count):
    """Return every way to deal the items to so many numbered groups, as equal as can be."""
    found = []
    for deal in itertools.product(range(count), repeat=items):
        groups = [tuple(k for k in range(items) if deal[k] == g) for g in range(count)]
        if max(map(len, groups)) - min(map(len, groups)) <= 1:
            found.append(groups)
    return found


def in_cohorts(scores, rule, count):
    total, known = [Fraction(0)] * len(scores), {}
    pairings = list(itertools.product(splits(len(scores), count), splits(len(scores[0]), count)))
    for pairing in pairings:
        for cohort in zip(*pairing, strict=True):
            if cohort not in known:
                known[cohort] = chances(scores, rule, *cohort)
            for i, p in zip(cohort[0], known[cohort], strict=True):
                total[i] += (1 - (1 - p) ** len(cohort[0])) / len(pairings)
    return total


def down_sampled(scores, rule, selections):
    criteria = range(len(scores[0]))
    kept = max(1, round(rule["downsample"] * len(criteria)))
    samples = list(itertools.combinations(criteria, kept))
    total = [Fraction(0)] * len(scores)
    for sample in samples:
        # The other criteria come after the end, but still tell which rows are distinct.
        own = rule | {"downsample": 1, "depth": kept, "weights": [c in sample for c in criteria]}
        own["weights"] = list(map(int, own["weights"]))
        for i, p in enumerate(enumeration.probabilities(scores, **own)):
            total[i] += (1 - (1 - p) ** selections) / len(samples)
    return total


def survival(scores, selections=None, generations=1, cohorts=None, **rule):
    selections = selections or len(scores)
    if cohorts:
        once = in_cohorts(scores, rule, cohorts)
    elif "downsample" in rule:
        once = down_sampled(scores, rule, selections)
    else:
        once = [1 - (1 - p) ** selections for p in enumeration.probabilities(scores, **rule)]
    return [chance**generations for chance in once]


def stable_community(scores, selections=None, generations=1, threshold=0.5, **rule):
    selections, members = selections or len(scores), list(range(len(scores)))
    while members:
        some, own = part(scores, rule, members)
        found = survival(some, selections, generations, **own)
        stay = [i for i, s in zip(members, found, strict=True) if s >= enumeration.typed(threshold)]
        if stay == members:
            break
        members = stay
    return [i in members for i in range(len(scores))]


def interactions(scores, **rule):
    everyone = range(len(scores))
    before, matrix = enumeration.probabilities(scores, **rule), []
    for i in everyone:
        after = chances(scores, rule, [j for j in everyone if j != i])
        after.insert(i, before[i])
        matrix.append([b - a for b, a in zip(before, after, strict=True)])
    return matrix

"""Samples, batches and cohorts by their definitions. It shares no code with lexprob."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import by_definition
import enumeration

OWN = ("downsample", "downsample_by", "solved", "batch_size", "drop_remainder")


def informed_samples(scores, rule, size):
    selection = enumeration.Selection(scores, rule.get("maximize", True))
    signs = [1 if higher else -1 for higher in selection.each(rule.get("maximize", True))]
    solvers = []
    for c, column in enumerate(zip(*selection.rows, strict=True)):
        known = [value for value in column if value is not None]
        if rule.get("solved") is None:
            solvers.append([value == max(known, default=None) for value in column])
        else:
            bound = signs[c] * enumeration.typed(selection.each(rule["solved"])[c])
            solvers.append([value is not None and value >= bound for value in column])

    def distance(a, b):
        return sum(x != y for x, y in zip(solvers[a], solvers[b], strict=True))

    def grow(chosen, chance):
        if len(chosen) == size:
            found[tuple(sorted(chosen))] += chance
            return
        rest = [c for c in range(selection.m) if c not in chosen]
        nearest = [min((distance(c, d) for d in chosen), default=0) for c in rest]
        farthest = [c for c, own in zip(rest, nearest, strict=True) if own == max(nearest)]
        for c in farthest:
            grow([*chosen, c], chance / len(farthest))

    found = Counter()
    grow([], Fraction(1))
    return found


def samples(scores, rule):
    """Return the chance of each set of criteria."""
    criteria = range(len(scores[0]))
    size = max(1, round(rule.get("downsample", 1) * len(criteria)))
    if rule.get("downsample_by") == "informed":
        return informed_samples(scores, rule, size)
    every = list(itertools.combinations(criteria, size))
    return dict.fromkeys(every, Fraction(1, len(every)))


def batchings(criteria, rule):
    """Return the chance of each pair of the full batches, and the short one if it is used."""
    size, found = rule.get("batch_size") or 1, Counter()
    for order in itertools.permutations(criteria):
        batches = [tuple(sorted(order[k : k + size])) for k in range(0, len(order), size)]
        full = tuple(sorted(batch for batch in batches if len(batch) == size))
        short = () if rule.get("drop_remainder") else tuple(set(batches) - set(full))
        found[full, short] += Fraction(1, math.factorial(len(criteria)))
    return found


def total(terms):
    if None in terms:
        return math.nan
    return -math.inf if -math.inf in terms else sum(terms)


def on_batches(scores, rule, full, short):
    """Return the scores and the rule of plain selection on some batches.

    The scores themselves come after the end, where they only tell which rows are distinct.
    """
    rows = enumeration.Selection(scores, rule.get("maximize", True)).rows
    batches, width = full + short, len(scores[0])
    sums = [[total([row[c] for c in batch]) for batch in batches] for row in rows]
    own = {name: value for name, value in rule.items() if name not in OWN}
    if isinstance(rule.get("epsilon"), list):
        own["epsilon"] = [rule["epsilon"][c] for (c,) in batches] + [0] * width
    own["priority"] = [0] * len(full) + [1] * len(short) + [*range(2, 2 + width)]
    own |= {"maximize": True, "depth": len(batches)}
    return [[*row, *rest] for row, rest in zip(sums, scores, strict=True)], own


def in_batches(scores, rule, full, short):
    table, own = on_batches(scores, rule, full, short)
    selection = enumeration.Selection(table, **own)
    shares = [Fraction(0)] * len(scores)
    last = range(len(full), len(full) + len(short))
    for order in itertools.permutations(range(len(full))):
        for pool, toss in selection.outcomes([*order, *last]).items():
            left = selection.finish(pool)
            tickets = [selection.rows[j] if selection.distinct else j for j in left]
            for j, ticket in zip(left, tickets, strict=True):
                share = toss / len(set(tickets)) / tickets.count(ticket)
                shares[j] += share / math.factorial(len(full))
    return shares


def mean(outcomes):
    """Return the mean of lists that come with their chances."""
    chances, lists = zip(*outcomes, strict=True)
    assert sum(chances) == 1
    columns = zip(*lists, strict=True)
    return [sum(w * x for w, x in zip(chances, column, strict=True)) for column in columns]


def generations(scores, rule, redraw=None):
    """Return the chances within each generation, as pairs with that generation's own chance."""
    found = []
    for sample, chance in samples(scores, rule).items():
        each = [(w, in_batches(scores, rule, *cut)) for cut, w in batchings(sample, rule).items()]
        if redraw == "generation":
            found += [(chance * w, shares) for w, shares in each]
        else:
            found.append((chance, mean(each)))
    return [(Fraction(1), mean(found))] if redraw == "selection" else found


def probabilities(scores, **rule):
    return mean(generations(scores, rule))


def in_cohorts(scores, rule, count, redraw=None):
    """Yield the chance of each generation, and each individual's cohort's size and chance in it."""
    size, known = len(scores), {}
    splits = by_definition.splits(size, count), by_definition.splits(len(scores[0]), count)
    pairings = list(itertools.product(*splits))
    for members, criteria in pairings:
        for cohort in zip(members, criteria, strict=True):
            if cohort not in known:
                known[cohort] = generations(*by_definition.part(scores, rule, *cohort), redraw)
        for each in itertools.product(*map(known.get, zip(members, criteria, strict=True))):
            own = {
                i: (len(group), p)
                for group, (_, shares) in zip(members, each, strict=True)
                for i, p in zip(group, shares, strict=True)
            }
            yield math.prod(w for w, _ in each) / len(pairings), [own[i] for i in range(size)]


def hyperselection(chances):
    bits = -sum(p * math.log2(p) for p in chances if p)
    return [1 / sum(p * p for p in chances), max(chances), bits]


def survival(scores, selections=None, redraw=None, cohorts=None, **rule):
    """Return each individual's survival, and the figures of hyperselection."""
    size = len(scores)
    if cohorts:
        found = [
            (w, [1 - (1 - p) ** n for n, p in own], [p * n / size for n, p in own])
            for w, own in in_cohorts(scores, rule, cohorts, redraw)
        ]
    else:
        found = [
            (w, [1 - (1 - p) ** (selections or size) for p in shares], shares)
            for w, shares in generations(scores, rule, redraw)
        ]
    figures = mean((w, hyperselection(shares)) for w, _, shares in found)
    return mean((w, survivals) for w, survivals, _ in found), figures


def interactions(scores, **rule):
    everyone = range(len(scores))
    before, matrix = probabilities(scores, **rule), []
    for i in everyone:
        rest, own = by_definition.part(scores, rule, [j for j in everyone if j != i])
        after = probabilities(rest, **own)
        after.insert(i, before[i])
        matrix.append([b - a for b, a in zip(before, after, strict=True)])
    return matrix

"""Exact fractions from engines whose numbers are one machine word each."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget

_MOST_WEIGHT = 2**16
_LARGEST_PRIME = 2**61 - 1
_WHOLE, _WEIGHT, _CHANCE, _ADD, _TIMES, _INVERSE = range(6)
_CHUNK = 1024
# A Fraction and its two ints without their digits, and its entry in a list or a dict.
_BYTES_PER_FRACTION = 200
# An entry of a list of ints: the pointer and the int.
_BYTES_PER_INT = 40


def fraction_bytes(denominator: int) -> int:
    """Return the memory of a chance with this denominator. An int has 30 bits to four bytes."""
    return _BYTES_PER_FRACTION + 2 * 4 * (denominator.bit_length() // 30)


def individual_fractions(
    form: NormalForm, by_row: list[Fraction], budget: Budget
) -> list[Fraction]:
    """Return each individual's share of the chance of its row. Equal shares are one object."""
    rows = sum(fraction_bytes(chance.denominator) for chance in by_row)
    free = budget.memory - form.nbytes - rows - 8 * len(form.row_of)
    known: dict[tuple[int, int], Fraction] = {}
    row_of, divisors, shares = form.row_of, form.native.divisors, []
    for start in range(0, len(row_of), _CHUNK):
        part = slice(start, start + _CHUNK)
        for row, divisor in zip(row_of[part].tolist(), divisors[part].tolist(), strict=True):
            share = by_row[row]
            if divisor != 1 and share:
                if (row, divisor) not in known:
                    known[row, divisor] = share / divisor
                    free -= fraction_bytes(share.denominator) + 3 * _BYTES_PER_INT
                share = known[row, divisor]
            shares.append(share)
        if free < 0:
            raise budget.exceeded("memory")
    return shares


def row_fractions(
    form: NormalForm, engine: str, focus: int | None, budget: Budget
) -> list[Fraction]:
    """Return the chance of each row."""
    # The kernel gives an int per row, and takes one per criterion. Two such lists live at once.
    size = 2 * _BYTES_PER_INT * (form.native.rows + len(form.column_of))
    budget = budget.holding(size, "counting in fractions", *budget.purpose.remedies)
    weights = form.criterion_weights
    small = sum(weights) <= _MOST_WEIGHT + len(weights) and form.rule.chance.denominator < 2**60
    # One individual can have thousands of criteria and few states, so that a run per prime would
    # cost more than the fractions themselves.
    if small and engine != "one":
        return _by_residues(form, engine, focus, budget)
    with budget.bar("counting", "pools") as show:
        results, tape = _kernel.count_tape(form.native, engine, focus, budget, show)
    return _play(form, tape.reshape(-1, 3), results, budget)


def _by_residues(
    form: NormalForm, engine: str, focus: int | None, budget: Budget
) -> list[Fraction]:
    """Count modulo one prime after another, until their product passes a common denominator."""
    chance = form.rule.chance
    numerators, modulus, denominator = [0] * form.native.rows, 1, 0
    for prime in _primes():
        budget.check_time()
        lenient = chance.numerator * pow(chance.denominator, -1, prime) % prime
        chances = ((1 - lenient) % prime, lenient)
        with budget.bar("counting", "pools") as show:
            residues, totals, ties = _kernel.count_residues(
                form.native, engine, focus, prime, form.criterion_weights, chances, budget, show
            )
        if not denominator:
            denominator = _common_denominator(form, totals, ties)
            # A row has a numerator while the kernel counts, and in the end a fraction beside it.
            each = fraction_bytes(denominator)
            what = f"a list of {len(numerators):,} fractions"
            remedies = budget.purpose.remedies
            budget.require_memory(form.nbytes + 1.5 * each * len(numerators), what, *remedies)
            budget = budget.holding(each / 2 * len(numerators), what, *remedies)
        scale, inverse = denominator % prime, pow(modulus, -1, prime)
        for row, residue in enumerate(residues):
            numerators[row] += modulus * ((residue * scale - numerators[row]) * inverse % prime)
        modulus *= prime
        if modulus > denominator:
            break
    return [Fraction(numerator, denominator) for numerator in numerators]


def _common_denominator(form: NormalForm, totals: list[int], ties: list[int]) -> int:
    """Return a multiple of each row's denominator, from what a count had to divide by."""
    depth, chance = form.rule.depth, form.rule.chance
    if depth and form.rule.uniform:
        # All orderings are equally likely, and each ends in one tie.
        orderings = math.perm(len(form.column_of), depth)
        return int(orderings * math.lcm(*ties) * chance.denominator**depth)
    # Within a phase the total weight only falls, so no path divides twice by one total there.
    # Each path ends in one tie.
    phases = np.sort(np.bincount(form.phase_of, form.weights))
    phases_reaching = (len(phases) - np.searchsorted(phases, totals)).tolist()
    orderings = math.prod(map(pow, totals, phases_reaching))
    return int(orderings * math.lcm(*ties) * chance.denominator ** len(form.column_of))


def _primes() -> Iterator[int]:
    return filter(_is_prime, range(_LARGEST_PRIME, 2**60, -2))


def _is_prime(odd: int) -> bool:
    """The Miller-Rabin test. With these bases it is a proof for any number below 2**64."""
    twos = ((odd - 1) & -(odd - 1)).bit_length() - 1
    for base in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37):
        power = pow(base, (odd - 1) >> twos, odd)
        if power != 1 and all(pow(power, 1 << k, odd) != odd - 1 for k in range(twos)):
            return False
    return True


def _play(
    form: NormalForm, tape: NDArray[np.uint32], results: list[int], budget: Budget
) -> list[Fraction]:
    """Carry out the recorded operations, and forget each value after its last use."""
    # Finding the last uses takes nearly twice the memory of the tape, and half of that stays.
    what, remedies = f"a list of {len(tape):,} operations", budget.purpose.remedies
    budget.require_memory(form.nbytes + 3 * tape.nbytes, what, *remedies)
    budget = budget.holding(form.nbytes + 2 * tape.nbytes, what, *remedies)
    codes, firsts, seconds = tape.T
    last_use = np.zeros(len(tape), np.uint32)
    users = np.flatnonzero(codes >= _ADD).astype(np.uint32)
    np.maximum.at(last_use, firsts[users], users)
    np.maximum.at(last_use, seconds[users], users)
    last_use[[0, *results]] = len(tape)
    constants: dict[int, Sequence[int | Fraction]] = {
        _WEIGHT: form.criterion_weights,
        _CHANCE: [1 - form.rule.chance, form.rule.chance],
    }

    values: dict[int, int | Fraction] = {}
    with budget.bar("adding fractions", "operations", len(tape)) as show:
        for start in range(0, len(tape), _CHUNK):
            chunk = tape[start : start + _CHUNK]
            ends = last_use[np.where(chunk[:, :1] >= _ADD, chunk[:, 1:], 0)].tolist()
            for at, (code, a, b) in enumerate(chunk.tolist(), start):
                budget.check_time()
                if code < _ADD:
                    values[at] = a if code == _WHOLE else constants[code][a]
                    continue
                x, y = values[a], values[b]
                values[at] = x + y if code == _ADD else x * y if code == _TIMES else Fraction(1) / x
                for operand, end in zip((a, b), ends[at - start], strict=True):
                    if end == at:
                        values.pop(operand, None)
            if fraction_bytes(values[at].denominator) * len(values) > budget.memory:
                raise budget.exceeded("memory")
            show(start)
    # Most rows of a tall population have the same result, which is zero.
    fractions = {result: Fraction(values[result]) for result in set(results)}
    return [fractions[result] for result in results]

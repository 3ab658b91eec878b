"""Work back from products of scores and weights, which are all that DEAP stores, to the scores."""

import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from lexprob._matrix import Array, convert

_FLOATS: dict[type, type] = {float: np.float64} | {
    kind: kind for kind in (np.float64, np.float32, np.float16)
}
# These are all the powers of ten that a float holds exactly.
_TENS = np.array([float(10**power) for power in range(23)])


def unweighted(rows: list[Any], sizes: list[Any]) -> Array:
    """Return the numbers that gave `rows` when each column was multiplied by its size."""
    kinds = set(map(type, itertools.chain.from_iterable(rows)))
    dtypes = {_FLOATS.get(kind) for kind in kinds}
    if len(dtypes) == 1 and (dtype := dtypes.pop()):
        return _float_factors(np.array(rows, dtype), np.array(sizes, dtype))
    if kinds <= {int, float, np.int64, np.float64}:
        # Integers of up to 15 digits come back as floats too, and far faster.
        plain = np.array(rows)
        if plain.dtype != object and np.fabs(plain[np.isfinite(plain)]).max(initial=0) < 1e15:
            return _float_factors(plain.astype(float), np.array(sizes, float))
    # Each product was rounded to its own type, so each type is undone by itself.
    products: Array = np.array(rows, object)
    size_of = np.broadcast_to(np.array(sizes, object), products.shape)
    kind_of = np.frompyfunc(type, 1, 1)(products)
    for kind in kinds:
        at = kind_of == np.array([kind], object)
        if dtype := _FLOATS.get(kind):
            found = _float_factors(products[at].astype(dtype), size_of[at].astype(dtype))
            products[at] = convert(found, np.dtype(float))
        else:
            products[at] = np.frompyfunc(_exact_factor, 2, 1)(products[at], size_of[at])
    return products


def _exact_factor(product: Any, size: Any) -> Any:
    """Divide an integer, `Fraction`, `Decimal` or long double without rounding."""
    if isinstance(product, int | np.integer) and isinstance(size, int | np.integer):
        whole, rest = divmod(int(product), int(size))
        if not rest:
            return whole
    if product != product or abs(product) == math.inf:
        return product
    return _ratio(product) / _ratio(size)


def _ratio(number: Any) -> Fraction:
    if isinstance(number, np.integer):
        return Fraction(int(number))
    return Fraction(*number.as_integer_ratio())


def _float_factors(products: Array, sizes: Array) -> Array:
    """Return the simplest floats that give exactly `products` when multiplied by `sizes`.

    Dividing is not enough: 3 * 0.1 / 0.1 is 3.0000000000000004. But unless the product overflowed
    or underflowed, the factor is that quotient or a float next to it. Since each result gives its
    product back, products that differ stay apart and in order.
    """
    with np.errstate(all="ignore"):
        factors: Array = products / sizes
        bits = factors.view(f"i{factors.itemsize}")
        ordinary = np.isfinite(products) & (products != 0)
        for neighbours in [(bits + step * ordinary.astype(bits.dtype)) for step in (-1, 1)]:
            others = neighbours.view(factors.dtype)
            fits = ordinary & (others * sizes == products)
            misses = (factors * sizes != products)[fits]
            held, other = factors[fits], others[fits]
            factors[fits] = np.where(misses | (_simplicity(other) > _simplicity(held)), other, held)
    return factors


def _simplicity(values: Array) -> Array:
    """Rank short decimals first, and then floats that end in a zero bit, as whole numbers do."""
    even = values.view(f"i{values.itemsize}") & 1 == 0
    ranks: Array = 2 * _is_short_decimal(values) + even
    return ranks


def _is_short_decimal(values: Array) -> Array:
    """Return which floats have no more digits than their type always keeps: 15, or 6 in float32.

    Two such floats are never neighbours.
    """
    digits = np.finfo(values.dtype).precision
    sizes = np.abs(values, dtype=float)
    # Scaling by an exact power of ten brings all those digits before the point.
    starts = 10.0 ** (digits - 1) / _TENS[::-1]
    scales = _TENS[::-1][np.maximum(np.searchsorted(starts, sizes, side="right") - 1, 0)]
    rounded = np.rint(sizes * scales) / scales
    extreme = (sizes < starts[0]) | (sizes >= 10.0**digits)
    rounded[extreme] = [float(f"{size:.{digits}g}") for size in sizes[extreme].tolist()]
    short: Array = rounded.astype(values.dtype) == np.abs(values)
    return short

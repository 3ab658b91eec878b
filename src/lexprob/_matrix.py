"""Put numbers of different types into one matrix, in the narrowest dtype that loses nothing."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
EXACT_IN_FLOAT = 2**53


def nearest_float(number: Any) -> float:
    """Return a real number as a float, which is infinite if the number is too vast for one."""
    try:
        return float(number)
    except OverflowError:
        return -math.inf if number < 0 else math.inf


def as_floats(chances: Iterable[Any]) -> Floats:
    """Return the nearest floats, except that only a chance of zero becomes zero."""
    floats = (max(float(chance), math.ulp(0)) if chance else 0 for chance in chances)
    return np.fromiter(floats, float)


def common_type(parts: Sequence[Array]) -> np.dtype[Any]:
    """Return the dtype for all the parts. Narrow floats stay narrow beside integers that fit."""
    if any(part.dtype.kind not in "biuf" or part.itemsize > 8 for part in parts):
        return np.dtype(object)
    whole = [part for part in parts if part.dtype.kind != "f" and part.size]
    size = max((max(-int(part.min()) - 1, int(part.max())) for part in whole), default=0)
    if not (floats := [part.dtype for part in parts if part.dtype.kind == "f"]):
        return np.dtype(np.int64 if size < 2**63 else object)
    fitting = (t for t in (np.result_type(*floats), float) if size < 2 ** (np.finfo(t).nmant + 1))
    return np.dtype(next(fitting, object))


def convert(part: Array, dtype: np.dtype[Any]) -> Array:
    """Return `part` in the dtype that `common_type` gave."""
    if part.dtype.kind == "f" and part.itemsize < 8 and part.dtype != dtype:
        # Widening would spell out the rounding error, which epsilon then no longer forgives.
        values, places = np.unique(part, return_inverse=True)
        part = values.astype(str).astype(float)[places].reshape(part.shape)
    return part.astype(dtype, copy=False)


def stack(columns: Iterable[Array], shape: tuple[int, ...]) -> Array:
    """Return columns side by side. They are taken one at a time, so that few are in memory."""
    matrix = np.empty(shape, np.int64, order="F")
    for c, column in enumerate(columns):
        dtype = (
            matrix.dtype if column.dtype == matrix.dtype else common_type([matrix[:, :c], column])
        )
        if dtype != matrix.dtype:
            filled, matrix = matrix[:, :c], np.empty(shape, dtype, order="F")
            matrix[:, :c] = convert(filled, dtype)
        matrix[:, c] = convert(column, dtype)
    return matrix


def from_numbers(cells: list[Any], shape: tuple[int, ...]) -> Array:
    """Return an array of cells that are bool, int, float or Fraction."""
    types = set(map(type, cells))
    integers = [cell for cell in cells if type(cell) is int]
    low, high = min(integers, default=0), max(integers, default=0)
    if types <= {int, bool} and low >= -(2**63) and high < 2**63:
        return np.array(cells, np.int64).reshape(shape)
    fits = types <= {int, bool, float} and max(-low, high) <= EXACT_IN_FLOAT
    return np.array(cells, float if fits else object).reshape(shape)


def has_large(part: Array) -> bool:
    """Return whether an array has floats so large that they may be integers, rounded."""
    if part.dtype != float or max(-part.min(initial=0), part.max(initial=0)) < EXACT_IN_FLOAT:
        return False
    return bool((np.abs(part[np.isfinite(part)]) >= EXACT_IN_FLOAT).any())


def unmasked(part: Array) -> Array:
    """Return a plain array, with NaN for each cell that is masked."""
    data = np.asarray(part)
    if data is part or not np.ma.is_masked(part):
        return data
    data = data.copy() if data.dtype.kind == "f" else data.astype(common_type([data, np.empty(0)]))
    data[np.ma.getmaskarray(part)] = np.nan
    return data


def column_values(column: Any) -> Array:
    """Return a column of any frame library in its own precision, with NaN where it is empty."""
    if isinstance(column, np.ndarray):
        return _one_cell_each(unmasked(column))
    if hasattr(column, "chunks") and hasattr(column.type, "index_type"):
        # Arrow's own conversion of a dictionary in chunks fills each gap with its first value.
        return np.concatenate([column_values(chunk) for chunk in column.chunks] or [np.empty(0)])
    dtype = column.dtype if hasattr(column, "dtype") else getattr(column, "type", None)
    # NumPy has no integers of 128 bits, and pandas widens the floats of a sparse column.
    # Polars spreads the fields of a struct over a row, like the items of an array.
    if not str(dtype).endswith("Int128") and not str(dtype).startswith("Struct"):
        values = np.asarray(
            column, getattr(dtype, "subtype", None) if "[float" in str(dtype) else None
        )
        # A gap turns a column of integers into floats, which may round them.
        floats = re.search("(?i)float|double", str(dtype))
        if values.dtype != object and (floats or not has_large(values)):
            return _one_cell_each(values)
        if values.dtype == object and not hasattr(column, "isna"):
            return objects(values)
    if hasattr(column, "isna"):
        column = column.astype(object).where(column.notna(), None)
    return objects(column.to_pylist() if hasattr(column, "to_pylist") else column)


def _one_cell_each(column: Array) -> Array:
    """Keep vectors and times whole, as objects. `astype` would turn nanoseconds into integers."""
    return objects(column) if column.ndim > 1 or column.dtype.kind in "mM" else column


def is_lazy(frame: Any) -> bool:
    """Return whether this is a lazy frame from Polars, which warns if asked for its columns."""
    return type(frame).__name__ == "LazyFrame"


def collected(frame: Any) -> Any:
    """Return a frame as it is, or the result of a lazy one."""
    return frame.collect() if is_lazy(frame) else frame


def objects(cells: Iterable[Any]) -> Array:
    """Return a column of objects, with NaN for None."""
    return np.fromiter((np.nan if cell is None else cell for cell in cells), object)


def arrow_index(schema: Any) -> list[str]:
    """Return the columns of an Arrow schema that were a pandas index, and are still there."""
    return [name for name in _pandas_index(schema) if name in schema.names]


def arrow_range(schema: Any, rows: int) -> range | None:
    """Return a pandas index that Arrow keeps as a range, unless it only numbers the rows from 0."""
    for level in _pandas_index(schema):
        if isinstance(level, dict) and level.get("kind") == "range":
            bounds: list[Any] = [level.get(end) for end in ("start", "stop", "step")]
            if all(type(bound) is int for bound in bounds) and bounds[2]:
                index = range(*bounds)
                # After a filter or a slice, the range is still that of all the rows.
                return index if len(index[: rows + 1]) == rows and index != range(rows) else None
    return None


def arrow_periods(schema: Any) -> set[str]:
    """Return the columns of an Arrow schema that hold pandas' periods, and look like integers."""
    columns = (schema.pandas_metadata or {}).get("columns", ())
    return {x.get("field_name") for x in columns if str(x.get("numpy_type")).startswith("period[")}


def _pandas_index(schema: Any) -> list[Any]:
    return list((schema.pandas_metadata or {}).get("index_columns", ()))

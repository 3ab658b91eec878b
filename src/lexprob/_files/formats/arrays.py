"""NumPy's .npy and .npz, without unpickling anything or trusting the size that a file states."""

import io
import math
import tokenize
import warnings
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from lexprob._files.advice import FileError, Remedy
from lexprob._files.options import Options, choose_key
from lexprob._files.quoting import quote
from lexprob._files.size import check_limit, check_shape
from lexprob._files.table import Block, Table

MAGIC = b"\x93NUMPY"


def _header(start: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    try:
        with warnings.catch_warnings(action="ignore"), io.BytesIO(start) as file:
            old = npy.read_magic(file) == (1, 0)
            return (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)[::2]
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError):
        raise FileError("the header of this .npy file is damaged") from None


def read_npy(start: bytes, stream: IO[bytes]) -> Table:
    """Return the table of an array. With three dimensions, each slice is a group."""
    shape, dtype = _header(start)
    if dtype.hasobject:
        fact = "the array holds pickled objects, which could run code"
        raise FileError(fact, Remedy("save it as numbers"))
    if dtype.kind not in "biuf":
        raise FileError(f"the array has the dtype {dtype}, but scores must be real numbers")
    if len(shape) not in (2, 3) or min(shape) < 1:
        need = "individuals x criteria, with at least one of each, or a stack of those"
        raise FileError(f"the array has the shape {shape}, but scores are {need}")
    check_shape(math.prod(shape[:-1]), width := shape[-1])
    check_limit(math.prod(shape[:-2]) * 1000, "memory")
    array = _load(stream).astype(dtype.newbyteorder("="), copy=False)
    rows, stacked = shape[-2], array.ndim == 3
    blocks = (
        Block(each, range(g * rows, (g + 1) * rows), str(g) if stacked else None)
        for g, each in enumerate(array if stacked else [array])
    )

    def place(row: int) -> str:
        return f"slice {row // rows}, row {row % rows}" if stacked else f"row {row}"

    return Table(None, width, next(blocks), blocks, place, numeric=range(width), base=0)


def _load(stream: IO[bytes]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = npy.read_array(stream, allow_pickle=False)
    except ValueError as error:
        raise FileError(f"the array is damaged or cut short ({error})") from None
    if stream.read(1):
        raise FileError("more data follows the array", Remedy("save each in a file of its own"))
    return array


def read_npz(archive: zipfile.ZipFile, options: Options, notes: list[str]) -> Table:
    """Return the table of one member, with the members "names" and "criteria" as its labels."""
    members = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
    starts = {key: archive.open(f"{key}.npy").read(2**14) for key in members}
    tables = [key for key in members if options.key or len(_header(starts[key])[0]) > 1]
    key, options.key = choose_key(tables or members, options.key, "member"), None
    notes.append(f"The scores are the member {quote(key)}.")
    table = read_npy(starts[key], archive.open(f"{key}.npy"))
    for name, field, count in (
        ("names", "names", len(table.first.rows)),
        ("criteria", "labels", table.width),
    ):
        shape, dtype = _header(starts.get(name, starts[key]))
        if shape == (count,) and dtype.kind in "Uiu" and dtype.itemsize * count < 2**28:
            setattr(table, field, list(map(str, _load(archive.open(f"{name}.npy")).tolist())))
    return table

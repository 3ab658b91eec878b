"""Time and memory of reading score files, beside the library that parses each format.

python benchmarks/reading.py [--rows 100000] [--criteria 200] [--kinds ...] [--repeats 3]

Times are the best of some fresh processes, after the imports. Memory is the rise of the process's
peak during the call, as a multiple of the matrix. The peer is told the layout, and lexprob is not.
"""

import argparse
import functools
import gzip
import hashlib
import json
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from harness import measure, peak_bytes, print_table

from lexprob import read_scores

KINDS = dict.fromkeys(["integers", "decimals", "gzipped", "named", "with totals"], "numpy.loadtxt")
KINDS["arff"] = "numpy.loadtxt"
KINDS |= dict.fromkeys(["json", "json decimals", "json records"], "json.load")
KINDS |= dict.fromkeys(["parquet", "parquet decimals"], "pyarrow")
BLOCK = 1000


def write(path, kind, rows, criteria):
    """Write seeded scores. Text repeats one block, since formatting is slower than reading."""
    rng, labels = np.random.default_rng(0), [f"V{c + 1}" for c in range(criteria)]
    shape = (rows if "parquet" in kind else BLOCK, criteria)
    block = rng.random(shape).round(6) if "decimals" in kind else rng.integers(0, 100, shape)
    if "parquet" in kind:
        return pq.write_table(pa.table(list(block.T), labels), path)
    if kind == "with totals":
        block, labels = np.column_stack([block, block.sum(1)]), [*labels, "Fitness"]
    lines = [",".join(map(str, row)) for row in block.tolist()]
    if "json" in kind:
        records = (dict(zip(labels, row, strict=True)) for row in block.tolist())
        lines = list(map(json.dumps, records if "records" in kind else block.tolist()))
    opener = functools.partial(gzip.open, compresslevel=1) if kind == "gzipped" else open
    with opener(path, "wt") as file:
        if named := kind in ("named", "with totals"):
            file.write(",".join(f'"{label}"' for label in ["", *labels]) + "\n")
        if kind == "arff":
            file.writelines(f"@attribute {label} real\n" for label in labels)
            file.write("@data\n")
        for row in range(rows):
            line = f'"org{row}",' * named + lines[row % BLOCK]
            if "json" in kind:
                line = f"{'' if row else '['}{line}{',' if row + 1 < rows else ']'}"
            file.write(line + "\n")


def with_lexprob(path, kind, criteria):
    return read_scores(path).scores[::97]


def with_peer(path, kind, criteria):
    """Return every 97th row. JSON and Parquet are only parsed, and not made into a matrix."""
    if "parquet" in kind:
        return pq.read_table(path)
    if "json" in kind:
        return json.loads(path.read_text())
    named = kind in ("named", "with totals")
    layout = {"skiprows": 1, "usecols": range(1, criteria + 1)} if named else {}
    layout |= {"skiprows": criteria + 1} if kind == "arff" else {}
    dtype = np.float64 if kind == "decimals" else np.int64
    return np.loadtxt(path, dtype, delimiter=",", ndmin=2, **layout)[::97]


def prepare(read, path, kind, criteria):
    # A small file first, so that neither reader is timed on what it imports.
    read(path.with_stem("small"), kind, criteria)
    return read, path, kind, criteria, peak_bytes()


def run(read, path, kind, criteria, before):
    """Return the seconds, the rise in memory, and a digest for comparing the readers."""
    start = time.perf_counter()
    found = read(path, kind, criteria)
    seconds, memory = time.perf_counter() - start, peak_bytes() - before
    if isinstance(found, pa.Table):
        found = np.column_stack([np.asarray(column)[::97] for column in found.columns])
    elif isinstance(found, list):
        found = np.array([list(x.values()) if isinstance(x, dict) else x for x in found[::97]])
    return seconds, memory, hashlib.sha256(found.tobytes()).digest()


def compare(folder, kind, rows, args):
    path = folder / ("scores.gz" if kind == "gzipped" else "scores")
    write(path, kind, rows, args.criteria)
    write(path.with_stem("small"), kind, 20, args.criteria)
    results = [
        measure(run, read, path, kind, args.criteria, limit=args.time_limit, setup=prepare)
        for _ in range(args.repeats)
        for read in (with_lexprob, with_peer)
    ]
    line = [kind, f"{rows:,}", f"{path.stat().st_size / 1e6:,.0f} MB", KINDS[kind]]
    path.unlink()
    for each in (each for each in results if not each.ok):
        return [*line, each.status, each.error, "-", "-"]
    if len({each.result[2] for each in results}) > 1:
        raise SystemExit(f"The readers disagree on {rows:,} rows of {kind}.")
    (ours, memory, _), (theirs, *_) = (min(x.result for x in results[k::2]) for k in (0, 1))
    ratios = f"{ours / theirs:.2f}x", f"{memory / (8 * rows * args.criteria):.2f}x"
    return [*line, f"{theirs:.3g} s", f"{ours:.3g} s", *ratios]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000])
    parser.add_argument("--criteria", type=int, default=200)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=300)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        lines = [compare(Path(folder), kind, n, args) for kind in args.kinds for n in args.rows]
    figures = ["peer", "its time", "lexprob", "ratio", "memory"]
    print_table(["file", f"rows of {args.criteria}", "size", *figures], lines)


if __name__ == "__main__":
    main()

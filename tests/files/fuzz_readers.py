"""Fuzz the score and DIMACS readers: python tests/files/fuzz_readers.py --seconds 60 --seed 1

Each case writes a random file whose content is known, and checks that

- with the flags that describe it, it reads as written;
- without flags, it reads as written, or the reader asks for a flag, or notes its doubt;
- with random flags or damage, it gives a well-formed result or a ValueError that names the file.
"""

import argparse
import bz2
import csv
import functools
import gzip
import io
import itertools
import json
import lzma
import math
import random
import re
import tempfile
import time
import traceback
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np

from lexprob import read_populations
from lexprob._files.dimacs import read_dimacs

SPLINTERS = [
    *(bytes([byte]) for byte in b',;|\t \n\r"#%.-+eE019[](){}:/\\\0\x1a\x85\xa0\xe9\xff'),
    *b"nan inf True NA null 1/0 1/3 1e999 1e-999 1e99999999 generation name id TC0 run".split(),
    *(text.encode() for text in ("\ufeff", "\u2028", "\u0663", "\xb2", "\u2212", "\\ud800", "")),
    *(b"9" * 20, b"9" * 5000, b"[" * 3000, b'""', b"\n\n", b"sep=;\n", b"p cnf 1 1\n", b"[1,2]"),
    *b"' ? {} {0 @data @attribute {9999999 {1} \\' relational".split(),
    *b"total Min pass fail case error size errors #{ #_ :a 1N \\} ;x ```".split(),
]
OPTIONS = {
    "columns": ["0", "1-2", "c*", ":", "-", "1,1", [0, -1], "["],
    "names": [0, 1, -1, "name", False],
    "header": [True, False],
    "delimiter": [",", ";", "tab", "space", "|", ":"],
    "decimal": [".", ","],
    "encoding": ["utf-8", "utf-16", "cp1251", "utf-32"],
    "generation": [0, "1"],
    "header_rows": [1, 2, 3],
    "group_by": [0, 1, [1, 0]],
    "vector_column": [0, 1],
    "nan": ["worst"],
    "exclude": ["0", "c*", "1-2", "name"],
    "transpose": [True],
    "long": ["0,1,2", [2, 1, 0]],
    "key": ["scores", "errors", "a.b", "c1"],
}


def random_scores(rng):
    kinds = [
        lambda: rng.randrange(2),
        lambda: rng.randrange(-3, 30),
        lambda: rng.randrange(-400, 400) / 4,
        lambda: rng.random() * 10 ** rng.randrange(-20, 20),
        lambda: rng.choice([0, 0.5, math.inf, -math.inf, 2**53 + 1, -(2**63), 2**63, 10**30]),
    ]
    kinds = rng.sample(kinds, rng.choice([1, 1, 2]))
    columns = [rng.choice(kinds) for _ in range(rng.choice([2, 3, 5, 12]))]
    return [[draw() for draw in columns] for _ in range(rng.choice([1, 2, 3, 6, 20, 110]))]


def pack(rng, data):
    quick_xz = functools.partial(lzma.compress, preset=0)
    return rng.choice([bytes] * 9 + [gzip.compress, bz2.compress, quick_xz])(data)


def encode(rng, lines):
    ending = rng.choice(["\n", "\r\n", "\r"])
    encoding = rng.choice(["utf-8"] * 5 + ["utf-8-sig", "utf-16", "cp1252"])
    return (ending.join(lines) + ending * rng.randrange(3)).encode(encoding)


def write_table(rng, scores):
    """Return a text table, and the options that describe it."""
    delimiter = rng.choice(",,;\t |")
    decimal = rng.choice(".,") if delimiter in ";\t" else "."
    rows = [[str(score).replace(".", decimal) for score in row] for row in scores]
    labels = rng.choice([None, "c{}", "größe_{}", "{}"])
    labels = labels and [labels.format(c) for c in range(len(rows[0]))]
    names = rng.choice([None, None, "org{}", "Zoë{}", "{}"])
    if names:
        rows = [[names.format(i), *row] for i, row in enumerate(rows)]
        labels = labels and [rng.choice(["", "name", "id"]), *labels]
    quoting = rng.choice([csv.QUOTE_MINIMAL] * 4 + [csv.QUOTE_ALL])
    trailing = delimiter * (rng.random() < 0.2)
    lines = rng.choice([[], [], [], ["Results"], ["# Made by a script.", ""]])
    for row in [labels, *rows] if labels else rows:
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="").writerow(row)
        lines.append(text.getvalue() + trailing)
        if rng.random() < 0.05:
            lines.append(rng.choice(["", "# So far, so good.", delimiter * 2]))
    options = {"delimiter": delimiter, "decimal": decimal, "header": bool(labels)}
    return encode(rng, lines), options | {"names": 0 if names else False}


def write_json(rng, scores):
    rows = scores
    if rng.random() < 0.5:
        rows = [{f"c{c}": score for c, score in enumerate(row)} for row in scores]
    if len(rows) > 1 and rng.random() < 0.3:
        return encode(rng, list(map(json.dumps, rows))), {}
    columns = {f"c{c}": dict(enumerate(cells)) for c, cells in enumerate(zip(*scores, strict=True))}
    document = rng.choice([rows, {"scores": rows}, {"a": {"b": rows}, "n": 1}, columns])
    return encode(rng, json.dumps(document, indent=rng.choice([None, 1])).split("\n")), {}


def write_long(rng, scores):
    lines = [f"org{i},c{c},{x}" for i, row in enumerate(scores) for c, x in enumerate(row)]
    return encode(rng, ["name,case,error", *lines]), {"long": "name,case,error"}


def write_edn(rng, scores):
    programs = ['(a "}\\"" \\] [1 2])', "nil", '#uuid "a-1"', "{:errors [9]}", "#{1 ()}"]
    lines = [f"#clojush/run{{:population-size {len(scores)}}}"]
    for row in scores:
        errors = " ".join(str(x).replace("inf", "Inf") for x in row)
        errors = re.sub(r"(-?Inf)", r"##\1", errors)
        pairs = [f":errors [{errors}]", f":program {rng.choice(programs)}"]
        lines.append(f"#clojush/individual{{{rng.choice([', ', ' ']).join(rng.sample(pairs, 2))}}}")
    return encode(rng, lines), {}


def write_records(rng, scores):
    tag, between = rng.choice(["", "#my.app.individual"]), rng.choice([" ", ",\n "])
    errors = (re.sub("(-?)inf", r"##\1Inf", " ".join(map(str, row))) for row in scores)
    records = between.join(f'{tag}{{:program (a "]" \\)) :errors [{each}]}}' for each in errors)
    return encode(rng, rng.choice(["[{}]", "({})", "{}"]).format(records).split("\n")), {}


def write_arff(rng, scores):
    names = rng.choice(["org{}", "'Zoë {}'", '"a,\\"{}\\" % b"', "'{{{}}}'"])
    lines = ["% Made by a script.", "@RELATION 'a b'", "", "@attribute name string"]
    label = rng.choice(["c{}", "'c {}'"])
    lines += [f"@Attribute {label.format(c)}\tREAL" for c in range(len(scores[0]))]
    lines.append("@DATA")
    for i, row in enumerate(scores):
        cells = [names.format(i), *map(str, row)]
        sparse = ", ".join(f"{c} {cell}" for c, cell in enumerate(cells) if cell != "0")
        line = rng.choice(
            [",".join(cells)] * 3 + [" , ".join(cells), "\t".join(cells), f"{{{sparse}}}"]
        )
        lines.append(line + rng.choice([""] * 6 + [" % So far, so good.", ", {2}"]))
    return encode(rng, lines), {}


def write_stacked(rng, scores):
    columns, gap = range(len(scores[0])), rng.choice(["", "train"])
    upper = ["", *("test" if c == 2 else gap if c else "train" for c in columns)]
    lower = [rng.choice(["", "name"]), *(rng.choice(["{}", "c{}"]).format(c) for c in columns)]
    rows = [upper, lower, *([f"org{i}", *row] for i, row in enumerate(scores))]
    return encode(rng, [",".join(map(str, row)) for row in rows]), {"header_rows": 2}


def write_npy(rng, scores):
    file = io.BytesIO()
    rng.choice([np.save, np.savez])(
        file, np.array(scores, rng.choice(["<f8", ">f8"]), order=rng.choice("CF"))
    )
    return file.getvalue(), {}


def damage(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        start = rng.randrange(min(len(data), rng.choice([30, 200, 10**6])) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 10, len(data)])
        data[start:end] = rng.choice([*SPLINTERS, rng.randbytes(1), data[start:end] * 2])
    return bytes(data)


def read_or_fault(read, path, **options):
    """Return the result or the message, and let any other kind of failure through."""
    try:
        return read(path, **options)
    except ValueError as error:
        if type(error) is ValueError and str(error).startswith(str(path)):
            return str(error)
        raise


def check_form(population):
    rows, columns = population.scores.shape
    assert rows == len(population.names) > 0
    assert columns == len(population.criteria) > 0
    assert set(map(type, population.scores.ravel().tolist())) <= {int, float, Fraction}


def fuzz_scores(rng, path):
    scores = random_scores(rng)
    write = rng.choice(
        [write_table] * 6
        + [write_json, write_arff] * 2
        + [write_npy, write_long, write_edn, write_records, write_stacked]
    )
    if write is write_npy:
        scores = [list(map(float, row)) for row in scores]
    data, options = write(rng, scores)
    path.write_bytes(pack(rng, data))
    (population,) = read_populations(path, **options)
    assert population.scores.tolist() == scores, options

    found = read_or_fault(read_populations, path)
    if isinstance(found, str):
        assert "either" in found or "ambiguous" in found or "if that row is" in found, found
    elif found[0].scores.tolist() != scores:
        # With two rows or two columns, nothing tells 0 and 1 as labels from 0 and 1 as scores.
        too_small = min(len(scores), len(scores[0])) <= 2
        assert too_small or any("pass --" in note for note in found[0].notes), found

    forms = [data, data, damage(rng, pack(rng, data))]
    for form in forms + [pack(rng, damage(rng, data)) for _ in range(4)]:
        path.write_bytes(form)
        chosen = rng.sample(sorted(OPTIONS), 3 if form is data else rng.choice([0, 0, 1, 2]))
        options = {name: rng.choice(OPTIONS[name]) for name in chosen}
        if "columns" in options or "long" in options:
            options.pop("vector_column", None)
        if "header_rows" in options:
            options.pop("header", None)
        if "long" in options:
            options.pop("transpose", None)
        found = read_or_fault(read_populations, path, **options)
        for population in [] if isinstance(found, str) else found:
            check_form(population)
            assert "nan" in options or (population.scores == population.scores).all()


def fuzz_dimacs(rng, path):
    variables = rng.randrange(1, 30)
    literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)]
    clauses = [rng.choices(literals, k=rng.randrange(5)) for _ in range(rng.randrange(8))]
    words = [str(literal) for clause in clauses for literal in (*clause, 0)]
    body = "".join(word + rng.choice([" ", " ", "\t", "\n", "\nc 1 2 0\n"]) for word in words)
    lines = ["c by Zoë", f"p cnf {variables}  {len(clauses)} ", *body.split("\n")]
    data = encode(rng, lines + rng.choice([[], ["%", "0"]]))
    path.write_bytes(pack(rng, data))
    assert read_dimacs(path) == clauses

    for _ in range(5):
        path.write_bytes(damage(rng, pack(rng, data)))
        found = read_or_fault(read_dimacs, path)
        if not isinstance(found, str):
            assert all(type(literal) is int and literal for clause in found for literal in clause)


def run_case(seed, case, folder):
    """Run one case, which depends only on the two numbers."""
    rng = random.Random(f"{seed} {case}")
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*lexprob inspect", UserWarning)
        (fuzz_dimacs if case % 8 == 0 else fuzz_scores)(rng, folder / f"{seed}-{case}")
    (folder / f"{seed}-{case}").unlink()


def main():
    parser = argparse.ArgumentParser(description="Fuzz the score and DIMACS readers.")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="lexprob-fuzz-"))
    deadline, findings = time.monotonic() + args.seconds, 0
    for case in itertools.count():
        if time.monotonic() > deadline:
            break
        try:
            run_case(args.seed, case, folder)
        except Exception:
            findings += 1
            print(f"{folder}/{args.seed}-{case}\n{traceback.format_exc(-2)}")
    print(f"{case} cases, {findings} findings")
    if not findings:
        folder.rmdir()
    return int(findings > 0)


if __name__ == "__main__":
    raise SystemExit(main())

"""How soon, and in how little memory, input past the limits is refused.

python benchmarks/refusing.py [--inputs ...]

The baseline is the promise: 5 s and 1 GB. Both figures are those of the whole command, with its
start and any process that it starts.
"""

import argparse
import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
from harness import print_table

ROW, REMARK = b"0," * 199 + b"0\n", b" remark" * 20 + b"\n"
ARFF = b"".join(b"@attribute t%d real\n" % c for c in range(200)) + b"@data\n"
XML = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def packed(start, filler, module=gzip):
    """Return a small file that unpacks to 20 GB."""
    return module.compress(start) + module.compress(filler * (10**7 // len(filler))) * 2000


def archive(members):
    """Return a zip archive. Each member is a list of pieces."""
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        for name, pieces in members.items():
            with out.open(name, "w", force_zip64=True) as member:
                member.writelines(x if isinstance(x, bytes) else x.encode() for x in pieces)
    return file.getvalue()


def xlsx(rows, strings=()):
    sheet = '<sheets><sheet name="A" sheetId="1" r:id="a"/></sheets>'
    link = f'<Relationship Id="a" Type="{RELATION}/worksheet" Target="worksheets/a.xml"/>'
    book = f'<Relationship Id="b" Type="{RELATION}/officeDocument" Target="xl/workbook.xml"/>'
    return archive(
        {
            "_rels/.rels": [f"<Relationships>{book}</Relationships>"],
            "xl/workbook.xml": [f'<workbook {XML} xmlns:r="{RELATION}">{sheet}</workbook>'],
            "xl/_rels/workbook.xml.rels": [f"<Relationships>{link}</Relationships>"],
            "xl/sharedStrings.xml": [f"<sst {XML}>", *strings, "</sst>"],
            "xl/worksheets/a.xml": ["<worksheet><sheetData>", *rows, "</sheetData></worksheet>"],
        }
    )


def corners(far):
    return xlsx(f'<row><c r="{place}"><v>1</v></c></row>' for place in ("A1", far))


def ods(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    return archive(
        {
            "mimetype": ["application/vnd.oasis.opendocument.spreadsheet"],
            "META-INF/manifest.xml": ["<manifest/>"],
            "content.xml": [f'<table:table table:name="A">{row}</table:table>'],
        }
    )


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


def parquet(column, columns, repeats):
    table = pa.table({f"t{c}": column for c in range(columns)})
    with pq.ParquetWriter(file := io.BytesIO(), table.schema, compression="zstd") as writer:
        for _ in range(repeats):
            writer.write_table(table)
    return file.getvalue()


INPUTS = {
    "rows, gzip": lambda: packed(ROW, ROW),
    "rows, bzip2": lambda: packed(ROW, ROW, bz2),
    "rows, xz": lambda: packed(ROW, ROW, lzma),
    "comments": lambda: packed(b"1,2\n2,1\n", b"#" + REMARK),
    "comments, bzip2": lambda: packed(b"1,2\n2,1\n", b"#" + REMARK, bz2),
    "blank lines": lambda: packed(b"1,2\n2,1\n", b"\n"),
    "one line": lambda: packed(b"1,2\n2,1\n", b"x"),
    "an open quote": lambda: packed(b'1,2\n2,1\n"', b"x" * 2000 + b"\n"),
    "DIMACS comments": lambda: packed(b"p cnf 1 1\n1 0\n", b"c" + REMARK),
    "JSON rows": lambda: packed(b"[", b"[" + ROW.strip() + b"],"),
    "JSON string": lambda: packed(b'{"a": "', b"x"),
    "EDN": lambda: packed(b"", b"#clojush/individual{:errors [%b]}\n" % (b"0 " * 200)),
    "EDN records": lambda: packed(b"[", b"{:errors [%b]} " % (b"0 " * 200)),
    "ARFF rows": lambda: packed(ARFF, ROW),
    "ARFF sparse rows": lambda: packed(ARFF, b"{}\n"),
    "ARFF comments": lambda: packed(ARFF, b"%" + REMARK),
    "ARFF attributes": lambda: packed(b"@relation a\n", b"@attribute t real\n"),
    "npy, gzip": lambda: packed(npy_header((12_500_000, 200)), b"\0"),
    "npz": lambda: archive({"x.npy": [npy_header((100, 10**5, 200)), *[bytes(10**7)] * 50]}),
    "Parquet": lambda: parquet(np.zeros(10**6, np.int8), 200, 6),
    "Parquet, gzip": lambda: packed(b"PAR1\x15", b"\0"),
    "xlsx rows": lambda: xlsx([f"<row>{'<c><v>0</v></c>' * 200}</row>" * 1000] * 200),
    "xlsx far cell": lambda: corners("XFD1048576"),
    "xlsx distant cell": lambda: corners("XFD5000"),
    "xlsx repeated text": lambda: xlsx(
        ['<row><c t="s"><v>0</v></c></row>'] * 10**5, [f"<si><t>{'x' * 10**6}</t></si>"]
    ),
    "ods repeated rows": lambda: ods(10**6, 90),
}


def refuse(path, name):
    """Return the seconds, the peak memory and the message of the command."""
    job = "reduce" if name.startswith("DIMACS") else "probabilities"
    command, start, peak = [sys.executable, "-m", "lexprob", job, path], time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                for each in family if time.perf_counter() - start > 30 else ():
                    each.kill()
            except psutil.NoSuchProcess:
                pass
            time.sleep(0.005)
        return time.perf_counter() - start, peak, process.stderr.read().decode()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--inputs", nargs="+", choices=INPUTS, default=INPUTS)
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for name in parser.parse_args().inputs:
            size = (path := Path(folder, "input")).write_bytes(INPUTS[name]())
            seconds, peak, said = refuse(path, name)
            outcome = "refused" if "too large" in said else f"not refused: {said[-100:]!r}"
            figures = f"{size / 1e6:.2g} MB", f"{seconds:.1f} s", f"{peak / 1e6:,.0f} MB"
            lines.append([name, *figures, outcome])
    print_table(["input", "size", "time", "memory", "outcome"], lines)


if __name__ == "__main__":
    main()

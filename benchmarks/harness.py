"""What all benchmarks share: isolated measurements, tables and the evolved populations."""

import argparse
import multiprocessing
import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

POPULATIONS = Path(__file__).resolve().parent / "populations"
RESULTS = Path(__file__).resolve().parent / "results"


@dataclass(frozen=True)
class Measurement:
    """One call. `status` is "ok", "time-out" or "failed"; only "ok" comes with figures."""

    status: str
    result: Any = None
    seconds: float | None = None
    peak_bytes: int | None = None
    error: str = ""

    @property
    def ok(self):
        return self.status == "ok"

    @property
    def time_text(self):
        return f"{self.seconds:.3g} s" if self.ok else self.status

    @property
    def memory_text(self):
        return f"{self.peak_bytes / 1e6:,.0f} MB" if self.ok else self.status


def peak_bytes():
    """Return the most memory that this process has held."""
    # On Linux ru_maxrss survives exec, so it would report the parent's peak.
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _child(pipe, function, args, kwargs, setup):
    try:
        if setup is not None:
            args = setup(*args)
        pipe.send(None)
        start = time.perf_counter()
        result = function(*args, **kwargs)
        seconds = time.perf_counter() - start
        pipe.send(Measurement("ok", result, seconds, peak_bytes()))
    except Exception as error:
        pipe.send(Measurement("failed", error=f"{type(error).__name__}: {error}"))


def measure(function, *args, limit, setup=None, **kwargs):
    """Run `function(*args, **kwargs)` in a fresh process, for at most `limit` seconds.

    With `setup`, the process first runs `args = setup(*args)` off the clock: the place for
    imports and for building large inputs. Both functions must be defined at the top level of a
    module, and a script needs its `if __name__ == "__main__"`. The peak memory is that of the
    whole process, interpreter and input included.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(theirs, function, args, kwargs, setup))
    process.start()
    theirs.close()
    try:
        if (failure := ours.recv()) is not None:
            return failure
        return ours.recv() if ours.poll(limit) else Measurement("time-out")
    except EOFError:
        process.join()
        return Measurement("failed", error=f"the process ended with code {process.exitcode}")
    finally:
        _end(process)
        ours.close()


def _end(process):
    """End a process and those it started, which would disturb the next measurement."""
    try:
        children = psutil.Process(process.pid).children(True) if process.is_alive() else []
        for child in children:
            child.kill()
    except psutil.NoSuchProcess:
        pass
    process.kill()
    process.join()


def print_table(header, rows):
    """Print a Markdown table with aligned columns, and return its text."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    text = "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
    print(text, flush=True)
    return text


def load_population(name):
    """Return the errors (lower is better) of an evolved population, such as "parity5-g5"."""
    return np.loadtxt(POPULATIONS / f"{name}.csv.gz", delimiter=",", ndmin=2)


def load_slice(name):
    """Return at most the first 1000 individuals and 100 criteria of such a population."""
    return load_population(name)[:1000, :100]


def title(name, rule):
    """Return a name with some keywords, for a table."""
    return ", ".join([name, *(f"{key}={value}" for key, value in rule.items())])


def mutants(errors, rows, seed):
    """Return a population that looks evolved: `rows` mutated copies of rows of `errors`.

    Of whole-number errors, one in 50 moves by -1 to 2. Others are all scaled, by about 10%.
    """
    rng = np.random.default_rng(seed)
    parents = rng.integers(0, len(errors), rows)
    whole = np.array_equal(errors, np.round(errors))
    scores = errors.astype(np.result_type(errors, np.int64 if whole else np.float64))[parents]
    # Mutating a block at a time keeps the peak, which benchmarks measure, near the result's size.
    blocks = np.array_split(scores, 1 + scores.size // 2**16)
    if whole:
        # A seed's population depends on all the places being drawn before the first move.
        places = [np.flatnonzero(rng.random(block.shape) < 0.02) for block in blocks]
        for block, hit in zip(blocks, places, strict=True):
            block.flat[hit] += rng.integers(-1, 3, block.size)[hit]
    else:
        for block in blocks:
            block *= np.exp(rng.normal(0, 0.1, block.shape))
    return scores


def relative_errors(values):
    """Return each column's standard deviation over the runs in `values`, divided by its mean."""
    # An import at the top would add to the memory of every measured process.
    from scipy.stats import chi2

    # The deviation of a few runs is most often too small, and this undoes that at the median.
    freedom = len(values) - 1
    spread = (values / values.mean(axis=0)).std(axis=0, ddof=1)
    return spread * np.sqrt(freedom / chi2.median(freedom))


def result_path(name):
    """Return where to write the result file `name`."""
    RESULTS.mkdir(exist_ok=True)
    return RESULTS / name


def run_tasks(description, tasks, **flags):
    """Run the tasks that the command line names, or all. `flags` has each flag's settings."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tasks", nargs="*", metavar="TASK", help="default: all")
    for name, settings in flags.items():
        parser.add_argument(f"--{name}", **settings)
    args = parser.parse_args()
    if unknown := set(args.tasks) - set(tasks):
        parser.error(f"unknown task {unknown.pop()!r}; the tasks are {', '.join(tasks)}")
    for name in args.tasks or tasks:
        tasks[name](args)

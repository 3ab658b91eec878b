"""The tables, the CSV file and the cactus plot of solvers.py."""

import csv
import io
import itertools

import numpy as np
from harness import print_table
from solver_races import STAGES

TITLES = {"ladder": "Rows that need a solver", "deciding": "Deciding", "counting": "Counting"}


def grouped(runs, attribute):
    """Return the runs for each value of `attribute`, in order of first appearance."""
    groups = {}
    for run in runs:
        groups.setdefault(getattr(run, attribute), []).append(run)
    return groups


def summarize(runs):
    """Return the total time of the runs that finished, and what became of the others."""
    seconds = [run.seconds for run in runs if run.status == "ok"]
    others = [run.status for run in runs if run.status != "ok"]
    parts = [f"{sum(seconds):.3g} s"] if seconds else []
    for status in sorted(set(others)):
        parts.append(f"{others.count(status)} {status}" if len(runs) > 1 else status)
    return " + ".join(parts)


def print_times(task, runs):
    """Print a line per rung and a column per entrant."""
    lines = []
    for rung, own in (grouped(runs, "rung") | {"all": runs}).items():
        columns = list(grouped(own, "entrant").values())
        lines.append([rung, len(columns[0]), *map(summarize, columns)])
    print()
    print_table([task, "calls", *grouped(runs, "entrant")], lines)


def print_stages(runs, limit):
    """Print where each solver's time went, in the calls that it finished.

    PAR-2, the score of the SAT competitions, is the mean time, with twice the limit for a call
    that did not finish. Unlike the sums, it compares solvers that finished different calls.
    """
    lines = []
    for entrant, own in grouped(runs, "entrant").items():
        done = [run for run in own if run.status == "ok"]
        seconds = [sum(run.stages[stage] for run in done) for stage in STAGES]
        seconds.append(sum(run.seconds for run in done))
        seconds.append((seconds[-1] + 2 * limit * (len(own) - len(done))) / len(own))
        lines.append([entrant, f"{len(done)} of {len(own)}", *(f"{s:.3g} s" for s in seconds)])
    print()
    print_table(["solver", "finished", *STAGES, "in all", "PAR-2"], lines)


def write_csv(path, runs):
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        columns = ["task", "population", "individual", "entrant", "status", "seconds", "error"]
        writer.writerow([*columns, "answer", *STAGES])
        for run in runs:
            above_zero = f"{np.count_nonzero(run.answer)} above zero" if run.status == "ok" else ""
            answer = above_zero if run.individual is None else run.answer
            stages = map(run.stages.get, STAGES)
            writer.writerow([*(getattr(run, column) for column in columns), answer, *stages])


def plot(path, runs, limits):
    """Draw how many calls each entrant finishes within a given time per call."""
    from matplotlib.figure import Figure
    from PIL import Image

    tasks = grouped(runs, "task")
    figure = Figure(figsize=(7.5, 4.2 * len(tasks)), layout="constrained")
    for task, axes in zip(tasks, figure.subplots(len(tasks), squeeze=False)[:, 0], strict=True):
        draw_cactus(axes, tasks[task], limits[task])
        axes.set_title(TITLES[task])
    picture = io.BytesIO()
    figure.savefig(picture, dpi=130)
    # A palette makes the file small enough for the manual. Pillow comes with Matplotlib.
    Image.open(picture).quantize(256).save(path, optimize=True)


def draw_cactus(axes, runs, limit):
    from matplotlib.ticker import MaxNLocator

    entrants = grouped(runs, "entrant")
    for (entrant, own), marker in zip(entrants.items(), itertools.cycle("os^vDP*X")):
        seconds = sorted(run.seconds for run in own if run.status == "ok")
        label = f"{entrant}: {len(seconds)} of {len(own)}"
        style = {"marker": marker, "markersize": 4, "linewidth": 1.2}
        axes.plot(range(1, len(seconds) + 1), seconds, label=label, **style)
    axes.axhline(limit, color="grey", linestyle=":", label=f"time limit, {limit:g} s")
    axes.set(xlabel="calls finished, fastest first", xlim=(0, len(runs) / len(entrants) + 1))
    axes.set(ylabel="seconds per call (lower is better)", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")

"""Count false alarms and misreadings: python tests/files/ordinary_tables.py --tables 5000

An ordinary table has one row per individual, a header, and nothing but criteria and perhaps their
total. The labels and the kinds of scores were chosen by a language model, after those of published
comparisons. The script uses only public functions, so it also runs on an older release.
"""

import argparse
import csv
import io
import random
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from lexprob import read_scores

DATA_SETS = """
iris, wine, digits, Abalone age, adult, Boston housing, covertype, forest fires, yeast, glass,
ionosphere, sonar, vowel, letter, MNIST, CIFAR-10, CIFAR-100, ImageNet, SVHN, credit-g,
kr-vs-kp, blood transfusion, wave height, yacht, airfoil, concrete, energy, tower,
20 Newsgroups, time series, Particle size, bike sharing, 1027_ESL, 529_pollen, Coffee,
GunPoint, ECG200, ECG5000, bone-age
"""
TASKS = """
MMLU, GSM8K, ARC-c, ARC-e, HellaSwag, TruthfulQA, WinoGrande, HumanEval, MBPP, SST-2, CoLA,
MNLI-m, MNLI-mm, QQP, RTE, SQuAD 2.0, reading, algebra, coding, depth estimation,
age prediction, gcd, median, smallest, sum-of-squares, vector-average, string length,
fizz-buzz, grade, count odds, knapsack, tour, sphere, Rosenbrock, Rastrigin, Pong, Breakout,
Seaquest, Hopper-v4, Ant-v4, matrix rank, bonus
"""
METRICS = """
accuracy, precision, recall, F1, AUC, log loss, mse, mae, rmse, R2, BLEU, ROUGE-L, top-1,
top-5, mAP, average precision, mean IoU, mean_squared_error, runtime, train time, latency (ms),
size, model_size, memory, cost, depth, coverage, robustness, fairness, novelty, sparsity,
max error, age gap, pass@1, pass@10, throughput, energy use, complexity, hypervolume, IGD,
Genauigkeit, précision
"""
VOCABULARIES = [[x.strip() for x in text.split(",")] for text in (DATA_SETS, TASKS, METRICS)]
SERIES = ["t{}", "case_{}", "Test {}", "f{}", "TC{}", "fold{}", "Q{}", "grid{}", "Trait {}"]
TOTALS = {sum: ["Total", "total", "Sum", "Fitness", "Overall"], "mean": ["Average", "Mean", "avg"]}
CORNERS = [
    "",
    "name",
    "id",
    "model",
    "Method",
    "algorithm",
    "solver",
    "System",
    "Verfahren",
    "team",
]
METHODS = """
random forest, SVM, kNN, XGBoost, MLP, lasso, GP, baseline, ours, CMA-ES, GPT-4, Llama-2-7b,
BERT, cplex, gurobi, minisat, PPO, DQN, ada, bo, cy, dee, eli, greedy, tabu, NSGA-II, human,
oracle
"""
NAMES = ["org{}", "ind_{}", "Program {}", "run-{}"]


@dataclass
class Table:
    text: str
    names: list[str]
    criteria: list[str]
    scores: list[list[float]]


def random_column(rng, kind, quality):
    """Return one criterion's scores. Individuals of higher `quality` tend to get higher ones."""
    level = [min(1, max(0, q + rng.gauss(0, 0.2))) for q in quality]
    ease = rng.uniform(0.6, 1)
    return {
        "pass": lambda: [int(rng.random() < x) for x in level],
        "points": lambda: [round(5 * x) for x in level],
        "percent": lambda: [round(100 * ease * x) for x in level],
        "tenths": lambda: [round(100 * ease * x, 1) for x in level],
        "share": lambda: [round(0.5 + 0.5 * ease * x, 2) for x in level],
        "fine": lambda: [round(ease * x, 4) for x in level],
        "errors": lambda: [int(10 ** (4 * (1 - x) * rng.random())) - 1 for x in level],
        "seconds": lambda: [round(min(3600, 10 ** (4 * rng.random() - x)), 2) for x in level],
    }[kind]()


def random_table(rng):
    rows = rng.choice([3, 4, 5, 6, 8, 12, 20, 60])
    criteria = rng.sample(rng.choice(VOCABULARIES), rng.choice([2, 3, 4, 5, 8, 14]))
    if rng.random() < 0.5:
        pattern, first = rng.choice(SERIES), rng.randrange(2)
        series = [pattern.format(first + c) for c in range(rng.choice([2, 3, 5, 10, 30]))]
        others = criteria[: rng.choice([0, 1, 2, 3, 8])]
        criteria = rng.choice([series + others, others + series])
    kinds = ["pass", "points", "percent", "tenths", "share", "fine", "errors", "seconds"]
    kinds = rng.sample(kinds, rng.choice([1, 1, 1, 3]))
    quality = [rng.uniform(0.2, 0.9) for _ in range(rows)]
    columns = [random_column(rng, rng.choice(kinds), quality) for _ in criteria]
    scores = [list(row) for row in zip(*columns, strict=True)]

    methods = [name.strip() for name in METHODS.split(",")]
    if rows <= len(methods) and rng.random() < 0.6:
        names = rng.sample(methods, rows)
    else:
        names = list(map(rng.choice(NAMES).format, range(rows)))
    cells = [[rng.choice(CORNERS), *criteria]]
    cells += [[name, *row] for name, row in zip(names, scores, strict=True)]
    if rng.random() < 0.5:
        kind, place = rng.choice(list(TOTALS)), rng.choice([1, len(criteria) + 1])
        divisor = len(criteria) if kind == "mean" else 1
        totals = [rng.choice(TOTALS[kind]), *(round(sum(row) / divisor, 4) for row in scores)]
        for row, total in zip(cells, totals, strict=True):
            row.insert(place, total)
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",,,;\t")).writerows(cells)
    return Table(text.getvalue(), names, criteria, scores)


def outcome(table, path):
    """Return "right", "warned", "refused" or "misread"."""
    path.write_text(table.text, "utf-8", newline="")
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = read_scores(path)
        except ValueError:
            return "refused"
    read = found.names, found.criteria, found.scores.tolist()
    if read != (table.names, table.criteria, table.scores):
        return "misread"
    return "warned" if caught else "right"


def count_outcomes(seed, tables, folder):
    rng = random.Random(seed)
    return Counter(outcome(random_table(rng), folder / "table.csv") for _ in range(tables))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Count false alarms and misreadings.")
    parser.add_argument("--tables", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        counts = count_outcomes(args.seed, args.tables, Path(name))
    for each in ("right", "warned", "refused", "misread"):
        print(f"{each:8} {counts[each]:6} {counts[each] / args.tables:7.2%}")

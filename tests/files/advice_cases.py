"""For each piece of the reader's advice: an input that draws it, and the right result."""

import io
import zipfile
from dataclasses import dataclass, field
from math import nan
from typing import Any

import numpy as np
from tables import NAMES, SCORES, by_xlsxwriter, named, npy, table, xls, xlsx


@dataclass
class Case:
    """`words` pick one remedy among those that `content` draws under the `given` options.

    Following it means saving the `edited` content, if there is any, and passing its options. Those
    that it leaves open are `filled` in. Of alternatives, the one at `choice` is taken.
    """

    content: Any
    words: str
    scores: list
    """The right matrix, or a list of them for several populations."""
    given: dict = field(default_factory=dict)
    edited: Any = None
    filled: dict = field(default_factory=dict)
    choice: int = 0
    limits: dict = field(default_factory=dict)


def zipped(text):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("scores.csv", text)
    return file.getvalue()


def beside(values, label, scores=SCORES):
    rows = [[value, *row] for value, row in zip(values, scores, strict=True)]
    return named(rows, [label, "t1", "t2", "t3"]), rows


TWO = [[5, 7], [3, 9]]
PLAIN = "a,b\n5,7\n3,9\n"
BODY = table(*([name, *row] for name, row in zip(NAMES, SCORES, strict=True)))
PAIRS = [[NAMES[i], f"t{c + 1}", SCORES[i][c]] for c in range(3) for i in range(5)]
GRID = [[i + 1, c + 1, SCORES[i][c]] for c in range(3) for i in range(5)]
TURNED = table(["case", *NAMES], *zip(["x", "y", "z"], *SCORES, strict=True))
SIZED, WITH_SIZE = beside([9, 2, 7, 4, 4], "size")
SUMMED, WITH_SUM = beside(map(sum, SCORES), "total")
STATUS = "name,status,t1,t2\nx,passed,5,7\ny,failed,3,9\n"
PARTS = [[90, 50, 40], [30, 45, 45], [60, 80, 70], [20, 40, 90], [35, 25, 30]]
SPECIFIED = table(
    ["params", "reading", "algebra", "coding", "Punkte"],
    *([size, *row, sum(row)] for size, row in zip([7, 13, 70, 3, 1], PARTS, strict=True)),
)
NUMBERED_PAIRS = table(["id", "model", "subject", "acc"], *([i, *x] for i, x in enumerate(PAIRS)))
VECTORS = 'id,a,b,errors\nx,5,7,"[1,0]"\ny,3,9,"[0,1]"\n'
RUNS = "run,a,b\n1,5,7\n1,3,9\n2,3,9\n2,5,7\n"
RUNS_AS_SCORES = [[1, 5, 7], [1, 3, 9], [2, 3, 9], [2, 5, 7]]
TREATED = "treatment,name,a,b\nlow,x,5,7\nlow,y,3,9\nhigh,x,3,9\nhigh,y,5,7\n"
BOTH, POOLED = [TWO, TWO[::-1]], TWO + TWO[::-1]
COUNTED = "task,a,b\n1,5,7\n2,3,9\n3,3,9\n4,5,7\n"
SIZES = "n,10,20\ngp,13,22\nrf,17,31\nsvm,12,27\nmlp,18,24\nnb,11,29\n"
BY_SIZE = [[13, 22], [17, 31], [12, 27], [18, 24], [11, 29]]
FAR = "size,10,20,50\ngp,0.5,0.5,0.7\nrf,0.1,0.6,0.8\nsvm,0.2,0.2,0.9\n"
NEAR = [[0.5, 0.5, 0.7], [0.1, 0.6, 0.8], [0.2, 0.2, 0.9]]
CYCLE = "a,a,b,b\n0,1,0,1\n4,4,6,8\n2,1,7,8\n"
FOUR = [[4, 4, 6, 8], [2, 1, 7, 8]]
LATE = table(["name", "t1", "t2"], *([f"p{i}", i % 3, "timeout"] for i in range(101)), ["q", 1, 2])
LATE_SCORES = [*([i % 3, nan] for i in range(101)), [1, 2]]
TWO_SCORES = table(["model", "task", "time", "cost"], *([*row, 7] for row in PAIRS))
MANY = [[i % 5, i % 7] for i in range(1001)]
WIDE = table(
    ["task", "model", "score", "time"], *(["gcd", f"m{i}", *row] for i, row in enumerate(MANY))
)
RANKED = table(["slot", "model", "x", "z"], *([i + 1, f"m{i}", *MANY[i]] for i in range(9)))
LARGE = table(["gen", *"abcdefgh"], *([i // 200, *[i % 3] * 8] for i in range(1000)))
LOG = "#clojush/run{:population-size 2}\n" + "#clojush/individual{:errors [5 7]}\n" * 2
OLD_LOG = "generation,location,size,total-error\n0,0,5,7\n0,1,3,9\n"
ERRORS = [[5, 7], [3, 9], ["#DIV/0!"] * 2]

HEADERS = [
    Case(FAR, "--header or --no-header", NEAR),
    Case(FAR, "--header or --no-header", [[10, 20, 50], *NEAR], choice=1),
    Case(SIZES, "if it labels the columns", BY_SIZE),
    Case(SIZES, "if not, pass --no-header", [[10, 20], *BY_SIZE]),
    Case("0,1\n5,7\n3,9\n", "if it labels the columns", TWO),
    Case("best,7\n5,7\n3,9\n", "if that row is the header", TWO),
    Case("1st,2nd\n5,7\n3,9\n", "if the row is the header", TWO),
    Case(",7,7\n10,5,7\n20,3,9\n", "if the row is the header", TWO),
    Case(CYCLE, "if it is part of the header", FOUR),
    Case(CYCLE, "if not, pass --header-rows", [[0, 1, 0, 1], *FOUR]),
    Case("name,a,b\n,10,20\nx,5,7\ny,3,9\n", "if it is part of the header", TWO),
    Case("name,a,b\n,10,20\nx,5,7\ny,3,9\n", "if not", [[10, 20], *TWO]),
    Case(FAR.replace("size,10,20,50", "split,a,b,c\nn,800,100,100"), "part of the header", NEAR),
    Case(CYCLE.replace("a,a,b,b", "5,5,9,9"), "if they are one", FOUR),
    Case(CYCLE.replace("a,a,b,b", "5,5,9,9"), "if not", [[5, 5, 9, 9], [0, 1, 0, 1], *FOUR]),
    Case("a,b\nms,MB\n5,7\n3,9\n", "if the row is part of the header", TWO),
    Case("a,b\n5,7\na,b\n3,9\n", "a second header", TWO, edited="a,b\n5,7\n#a,b\n3,9\n"),
    Case("a,b,c\n5,7\n3,9\n", "mend the header", TWO, edited=PLAIN),
    Case("a,b,c\n5,7\n3,9\n", "if it is a title", TWO),
    Case('[["n",10,20,50],["x",0.5,0.5,0.7],["y",0.1,0.6,0.8]]', "--header or", NEAR[:2]),
]
CELLS = [
    Case("a;b\n5.000;7\n3;9.000\n", "if they separate thousands", [[5000, 7], [3, 9000]]),
    Case("a;b\n5,000;7\n3;9,000\n", "if they separate thousands", [[5000, 7], [3, 9000]]),
    Case('a,b\n"5,000",7\n3,9\n', "give the mark", [[5000, 7], [3, 9]]),
    Case('a,b\n"5,000",7\n3,9\n', "give the mark", TWO, choice=1),
    Case("id,v\nx,5;7;1\ny,3;9;1\n", "whole vectors", [[5, 7, 1], [3, 9, 1]], {"delimiter": ","}),
    Case("a,b\n5,yes\n3,no\n", "as 1 and 0", [[5, 1], [3, 0]], edited="a,b\n5,1\n3,0\n"),
    Case(
        "t1,t2\npass,fail\nfail,slow\npass,pass\n",
        "write pass or fail",
        [[1, 0], [0, nan], [1, 1]],
        edited="t1,t2\npass,fail\nfail,NA\npass,pass\n",
    ),
    Case(
        "a,b\n5,7\n3,slow\n", "is missing, write NA", [[5, 7], [3, nan]], edited="a,b\n5,7\n3,NA\n"
    ),
    Case("a,b,c\n5,7,12 ms\n3,9,15 ms\n", "if the column holds no scores", TWO),
    Case("a,b\n5,7\n3,\n", "to rank such cells", [[5, 7], [3, nan]]),
    Case(PLAIN + "done\n", "if it is a remark", TWO, edited=PLAIN + "#done\n"),
    Case("n,a,b\nx,5,7\n#y,3,9\n", "needs quotes", TWO, edited='n,a,b\nx,5,7\n"#y",3,9\n'),
    Case('n:a:b\n"x,y":5:7\nz:3:9\n', "is not what separates", TWO, filled={"delimiter": ":"}),
    Case(
        "name:a:b\nx:5:7\ny:3:9\n",
        "not told apart",
        TWO,
        {"header": True},
        filled={"delimiter": ":"},
    ),
    Case(",5,7\n" * 101 + "late,3,9\n", "if it holds no scores", [[5, 7]] * 101 + [[3, 9]]),
    Case(LATE, "if it is a criterion", LATE_SCORES, edited=LATE.replace("timeout", "NA")),
    Case(LATE, "if not", [row[:1] for row in LATE_SCORES]),
    Case(
        "a,b\n5,7\n,\n3,9\n",
        "write NA",
        [[5, 7], [nan, nan], [3, 9]],
        edited="a,b\n5,7\nNA,NA\n3,9",
    ),
    Case("a,b\n5,7\n,\n3,9\n", "delete it", TWO, edited=PLAIN),
]
FORMATS = [
    Case(
        "n,a,b\nŐs,5,7\ny,3,9\n".encode("cp1250"), "look wrong", TWO, filled={"encoding": "cp1250"}
    ),
    Case(
        "n,a,b\n Илья,5,7\ny,3,9\n".encode("cp1251"),
        "code page",
        TWO,
        filled={"encoding": "cp1251"},
    ),
    Case(
        "n,a,b\nZoë,5,7\ny,3,9\n".encode("cp1252"),
        "name its encoding",
        TWO,
        {"encoding": "utf-8"},
        filled={"encoding": "cp1252"},
    ),
    Case(zipped(PLAIN), "unpack it", TWO, edited=PLAIN),
    Case(npy(np.array(TWO, object)), "save it as numbers", TWO, edited=npy(TWO)),
    Case(npy(TWO) * 2, "a file of its own", TWO, edited=npy(TWO)),
    Case(LOG * 2, "its own file", [[5, 7]] * 2, edited=LOG),
    Case("[5, 7]", "give a list of lists", [[5, 7]], edited="[[5, 7]]"),
    Case('{"x": {"0": 5, "1": 7}, "y": {"0": 3, "1": 9}}', "are the individuals", TWO),
    Case('{"0": {"a": 5, "b": 7}, "1": {"a": 3, "b": 9}}', "are the individuals", TWO),
    Case('{"0": {"x": 5, "y": 3}, "1": {"x": 7, "y": 9}}', "if not", TWO),
    Case('{"x": [5, 7], "y": [3, 9]}', "for individuals", TWO),
    Case('{"a": [5, 3], "b": [7, 9]}', "for criteria", TWO),
    Case('{"train": [[1, 2]], "test": [[5, 7], [3, 9]]}', "choose with", TWO, choice=1),
    Case(
        by_xlsxwriter([5, "=A1+2"], [3, "=A2*3"]),
        "recalculate",
        TWO,
        edited=by_xlsxwriter([5, ("=A1+2", 7)], [3, ("=A2*3", 9)]),
    ),
    Case(xls(*ERRORS), "as .xlsx", [*TWO, [nan, nan]], {"nan": "worst"}, edited=xlsx(*ERRORS)),
    Case(
        LARGE,
        "or pick a part",
        [[i % 3] * 8 for i in range(200)],
        filled={"generation": 0},
        limits={"memory": 100_000},
    ),
    Case(
        LARGE,
        "or with --columns",
        [[[i % 3] for i in range(k, k + 200)] for k in range(0, 1000, 200)],
        filled={"columns": "a"},
        limits={"memory": 100_000},
    ),
    Case(LARGE, "split the file", TWO, edited=PLAIN, limits={"memory": 100_000}),
    Case(LARGE, "split the file", TWO, edited=PLAIN, limits={"numbers": 100}),
]
COLUMNS = [
    Case(SIZED, "if that is wrong", SCORES),
    Case(SIZED, "if it is right", WITH_SIZE),
    Case(SUMMED, "to keep it", WITH_SUM),
    Case(SIZED.replace("size", '"Total (MB, packed)"'), "if that is wrong", SCORES),
    Case(
        SIZED.replace("t1", "age"), "if that is wrong", [x[1:] for x in SCORES], {"exclude": "age"}
    ),
    Case(SPECIFIED, "for its parts alone", PARTS),
    Case(STATUS, "to score them", [[1, 5, 7], [0, 3, 9]]),
    Case(STATUS, "if not", TWO),
    Case(VECTORS, "--vector-column", [[1, 0], [0, 1]]),
    Case(VECTORS, "or --columns", TWO),
    Case("a,a,b\n1,5,7\n2,3,9\n", "give an index", TWO, {"exclude": "a"}, filled={"exclude": "0"}),
    Case(
        "id,v\nx,{5 7}\ny,{3 9}\n",
        "a whole vector",
        TWO,
        {"header": True, "exclude": "v"},
        filled={"vector_column": "v"},
    ),
    Case("id,idx\n5,7\n3,9\n", "to choose the criteria", TWO, filled={"columns": "id,idx"}),
    Case(OLD_LOG, "run again", TWO, edited="generation,location,TC0,TC1\n0,0,5,7\n0,1,3,9\n"),
    Case(OLD_LOG, "pick other columns", TWO, filled={"columns": "size,total-error"}),
    Case("x1: 5,7\nx2: 3,9\n", "put one delimiter", TWO, edited="x1,5,7\nx2,3,9\n"),
    Case("x1 1,5,7\nx1 2,3,9\n", "if it is a name", TWO),
    Case(COUNTED.replace("task", "slot"), "for an index", POOLED),
    Case(
        COUNTED.replace("task", "slot"),
        "for a criterion",
        [[i + 1, *x] for i, x in enumerate(POOLED)],
    ),
    Case(RANKED, "to leave it out", MANY[:9]),
    Case(RANKED, "or --columns", [[i + 1, *row] for i, row in enumerate(MANY[:9])]),
    Case(COUNTED, "if it numbers the criteria", [[5, 3, 3, 5], [7, 9, 9, 7]]),
    Case(
        table(["model", "was", "wie"], *GRID),
        "if each row is one",
        SCORES,
        filled={"long": "0,1,2"},
    ),
]
ROWS = [
    Case(named() + "Max,1,1,1\n", "if it is a summary", SCORES, edited=named() + "#Max,1,1,1\n"),
    Case(named() + "Max,1,1,1\n", "rename it", [*SCORES, [1, 1, 1]], edited=named() + "M.,1,1,1\n"),
    Case(named() + "Yhteensä,10,10,8\n", "if it is a summary", SCORES, edited=named()),
    Case(TURNED, "if they are the criteria", SCORES),
    Case(TURNED, "if not", np.transpose(SCORES).tolist()),
    Case(table(*GRID), "if it is one score", SCORES),
    Case(table(*GRID), "if not", GRID),
    Case(NUMBERED_PAIRS, "if it is one score", SCORES),
    Case(NUMBERED_PAIRS, "if not", [[score] for _, _, score in PAIRS]),
    Case("No.,Instance,ours,base\n1,berlin52,5,3\n2,eil51,7,9\n", "if they are the criteria", TWO),
    Case("No.,Instance,ours,base\n1,berlin52,5,7\n2,eil51,3,9\n", "if not", TWO),
    Case("Dataset,ours,base\n31,5,3\n6,7,9\n", "if they are the criteria", TWO),
    Case("Dataset,ours,base\n31,5,3\n6,7,9\n", "if not", [[31, 5, 3], [6, 7, 9]]),
]
GROUPS = [
    Case(RUNS, "for populations", BOTH),
    Case(RUNS, "for neither", POOLED),
    Case(RUNS, "for a criterion", RUNS_AS_SCORES),
    Case("run,a,b\n" + "1,5,7\n" * 100 + "2,3,9\n", "for populations", [[[5, 7]] * 100, [[3, 9]]]),
    Case(RUNS, "to split it", BOTH, {"columns": "a,b"}),
    Case(RUNS, "if not", POOLED, {"columns": "a,b"}),
    Case(RUNS, "name another", TWO, {"generation": 1}, filled={"group_by": "run"}),
    Case(TREATED, "for several populations", BOTH),
    Case(TREATED, "to number the individuals", POOLED),
    Case("site,a,b\nn,5,7\nn,3,9\ns,3,9\ns,5,7\n", "for several populations", BOTH),
    Case(
        TREATED.replace("low", "0.5").replace("high", "1.5"),
        "for several",
        BOTH,
        filled={"group_by": 0},
    ),
    Case(table(["wer", "was", "wie"], *PAIRS), "if each row is one score", SCORES),
    Case(table(["was", "name", "wie"], *([b, a, c] for a, b, c in PAIRS)), "is one score", SCORES),
    Case(table(["method", "sample_id", "acc"], *PAIRS), "is one score", SCORES),
    Case(table(["uuid", "llm", "acc"], *([b, a, c] for a, b, c in PAIRS)), "is one score", SCORES),
    Case(table(["wer", "was", "wie"], *PAIRS), "to number", [[score] for _, _, score in PAIRS]),
    Case(table(["suite", "wer", "was", "wie"], *(["toy", *x] for x in PAIRS)), "one score", SCORES),
    Case(table(["id", "was", "wie"], *GRID), "is one score", SCORES, filled={"long": "id,was,wie"}),
    Case(TWO_SCORES.replace("cost", "log_loss"), "to choose", SCORES, choice=1),
    Case(
        table(["was", "wer", "wie"], *([b, a, c] for a, b, c in PAIRS)),
        "one score",
        SCORES,
        choice=1,
    ),
    Case(TWO_SCORES, "--long model,task,time", SCORES),
    Case(TWO_SCORES, "the criteria of several", [[[x[c], 7] for x in SCORES] for c in range(3)]),
    Case(
        table(["id", "case", "error", "repetition"], *([*x, k] for x in PAIRS for k in (1, 2))),
        "for several populations",
        [SCORES, SCORES],
    ),
    Case(
        table(["id", "case", "error"], *PAIRS, PAIRS[0]),
        "keep one row",
        SCORES,
        edited=table(["id", "case", "error"], *PAIRS),
    ),
    Case(WIDE, "if the table is not long", MANY),
    Case(WIDE, "if it is, pass", [row[:1] for row in MANY]),
]
CASES = HEADERS + CELLS + FORMATS + COLUMNS + ROWS + GROUPS

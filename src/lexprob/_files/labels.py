"""The words that people label columns and rows with, and what counts as a series of labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence


def _words(pattern: str) -> re.Pattern[str]:
    """In these patterns, ~ stands for a sign between words."""
    return re.compile(pattern.replace("~", "[-_. ]"), re.IGNORECASE)


# Labels of the column that says who a row is.

# What pandas, R and spreadsheets call the row numbers that they add.
AUTOMATIC_INDEX = _words(r"unnamed: ?0(\.\d+)*|index|level_\d|\.\.\.1|#|__index_level_\d__")
# These label no criterion, whatever is below them.
_ID = r"id|index|idx|names?|number|num|no\.?|#"
NAMES = _words(rf"ids?|uuid|names?|idx|ind|indiv|individuals?|(ind|individual|org|row)~?({_ID})")
# These mostly label no criterion, but "test_user_id" may be one.
IDENTIFIER = _words(r".{0,100}~(id|uuid|name)|(?-i:.{0,100}[a-z](Id|ID|Name))")
# These may label either, so the cells decide.
_WHO = "org|organism|candidate|agent|genotype|program|solution|model|solver|algorithm"
INDIVIDUAL = _words(rf"row|label|no\.|(?-i:No)|nr\.?|{_WHO}")
# These say what competes. They never decide that a column of numbers is no criterion.
_CONTESTANT = (
    f"{_WHO}|ind|indiv|individual|prog|cand|sol|genome|method|algo?|approach|technique|system|tool"
    "|classifier|regressor|estimator|learner|optimi[sz]er|heuristic|planner|policy|strategy"
    "|config|configuration|pipeline|submission|llm|architecture|backbone|network|variant|team"
)
CONTESTANT = _words(rf"({_CONTESTANT})(e?s)?(~?({_ID}))?|who")
# "Estimators:" in the corner introduces the labels to its right.
CONTESTANTS_FOLLOW = _words(rf"({_CONTESTANT})(e?s)? ?[:→]")
_METHODS = (
    r"(random~?)?forest|rf|(ada|xg|cat|gradient)?~?boost(ing)?|xgb|l(ight)?gbm|gbm|sv[mcr]|k-?nn"
    r"|mlp|cnn|lstm|lasso|ridge|(decision~?)?tree|(naive~?)?bayes|(linear|logistic)~?regression"
    r"|resnet|bert|gpt|llama|cplex|gurobi|scip|minisat|glucose|cadical|kissat|z3|cvc|pso|cma-?es"
    r"|lr|nb|lda|cart|(?-i:DE|GA)|highs|cbc|claude|gemini|mistral|qwen"
)
AN_INDIVIDUAL = _words(rf"({_CONTESTANT})s?(~?\d+)?|who|({_METHODS})(~?\d.*)?")

# Labels of the column that says which criterion a row is about.

_CASE = "(test|fitness|training)?~?case|test|tc|criterion|criteria|objective|task|problem|trait"
CRITERION = _words(rf"({_CASE}|instance|example|question|metric|variable)s?(~?({_ID}))?")
# These may as well say where a whole population comes from.
_PROBLEM = "data(~?set)?|benchmark|function|environment|env|game|prompt|item|instance|problem"
PROBLEM = _words(rf"((test|problem|benchmark)~?)?({_PROBLEM})s?(~?({_ID}))?( ?\(.*\))?")
_PROBLEM_FILE = r".+\.(w?cnf|mps|lp|tsp|arff|smt2|pddl|qdimacs)(\.\w{2,4})?"
A_CRITERION = _words(rf"({_CASE}|t|crit|obj|instance|data~?set)~?\d+|test_.+|{_PROBLEM_FILE}")
BARE_SCORE = _words("errors?|err|scores?|value|fitness|result|outcome|loss|reward|pass|passed")
# "log_loss" is one measure among others, where "score" is the score.
SCORE = _words(rf"(\w+~)?({BARE_SCORE.pattern})")

# Labels of the columns that split the rows, or that hold no scores.

GENERATION = _words("gen|generation")
_RUN = "run|trial|island|pop|population"
_STEP = "seed|rep|replicate|repetition|update|epoch|iteration|step|group"
GROUPING = _words(f"{_RUN}|{_STEP}|({_RUN}|gen|generation)~?(id|no|num|number|index)")
RANK = _words("rank(ing)?|place|pos(ition)?")
REMARKS = _words("notes?|remarks?|comments?")
CLOJUSH = _words("parent-uuids|genetic-operators|total-error|(push-program|plush-genome)(-size)?")
# What a GP system logs of a program beside its test cases. Only a whole label counts.
BOOKKEEPING = _words(
    r"((tree|program|prog|genome|num|n)~?)?(size|age|length|depth|height|nodes|complexity)"
    r"|parent~?\d?|birth(~?gen(eration)?)?"
)

# Labels of rows and columns that sum up the others.

_TOTAL = "totals?|sums?|summe|gesamt|somme|suma|soma|totale|totaal|итого|合计|合計|Σ"
_MEAN = "means?|averages?|avg|mittel(wert)?|durchschnitt|moyenne|m[eé]dia|promedio|среднее|平均"
_OF = "(col(umn)?|overall|grand|all|pop(ulation)?|(error|score|value|case|test)s?|fitness|per|of)"
STATISTICS = {
    statistic: _words(rf"\W*({_OF}~?){{0,2}}({words})(\W{{0,2}}_?{_OF}){{0,3}}\W*")
    for statistic, words in {
        "totals": rf"{_TOTAL}|total~\w+|subtotal|(over)?all|passed|solved(~by)?|count",
        "means": f"{_MEAN}|(over)?all|pass~rate|μ",
        "minima": "min|minim(um|a|o|al)|mínimo|lowest|best|worst|ideal",
        "maxima": "max|maxim(um|a|o|al)|máximo|highest|best|worst|ideal",
        "quartiles": "medians?|(25|50|75)%",
        "counts": "count|passed|solved(~by)?",
        "spreads": r"std?~?(dev)?|sd|standard~deviation",
    }.items()
}
SUMMARY = _words("|".join(each.pattern for each in STATISTICS.values()))

_OVERALL = f"{_TOTAL}|{_MEAN}|fitness|overall|aggregated?|agg"
_OVERALL_AND_HOW = f"((weighted|macro|micro|final|global)~?)?({_OVERALL})"
_AFTERWORD = r"( ?\(.*\))?\W*"
# A whole label that says "all of them", and nothing that a criterion could be called.
BARE_TOTAL = _words(rf"{_OVERALL_AND_HOW}(~?(score|fitness|rank))?{_AFTERWORD}")
# The same with a word for what is summed up. "Mean error" may also be a criterion of its own.
_SUMMED = "(score|fitness|error|loss|point)(e?s)?"
TOTAL = _words(rf"({_OVERALL_AND_HOW}(~?{_SUMMED}|~?rank)?|{_SUMMED}(~?({_OVERALL}))?){_AFTERWORD}")

# These are searched for anywhere in a label, as words of their own: "meanError", "tree_size".
# They only say where to look for a total. The numbers have to prove it.
_WORD = r"(?-i:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))({})(?-i:(?![a-z]))"
SAYS = {"sum": _words(_WORD.format(_TOTAL)), "mean": _words(_WORD.format(_MEAN))}
_MEASURES = "median|mse|mae|rmse"
ERROR_MEASURE = _words(_WORD.format(_MEASURES))
AGGREGATE = _words(_WORD.format(f"{_OVERALL}|{_MEASURES}") + "|^(score|error|loss)s?$")
TRAIT = _words(_WORD.format("size|age|length|depth|height|nodes|complexity|rank|time|runtime|seed"))


def clean(label: str) -> str:
    """Return a name without padding, and with its accents and blanks in one spelling."""
    label = label.strip().strip("\0")
    return label if label.isascii() else unicodedata.normalize("NFC", label.replace("\xa0", " "))


def joined(levels: Sequence[str]) -> str:
    """Return the one label of a column that has several, from the top down: "train/error"."""
    return "/".join(dict.fromkeys(filter(None, levels)))


def is_name_label(label: str) -> bool:
    """Return whether a column with this label may tell who a row is."""
    return any(each.fullmatch(label) for each in (AUTOMATIC_INDEX, NAMES, IDENTIFIER, INDIVIDUAL))


def is_case_label(label: str) -> bool:
    """Return whether a column with this label may tell which criterion a row is about."""
    return bool(CRITERION.fullmatch(label) or PROBLEM.fullmatch(label))


def is_corner_label(label: str) -> bool:
    """Return whether a word says what the rows are, such as "method", and is no name itself."""
    word = label.rstrip(": ")
    return is_name_label(word) or is_case_label(word) or bool(CONTESTANT.fullmatch(word))


def stem(label: str) -> str:
    """Return the first word of a label."""
    return re.split(r"[-_. \d]", label, maxsplit=1)[0]


def of_one_series(first: str, second: str) -> bool:
    """Return whether two labels are like "f1" and "f2", "a" and "b", or "test_x" and "test_y"."""
    if len(first) == len(second) == 1:
        return ord(second) - ord(first) == 1
    return bool(first and second) and stem(first) == stem(second)


def find_series(labels: Sequence[str]) -> list[list[int]]:
    """Return the columns of each series, the longest first. "case_total" is none of "case_1"."""
    found = defaultdict(list)
    for c, label in enumerate(labels):
        if (shape := re.sub(r"[-+]?\d[\d.]*", "#", label)) != label or len(label) == 1:
            found[shape.lower() if shape != label else "a"].append(c)
        elif (rest := label.removeprefix(stem(label))) and not AGGREGATE.search(rest):
            found[f"{stem(label)} *"].append(c)
    return sorted((each for each in found.values() if len(each) > 1), key=len, reverse=True)


def summary_labels(names: list[str], tags: list[str]) -> dict[int, str]:
    """Return the rows labelled like "Total", and a last one that alone has no name."""
    found = {len(names) - 1: ""} if len(names) > 2 and names[-2] and not names[-1] else {}
    for each in (each for each in (tags, names) if not "".join(each).isdigit()):
        worded = ((i, label) for i, label in enumerate(each) if not label[-1:].isdigit())
        found |= {i: label for i, label in worded if SUMMARY.fullmatch(label)}
    return found

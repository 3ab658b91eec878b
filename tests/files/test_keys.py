"""Several keys for groups: from columns, from a pattern of paths, and in a frame."""

import cases
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from lexprob import map_populations, probabilities, read_populations, read_scores

PATH = cases.ROOT / "tests/cli/cases/experiment.csv"
FRAME = pd.read_csv(PATH)
KEYS = ["treatment", "replicate", "generation"]
EXPECTED = [
    (dict(zip(KEYS, key, strict=True)), list("abc"), part[["t1", "t2"]].to_numpy().tolist())
    for key, part in FRAME.groupby(KEYS, sort=False)
]
SOURCES = {
    "file": PATH,
    "pandas": FRAME,
    "pandas with an index": FRAME.set_index([*KEYS, "name"]),
    "categories": FRAME.astype({"treatment": "category", "name": "category"}),
    "arrow": pa.table(FRAME),
    "record batch": pa.table(FRAME).to_batches()[0],
    "filtered": pd.concat([FRAME, FRAME], ignore_index=True)[len(FRAME) :],
    "polars": pl.from_pandas(FRAME),
    "lazy": pl.from_pandas(FRAME).lazy(),
}
pytestmark = pytest.mark.filterwarnings("error")


def found(source, **options):
    return [(p.keys, p.names, p.scores.tolist()) for p in read_populations(source, **options)]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("group_by", [KEYS[:2], "treatment,replicate", tuple(KEYS)])
def test_eight_populations(source, group_by):
    populations = found(SOURCES[source], group_by=group_by)
    assert populations == EXPECTED
    assert list(map(type, populations[0][0].values())) == [str, int, int]


def test_the_group_joins_the_keys_and_picks_one_population():
    assert read_populations(PATH, group_by=KEYS[:2])[3].group == "plain/2/1"
    one = read_scores(PATH, group_by=KEYS[:2], generation="plain/2/1")
    assert (one.keys, one.names, one.scores.tolist()) == EXPECTED[3]
    assert found(PATH, group_by=KEYS[:2], generation=1) == EXPECTED[1::2]


def test_keys_that_join_to_one_name_stay_apart(save):
    path = save("x,y,a\nu/v,w,1\nu,v/w,2\n")
    assert [keys for keys, *_ in found(path, group_by="x,y")] == [
        {"x": "u/v", "y": "w"},
        {"x": "u", "y": "v/w"},
    ]


@pytest.mark.parametrize(
    ("cells", "values"),
    [(["0.5", "2"], [0.5, 2.0]), (["007", "12"], ["007", "12"]), (["7", "x"], ["7", "x"])],
)
def test_a_key_is_a_number_where_that_loses_nothing(save, cells, values):
    path = save("rate,a\n" + "".join(f"{cell},1\n" for cell in cells))
    assert [keys["rate"] for keys, *_ in found(path, group_by="rate")] == values


def test_a_frame_keeps_the_types_of_its_keys():
    days = pd.to_datetime(["2024-03-01", "2024-03-02"]).as_unit("ns")
    frame = pd.DataFrame({"day": days, "code": ["01", "02"], "a": [5, 7]})
    assert [keys for keys, *_ in found(frame, group_by=["day", "code"])] == [
        {"day": day, "code": code} for day, code in zip(days, ["01", "02"], strict=True)
    ]


def test_a_frame_has_roles_as_a_file_has():
    wide = pd.DataFrame([[5, 7], [3, 9], [1, 1]], list("xyz"), ["a", "b"])
    long = wide.rename_axis(index="model", columns="task").stack().reset_index(name="score")
    vectors = pl.DataFrame({"id": list("xyz"), "errors": wide.to_numpy()})
    fields = pl.from_pandas(wide).select(id=pl.Series(list("xyz")), errors=pl.struct("a", "b"))
    for frame in (wide.assign(total=wide.sum(axis=1)), long, vectors, fields):
        assert found(frame) == [({}, list("xyz"), wide.to_numpy().tolist())]
    with pytest.raises(
        ValueError, match=r"the frame: row 1, column 0 \('a'\): the score is missing"
    ):
        read_scores(wide.replace(3, np.nan))
    with pytest.warns(
        UserWarning, match="the frame: some individuals have the same name"
    ) as caught:
        read_scores(wide.set_axis(list("xxz")))
    assert caught[0].filename == __file__


@pytest.fixture
def runs(tmp_path):
    folder = tmp_path / "runs [new]"
    for (treatment, replicate), part in FRAME.groupby(KEYS[:2]):
        (folder / treatment).mkdir(parents=True, exist_ok=True)
        name = f"seed-{2 if replicate == 1 else 10}.csv.gz"
        part.drop(columns=KEYS[:2]).to_csv(folder / treatment / name, index=False)
    (folder / "plain" / "notes.txt").write_text("None of the scores.")
    return folder


def test_a_column_that_is_named_like_a_key_of_the_path_still_splits(tmp_path):
    (tmp_path / "u.csv").write_text("t,a,b\nu,0,1\nu,1,0\n")
    [one] = read_populations(tmp_path / "{t}.csv", group_by="t")
    assert (one.keys, one.names) == ({"t": "u"}, ["0", "1"])
    (tmp_path / "u.csv").write_text("t,a,b\nu,0,1\nu,1,0\nv,0,1\n")
    with pytest.raises(ValueError, match="the path gives 't' as u, but a row has v"):
        read_populations(tmp_path / "{t}.csv", group_by="t")


def test_a_pattern_finds_the_files_in_the_order_of_their_keys(runs):
    renumbered = [
        (keys | {"replicate": 2 if keys["replicate"] == 1 else 10}, *rest)
        for keys, *rest in EXPECTED[4:] + EXPECTED[:4]
    ]
    pattern = runs / "{treatment}/seed-{replicate}.csv.gz"
    assert found(pattern) == found(pattern, group_by=["treatment"]) == renumbered
    assert [x.population.keys for x in map_populations(probabilities, [pattern])] == [
        keys for keys, *_ in renumbered
    ]
    assert [keys for keys, *_ in found(runs / "plain/*.gz", generation=0)] == [
        {"generation": 0}
    ] * 2
    with pytest.raises(ValueError, match=r"holds 8 populations.*read_populations"):
        read_scores(pattern)


def test_a_pattern_may_give_the_generation_or_a_key_twice(save):
    for name in ("a-005-a", "a-010-a", "a-020-b"):
        path = save("5,7\n3,9\n", name)
    pattern = path.with_name("{run}-{generation}-{run}")
    assert [keys["generation"] for keys, *_ in found(pattern)] == [5, 10]
    assert read_scores(pattern, generation=10).keys == {"run": "a", "generation": 10}
    with pytest.raises(FileNotFoundError, match="with the generation 7"):
        read_scores(pattern, generation=7)


def test_a_file_may_have_braces_in_its_name(save):
    save("1,2\n", "run-1.csv")
    assert found(save("5,7\n", "run-{seed}.csv")) == [({}, ["0"], [[5, 7]])]


def test_a_pattern_without_a_match(tmp_path):
    with pytest.raises(FileNotFoundError, match="No file matches this pattern"):
        read_populations(tmp_path / "{seed}.csv")

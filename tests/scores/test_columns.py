"""Columns of a frame that hold no real numbers, and lazy frames."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from lexprob import estimate, probabilities, read_scores, selectable

pytestmark = pytest.mark.filterwarnings("error")
FRAME = pd.DataFrame({"a": [5, 3], "b": [7, 9]})


@pytest.mark.parametrize("dtype", ["datetime64[ns]", "datetime64[ms]", "timedelta64[ns]"])
@pytest.mark.parametrize(
    "holder", [pd.DataFrame, pl.from_pandas, pa.table, pd.DataFrame.to_records]
)
def test_a_column_of_times_is_named(dtype, holder):
    with pytest.raises(TypeError, match="column 'when'"):
        probabilities(holder(FRAME.assign(when=np.array([1, 2], dtype))))


def test_periods_are_no_scores_although_arrow_holds_them_as_integers(tmp_path):
    frame = FRAME.assign(when=pd.period_range("2020-01", periods=2, freq="M"))
    with pytest.raises(TypeError, match="column 'when'"):
        probabilities(pa.table(frame))
    frame.to_parquet(path := tmp_path / "scores.parquet")
    for source in (frame, pa.table(frame), path):
        assert read_scores(source).criteria == ["a", "b"]


@pytest.mark.parametrize(
    "column",
    [
        pl.Series([[1, 2], [3, 4]]),
        pl.Series([[1, 2], [3, 4]], dtype=pl.Array(int, 2)),
        pl.Series([{"x": 1, "y": 2}, {"x": 3, "y": 4}]),
    ],
    ids=["list", "array", "struct"],
)
def test_a_column_of_vectors_is_named(column):
    frame = pl.from_pandas(FRAME).with_columns(errors=column)
    for scores in (frame, frame.to_arrow(), frame.to_pandas()):
        with pytest.raises(ValueError, match=r"column 'errors'.*read_populations"):
            probabilities(scores)


def test_a_lazy_frame_is_collected():
    lazy = pl.from_pandas(FRAME).lazy()
    assert probabilities(lazy).tolist() == estimate(lazy).value.tolist() == [0.5, 0.5]
    assert probabilities([lazy, lazy]).tolist() == [[0.5, 0.5]] * 2
    assert selectable(lazy).all()

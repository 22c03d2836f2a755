"""Frames of polars as frames of pandas. Its own conversion needs pyarrow, and this package needs neither."""

import sys
from typing import Any

import pandas as pd


def holds(frame: Any) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(frame, (polars.DataFrame, polars.LazyFrame))


def to_pandas(frame: Any) -> pd.DataFrame:
    columns = frame.lazy().collect().get_columns()
    return pd.DataFrame({column.name: _values(column) for column in columns})


def _values(column: Any) -> Any:
    polars, kind = sys.modules["polars"], column.dtype
    if kind == polars.Enum:
        return pd.Categorical(column.to_list(), kind.categories.to_list(), ordered=True)
    # With a gap, integers would become doubles, and large ids would lose digits.
    if kind.is_float() or kind in (polars.Date, polars.Duration) or (kind.is_integer() and not column.null_count()):
        return column.to_numpy()
    return pd.Series(column.to_list(), dtype=None if kind == polars.Datetime else object)

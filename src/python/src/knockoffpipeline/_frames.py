"""Frames to and from the tool's .kframe files, which hold every digit and each column's type."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
from pandas.api import types

from . import _polars
from ._errors import InputError

SIGNATURE = b"knockoff-frame 1\n"
LARGEST_EXACT = 2**53


@dataclass(frozen=True)
class Column:
    """Values are numbers, indices of labels, days or seconds since 1970, by kind. NaN is missing."""

    name: str
    kind: str
    values: npt.NDArray[np.float64]
    labels: list[str] | None = None
    ordered: bool = False


def as_pandas(frame: Any) -> pd.DataFrame:
    if _polars.holds(frame):
        return _polars.to_pandas(frame)
    if not isinstance(frame, pd.DataFrame):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}".removeprefix("builtins.")
        raise TypeError(f"The data must be a DataFrame of pandas or polars, not {kind}.")
    if frame.columns.nlevels > 1:
        raise InputError("The data frame's columns have several levels of names. Give each column one name.")
    return frame


def with_levels(frame: pd.DataFrame, used: Collection[str]) -> pd.DataFrame:
    """The frame with those levels of its index as columns that are used, and that no column stands for."""
    names = {str(name) for name in frame.columns}
    levels = [name for name in frame.index.names if name is not None and str(name) in used and str(name) not in names]
    return frame.reset_index(levels) if levels else frame


def columns_of(frame: pd.DataFrame, used: Collection[str]) -> list[Column]:
    """All columns that can be sent. One that cannot is an error if it is used."""
    names = [str(name) for name in frame.columns]
    repeated = {name for name, again in zip(names, pd.Index(names).duplicated()) if again}
    columns = []
    for position, name in enumerate(names):
        try:
            if name in repeated:
                raise InputError(f"The data frame has several columns named '{name}'. Rename them.")
            columns.append(_column(name, frame.iloc[:, position]))
        except InputError:
            if name in used:
                raise
    return columns


def _column(name: str, series: pd.Series) -> Column:
    if hasattr(getattr(series.dtype, "pyarrow_dtype", None), "index_type"):
        # An Arrow dictionary, which Arrow itself turns into a Categorical with the same order.
        series = series.array.__arrow_array__().to_pandas()
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _labels(name, series)
    if isinstance(series.dtype, pd.PeriodDtype):
        return _times(name, series.dt.to_timestamp())
    if isinstance(series.dtype, pd.SparseDtype):
        series = series.sparse.to_dense()
    present = series.dropna()
    holds = types.infer_dtype(present) if len(present) else "floating"
    if holds in ("string", "boolean"):
        return _labels(name, series)
    if holds == "integer" and max(int(present.max()), -int(present.min())) > LARGEST_EXACT:
        # These are ids: as doubles, neighbours would become one.
        return _labels(name, series)
    if holds in ("integer", "floating", "mixed-integer-float", "decimal"):
        return Column(name, "number", _spread(series, present.to_numpy(dtype="float64")))
    if holds in ("timedelta64", "timedelta"):
        days = pd.to_timedelta(present) / pd.Timedelta(days=1)
        return Column(name, "number", _spread(series, days.to_numpy(dtype="float64")))
    if holds in ("datetime64", "datetime", "date"):
        return _times(name, series)
    found = " and ".join(sorted({type(value).__name__ for value in present}))
    raise InputError(f"The column '{name}' holds values of type {found}. Make it numbers, text, categories or dates.")


def _spread(series: pd.Series, present: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    """Puts the values that are present in their rows."""
    values = np.full(len(series), np.nan)
    values[series.notna().to_numpy()] = present
    return values


def _labels(name: str, series: pd.Series) -> Column:
    categories = pd.Categorical(series.dropna()).remove_unused_categories()
    labels = [str(label) for label in categories.categories]
    if len(set(labels)) < len(labels):
        raise InputError(f"The column '{name}' has different categories that are written alike. Rename them.")
    return Column(name, "labels", _spread(series, categories.codes.astype("float64")), labels, bool(categories.ordered))


def _times(name: str, series: pd.Series) -> Column:
    present = series.dropna()
    if isinstance(present.dtype, pd.DatetimeTZDtype):
        # Midnights are dates in their own zone, whatever the hour is in UTC.
        local = present.dt.tz_localize(None)
        present = local if (local == local.dt.normalize()).all() else present
    try:
        times = pd.to_datetime(present, utc=True).dt.tz_localize(None).to_numpy()
    except ValueError as failure:
        raise InputError(f"The column '{name}' holds a date that pandas cannot convert: {failure}") from None
    since = times - np.datetime64(0, "s")
    days = since / np.timedelta64(1, "D")
    if (days == np.floor(days)).all():
        return Column(name, "date", _spread(series, days))
    return Column(name, "datetime", _spread(series, since / np.timedelta64(1, "s")))


def write(path: Path, columns: Sequence[Column], rows: int, name: str = "the data frame") -> None:
    described = [
        {"name": c.name, "kind": c.kind} | ({} if c.labels is None else {"labels": c.labels, "ordered": c.ordered})
        for c in columns
    ]
    header = json.dumps({"name": name, "rows": rows, "columns": described})
    with path.open("wb") as file:
        file.write(SIGNATURE + header.encode() + b"\n")
        for column in columns:
            file.write(column.values.astype("<f8", copy=False).tobytes())


def read(path: Path) -> tuple[dict[str, Any], pd.DataFrame]:
    """The header and the columns of a file of numbers and labels."""
    with path.open("rb") as file:
        file.readline()
        header: dict[str, Any] = json.loads(file.readline())
        data = {}
        for column in header["columns"]:
            values = np.fromfile(file, dtype="<f8", count=header["rows"])
            if column["kind"] == "labels":
                values = pd.Categorical.from_codes(values.astype(int), column["labels"])
            data[column["name"]] = values
    return header, pd.DataFrame(data)

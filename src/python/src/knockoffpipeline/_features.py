"""A second table of candidates, as a file from which the tool can join it to the data."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _frames
from ._errors import InputError

ID = "(index)"


@dataclass(frozen=True, eq=False)
class Features:
    """The table, the column of ids that the data need besides their own, and whether that is the one to join by."""

    columns: list[_frames.Column]
    ids: list[_frames.Column]
    by_position: bool

    def write(self, path: Path) -> None:
        _frames.write(path, self.columns, len(self.columns[0].values), "the features")


def read(features: Any, frame: pd.DataFrame) -> Features:
    table = _table(features)
    is_text = not all(pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes)
    if is_text or len(frame.columns.intersection(table.columns)):
        # A column may name the samples. Numbered rows then only tell of an earlier order.
        is_numbered = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
        return Features([*([] if is_numbered else _ids(table.index)), *_columns(table)], _ids(frame.index), False)
    if _is_named(table.index):
        ids = _ids(frame.index, always=pd.api.types.is_integer_dtype(table.index) and table.index.name is None)
        # The tool takes the samples either way round, and few long columns are the quickest to write.
        table = table.T if table.shape[1] > table.shape[0] else table
        return Features([*_ids(table.index, always=True), *_columns(table)], ids, by_position=False)
    if len(table) != len(frame):
        raise InputError(
            f"features has {len(table)} rows and the data frame has {len(frame)}. "
            "Give it the samples' ids as its index, by which the two can be joined."
        )
    ids = _ids(pd.Index([f"row {row + 1}" for row in range(len(frame))]))
    return Features([*ids, *_columns(table)], ids, by_position=True)


def _table(features: Any) -> pd.DataFrame:
    if hasattr(features, "obs_names") and hasattr(features, "to_df"):
        return features.to_df()
    if isinstance(features, np.ndarray) and features.ndim == 2:
        return pd.DataFrame(features, columns=[f"feature{place + 1}" for place in range(features.shape[1])])
    return _frames.as_pandas(features)


def _is_named(index: pd.Index) -> bool:
    return index.name is not None or not index.equals(pd.RangeIndex(len(index)))


def _ids(index: pd.Index, always: bool = False) -> list[_frames.Column]:
    labels = pd.DataFrame({ID: [str(label) for label in index]})
    return _frames.columns_of(labels, {ID}) if always or _is_named(index) else []


def _columns(table: pd.DataFrame) -> list[_frames.Column]:
    names = [str(name) for name in table.columns]
    if all(kind.kind in "fiu" and isinstance(kind, np.dtype) for kind in table.dtypes):
        return [_frames.Column(name, "number", row) for name, row in zip(names, table.to_numpy(dtype="float64").T)]
    return _frames.columns_of(table, names)

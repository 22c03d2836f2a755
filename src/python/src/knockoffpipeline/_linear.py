"""The refit's linear predictor: of the rows that were analysed, and by the tool of new ones."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import _features, _frames, _tool
from ._errors import InputError

Scale = Literal["link", "response"]
Residual = Literal["deviance", "pearson", "response"]


@dataclass(frozen=True, eq=False)
class Linear:
    """What the tool says of the model, its rows under the index of the user's frame, and predictor.json."""

    family: str
    about: dict[str, Any]
    rows: pd.DataFrame
    predictor: bytes

    @staticmethod
    def read(family: str, path: Path, out: Path, index: pd.Index) -> "Linear":
        about, rows = _frames.read(path)
        rows.index = index[rows["row"].to_numpy(dtype=int) - 1]
        return Linear(family, about, rows, (out / "predictor.json").read_bytes())

    def predict(self, new: Any, scale: Scale, random: bool, features: Any = None) -> "pd.Series | pd.DataFrame":
        if scale not in ("link", "response"):
            raise InputError(f"scale must be 'link' or 'response', not {scale!r}.")
        parts = self.rows if new is None else self._of_new(_frames.as_pandas(new), features)
        link = (parts["fixed"] + (parts["random"].to_numpy() if random else 0)).rename(scale)
        if scale == "link" or self.family == "gaussian":
            return link
        if self.family == "ordinal":
            exceeding = _logistic(np.add.outer(link.to_numpy(), [np.inf, *self.about["thresholds"], -np.inf]))
            return pd.DataFrame(-np.diff(exceeding), link.index, self.about["categories"])
        return np.exp(link) if self.about["relative"] or self.family == "poisson" else _logistic(link)

    def residuals(self, kind: Residual) -> pd.Series:
        if self.about["relative"] or self.family == "ordinal":
            raise InputError("This model has no fitted value to take from the response.")
        if kind not in ("deviance", "pearson", "response"):
            raise InputError(f"kind must be 'deviance', 'pearson' or 'response', not {kind!r}.")
        trials = self.rows["trials"].to_numpy() if "trials" in self.rows else 1
        y, mean = self.rows["observed"].to_numpy() / trials, self.predict(None, "response", True).to_numpy()
        values = y - mean
        if kind == "pearson" and self.family != "gaussian":
            values *= np.sqrt(trials / (mean if self.family == "poisson" else mean * (1 - mean)))
        elif kind == "deviance" and self.family != "gaussian":
            rest = mean - y if self.family == "poisson" else _log_ratio(1 - y, 1 - mean)
            values = np.sign(values) * np.sqrt(np.maximum(2 * trials * (_log_ratio(y, mean) + rest), 0))
        return pd.Series(values, self.rows.index, name="residual")

    def _of_new(self, frame: pd.DataFrame, features: Any) -> pd.DataFrame:
        if len(frame) == 0:
            return pd.DataFrame({"fixed": [], "random": []}, frame.index)
        needed = set(self.about["inputs"])
        second = None if features is None else _features.read(features, frame)
        columns = [*_frames.columns_of(_frames.with_levels(frame, needed), needed), *(second.ids if second else [])]
        with _tool.workplace() as place:
            new, parts, joined = (place.folder / f"{name}.kframe" for name in ("new", "parts", "features"))
            (place.folder / "predictor.json").write_bytes(self.predictor)
            _frames.write(new, columns or [_frames.Column("(row)", "number", np.zeros(len(frame)))], len(frame), "new")
            if second:
                second.write(joined)
            place.run(["predict", place.folder, new, "--frame", parts, *([f"--features={joined}"] if second else [])])
            return _frames.read(parts)[1].set_index(frame.index)


def _logistic(odds: Any) -> Any:
    return (1 + np.tanh(odds / 2)) / 2


def _log_ratio(observed: Any, mean: Any) -> Any:
    """y·log(y/μ), which is 0 where y is."""
    return observed * np.log(np.where(observed > 0, observed / mean, 1))

"""The sizes of the effects, as tables."""

import json
from typing import Any

import numpy as np
import pandas as pd

from . import _tool
from ._errors import InputError

SIZES = ["estimate", "se", "corrected", "low", "high"]


def contrasts(result: dict[str, Any]) -> pd.DataFrame:
    """A row for each coefficient of each selected variable."""
    rows = [
        {**own, "level": level["name"], "variable": variable["name"]}
        | ({"contrast": None} if own.get("per_unit") else {})
        for level in result["levels"]
        for variable in level["variables"]
        if variable["selected"]
        for own in variable.get("contrasts") or [variable]
    ]
    table = pd.DataFrame(rows, columns=["level", "variable", "name", "contrast", *SIZES])
    return table.astype(dict.fromkeys(SIZES, float))


def at_level(table: pd.DataFrame, result: dict[str, Any], level: float, refit: bool) -> pd.DataFrame:
    """The results hold the intervals at 95%, and the tool makes any others."""
    if not 0 < level < 1:
        raise InputError(f"An interval's level must be between 0 and 1, such as 0.9, and not {level}.")
    if level == 0.95 or table["low"].isna().all():
        return table.copy()
    with _tool.workplace() as place:
        (place.folder / "result.json").write_text(json.dumps(result), encoding="utf-8")
        place.run(["effects", place.folder, "--level", repr(float(level)), *(["--refit"] if refit else [])])
        ends = pd.read_csv(place.folder / "printed", float_precision="round_trip")
    return table.assign(low=ends["low"].to_numpy(), high=ends["high"].to_numpy())


def as_ratios(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: np.exp(table[name]) for name in SIZES if name != "se" and name in table})


def variances(refit: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for grouping in refit.get("groupings", []):
        rows.append([grouping["name"], "(Intercept)", grouping["sd"], []])
        rows += [[grouping["name"], one["name"], one["sd"], one["correlations"]] for one in grouping.get("slopes", [])]
    if refit.get("sd_residual") is not None:
        rows.append(["Residual", "", refit["sd_residual"], []])
    return pd.DataFrame(rows, columns=["group", "term", "sd", "correlations"])

"""One call from a frame to a result."""

import os
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import _features, _fit, _frames, _pipeline, _tool
from ._errors import InputError, KnockoffError, KnockoffWarning

Names = Hashable | Iterable[Hashable]


def select(
    frame: Any,
    response: Hashable,
    cluster: Names = None,
    predictors: Names = None,
    *,
    exclude: Names = None,
    adjust: Names = None,
    crossed: Names = None,
    slopes: Mapping[Hashable, Any] | None = None,
    time: Hashable = None,
    family: str | None = None,
    event: Hashable = None,
    event_value: object = None,
    start: Hashable = None,
    strata: Names = None,
    trials: Hashable = None,
    exposure: Hashable = None,
    offset: Hashable = None,
    weights: Hashable = None,
    features: Any = None,
    transform: str | None = None,
    min_prevalence: float | None = None,
    pfer: float | None = None,
    fdr: float | None = None,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: bool = True,
    **pipeline: Any,
) -> _fit.Fit:
    """Selects the predictors that matter at each level of the data.

    Args:
        frame: A pandas or polars frame. A categorical's first category is its reference. Named levels of an index can
            be used as columns.
        response: The column to explain; under family="cox", the time.
        cluster: The column of clusters, or several nested ones from the outermost. None for data with one level.
        predictors: The candidates. None for every column without another role.
        exclude: Columns to leave out, when predictors is None.
        adjust: Columns that are always in the model, and never up for selection.
        crossed: Further groupings that are not nested.
        slopes: For some groupings, the columns with a random slope, as in {"subject": ["days"]}.
        time: The column that orders a cluster's rows. It is adjusted for.
        family: gaussian (the default), binomial, poisson, ordinal or cox.
        event: Under cox, the column that tells events from censored times.
        event_value: Its value for an event, if that is not 1 or True.
        start: Under cox, the column of the times from which the rows are at risk.
        strata: Under cox, the columns whose combinations each have their own baseline hazard.
        trials: Under binomial, the column of the numbers of trials. The response then counts the successes.
        exposure: Under poisson, the column of each row's time or size at risk.
        offset: The column that is added to the linear predictor.
        weights: The column of sampling weights.
        features: Further candidates: a frame or an AnnData. Its index, header or a column names the samples, which are
            matched with the index or a column of the data. Rows without names are taken in order.
        transform: What is done to the features: log, clr or rank.
        min_prevalence: The least share of samples in which a feature must be other than zero.
        pfer: The most false selections a level, on average. The default target is a PFER of 1.
        fdr: Instead, the false discovery rate.
        out: A folder in which to keep the result files.
        threads: How many to use. Results do not depend on it.
        progress: Whether a long run shows its progress.
        **pipeline: Any other pipeline key, such as seed=2, load={"missing": "impute"} or terms={"curves": ["age"]}.

    Raises:
        InputError: The data or the settings are wrong.
        ToolError: The knockoff program is missing or too old.
        KnockoffError: The run failed for another reason.
    """
    frame = _frames.as_pandas(frame)
    second = None if features is None else _features.read(features, frame)
    joined = {
        "file": second and "features.kframe", "id": _features.ID if second and second.by_position else None,
        "transform": transform, "min-prevalence": min_prevalence,
    }
    load = {
        "response": response, "cluster": cluster, "predictors": _list(predictors), "exclude": _list(exclude),
        "adjust": _list(adjust), "crossed": _list(crossed), "time": time, "family": family, "event": event,
        "exposure": exposure, "sampling-weights": weights, "slopes": slopes, "start": start, "strata": _list(strata),
        "trials": trials, "offset": offset, "event-value": None if event_value is None else str(event_value),
        "features": _pipeline.plain(joined) or None,
    }
    control = _pipeline.plain({"pfer": pfer, "fdr": fdr})
    own = {"load": load, "select": {"control": control} if control else None}
    settings = _pipeline.merge(_pipeline.plain(own), _pipeline.plain(pipeline))
    _check_order(frame, settings["load"])
    columns = _columns(frame, settings)
    options = [] if threads is None else ["--threads", str(threads)]

    with _tool.workplace() as place:
        work = place.folder
        folder = work / "results" if out is None else Path(out).absolute()
        if second:
            second.write(work / "features.kframe")
            settings["load"]["features"]["file"] = str(work / "features.kframe")
            columns += second.ids
            if second.ids and "predictors" not in settings["load"]:
                settings["load"]["exclude"] = [*settings["load"].get("exclude", []), _features.ID]
        _frames.write(work / "data.kframe", columns, len(frame))
        (work / "call.yaml").write_text(_pipeline.text(settings), encoding="utf-8")
        try:
            place.run(["run", work / "call.yaml", "--frame", work / "data.kframe", "--out", folder, *options], progress)
        except KnockoffError as failure:
            raise type(failure)(_localise(str(failure), frame.index)) from None
        result = _fit.read_result(folder)
        said = [_localise(warning, frame.index) for warning in result["warnings"]]
        fit = _fit.read(folder, work, said, result, frame.index)
    for warning in fit.warnings:
        warnings.warn(warning, KnockoffWarning, stacklevel=2)
    return fit


def _list(names: Names) -> Names:
    return [names] if isinstance(names, (str, int)) else names


def _check_order(frame: pd.DataFrame, load: dict[str, Any]) -> None:
    """Text reaches the tool in the order of the alphabet, which must not pass for a scale's."""
    name = load.get("response")
    if load.get("family") == "ordinal" and "order" not in load and name in list(frame.columns):
        if pd.api.types.infer_dtype(frame[name]) == "string":
            raise InputError(f"'{name}' is text, which has no order. Make it an ordered Categorical, lowest first.")


def _columns(frame: pd.DataFrame, settings: dict[str, Any]) -> list[_frames.Column]:
    """The frame's columns, and the index levels that are named. Drops from 'exclude' what cannot be sent."""
    load = settings["load"]
    roles = {key: value for key, value in load.items() if key != "exclude"}
    used = set(_pipeline.mentions([roles, settings.get("terms", {})]))
    names = {str(name) for name in frame.columns}
    excluded = list(_pipeline.mentions(load.get("exclude", [])))
    if "predictors" not in load:
        used |= names.difference(excluded)
    columns = _frames.columns_of(_frames.with_levels(frame, used), used)
    if excluded:
        unsent = names - {column.name for column in columns}
        load["exclude"] = [name for name in excluded if name not in unsent]
    return columns


def _localise(message: str, index: pd.Index) -> str:
    """Speaks of the user's frame: rows get their index labels, and the lines of a pipeline that they never saw go."""

    def labelled(match: re.Match[str]) -> str:
        row = int(match[1].replace(",", "")) if match[1] else 0
        return f"{match[0]} (index {index[row - 1:row].tolist()[0]!r})" if 1 <= row <= len(index) else match[0]

    message = re.sub(r"^the pipeline(, line \d+)?: ", "", message, flags=re.MULTILINE)
    return re.sub(r"(?<!\w)'[^']*'|\brow (\d+(?:,\d{3})*)", labelled, message)

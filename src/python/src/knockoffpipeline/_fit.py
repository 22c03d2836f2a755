"""The result of a selection."""

import atexit
import html
import json
import os
import shutil
import tempfile
import webbrowser
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _effects, _frames
from ._errors import InputError
from ._linear import Linear, Residual, Scale

REFIT_COLUMNS = ["name", "level", "role", "contrast", "estimate", "se", "robust_se", "low", "high"]
MOST_SHOWN = 20


@dataclass(frozen=True, eq=False)
class SelectedModel:
    """The refitted model, for another package to fit.

    Attributes:
        formula: The whole model, as R's lme4 or survival writes it.
        fixed: The same without the groupings, as statsmodels writes it.
        groups: The columns of the groupings: nested ones from the outermost, then crossed ones.
        data: The rows analysed, with each selected variable as the part of it that its level selected. After
            imputation, the first completed data set.
    """

    formula: str
    fixed: str
    groups: list[str]
    data: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What knockoffpipeline.select found.

    Attributes:
        selection: A row for each variable at each level, with the columns of selection.csv.
        refit: The coefficients of the model on the selected terms. Its intervals take no account of the selection.
        model: That model with its centred data; None if it could not be fitted.
        warnings: All that was warned of.
        result: The content of result.json.
        report: The report, as one HTML page.
        text: What the command prints.
    """

    selection: pd.DataFrame
    refit: pd.DataFrame
    model: SelectedModel | None
    warnings: list[str]
    result: dict[str, Any]
    report: str
    text: str
    _linear: Linear | None = None
    _terms: tuple[str, ...] = ()

    @property
    def selected(self) -> dict[str, list[str]]:
        """The names of the selected variables, by level."""
        return {
            level["name"]: [variable["name"] for variable in level["variables"] if variable["selected"]]
            for level in self.result["levels"]
        }

    @property
    def nobs(self) -> int:
        """The number of rows analysed."""
        return int(self.result["data"]["rows"])

    @property
    def variances(self) -> pd.DataFrame:
        """The standard deviation of each random effect, with its correlations with those before it."""
        return _effects.variances(self.result["refit"] or {})

    def tidy(self, level: float = 0.95, exponentiate: bool = False, refit: bool = False) -> pd.DataFrame:
        """A row for each coefficient of each selected variable.

        Its estimate and standard error are those given all candidates. The corrected estimate and the interval allow
        for the selection, and are the ones to quote.

        Args:
            level: Of the intervals.
            exponentiate: Whether to give odds, rate or hazard ratios. Standard errors stay on the link's scale.
            refit: Whether to give the refit's coefficients instead, whose intervals do not allow for the selection.
        """
        table = _effects.at_level(self.refit if refit else _effects.contrasts(self.result), self.result, level, refit)
        return _effects.as_ratios(table) if exponentiate else table

    def confint(self, level: float = 0.95, refit: bool = False) -> pd.DataFrame:
        """The intervals of tidy(), named as in coef()."""
        table = self.tidy(level, refit=refit)
        names = dict(zip(zip(self.refit["name"], self.refit["level"]), self._terms))
        rows = [names.get(key, "_".join(key)) for key in zip(table["name"], table["level"])]
        return table[["low", "high"]].set_axis(rows)

    def glance(self) -> pd.Series:
        """The whole analysis in a few numbers."""
        data, refit = self.result["data"], self.result["refit"] or {}
        return pd.Series({
            "family": data["family"], "nobs": self.nobs, "clusters": data["clusters"],
            "candidates": len(self.selection), "selected": int(self.selection["selected"].sum()),
            "in_doubt": any(level["in_doubt"] for level in self.result["levels"]),
            **{key: refit.get(key) for key in ("sd_cluster", "sd_residual", "icc")},
        })

    def summary(self) -> str:
        """What the command prints, then the refit, what is centred in it, and its variance components."""
        parts = [repr(self)]
        if self._linear is not None:
            parts += [
                "The refit, which is the model to predict with. Its intervals take no account of the selection:",
                self.refit.drop(columns="role").fillna({"contrast": ""}).to_string(index=False, float_format=_short),
                self._linear.about["centring"],
            ]
        if len(self.variances):
            listed = [", ".join(map(_short, row)) for row in self.variances["correlations"]]
            shown = self.variances.assign(correlations=listed)
            parts += ["Variance components:", shown.to_string(index=False, float_format=_short)]
        return "\n\n".join([*parts, *(self.result["refit"] or {}).get("notes", [])])

    def coef(self) -> pd.Series:
        """The refit's estimates, named as the columns of model.data."""
        return pd.Series(self.refit["estimate"].to_numpy(dtype=float), self._terms or None, name="estimate")

    def vcov(self, robust: bool = False) -> pd.DataFrame:
        """The covariance of coef(), by the model or by the sandwich. It takes no account of the selection."""
        values = self._fitted().about["robust" if robust else "covariance"]
        return pd.DataFrame(np.reshape(values, (len(self._terms), -1)), self._terms, self._terms)

    def predict(
        self, new: Any = None, scale: Scale = "link", random: bool = True, features: Any = None
    ) -> "pd.Series | pd.DataFrame":
        """The refit's prediction for each row, and NaN where a value that it needs is missing.

        A cluster that the analysed data held keeps its means and its random effects. A new one gets the means of its
        own rows, and no random effect.

        Args:
            new: A pandas or polars frame with the model's predictors and groupings. None for the rows analysed.
            scale: On that of the "response", an ordinal one has a column for the chance of each category. A Cox model
                and matched sets have the risk relative to an average row.
            random: Whether to add the random effects.
            features: Those of the new rows, as select() takes them.
        """
        return self._fitted().predict(new, scale, random, features)

    def fitted(self) -> "pd.Series | pd.DataFrame":
        """The prediction for each row analysed, on the response's scale."""
        return self.predict(scale="response")

    def residuals(self, kind: Residual = "deviance") -> pd.Series:
        """For the families gaussian, binomial and poisson. In the first, all kinds are the response less fitted()."""
        return self._fitted().residuals(kind)

    def _fitted(self) -> Linear:
        if self.model is None:
            raise InputError(" ".join(["No model was refitted.", *(self.result["refit"] or {}).get("notes", [])]))
        if self._linear is None:
            raise InputError("This fit was made by an earlier version, which kept too little. Make it again.")
        return self._linear

    def save_report(self, path: str | os.PathLike[str]) -> Path:
        """Writes the report to an HTML file, and returns its full path."""
        Path(path).write_bytes(self.report.encode())
        return Path(path).absolute()

    def open_report(self) -> Path:
        """Opens the report in a browser, from a private file that lasts until Python ends."""
        folder = tempfile.mkdtemp(prefix="knockoff-report-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        path = self.save_report(Path(folder) / "report.html")
        webbrowser.open(path.as_uri())
        return path

    def __repr__(self) -> str:
        return "\n".join([self.text.rstrip(), *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        parts = []
        for level in self.result["levels"]:
            rows = self.selection[self.selection["level"] == level["name"]]
            parts.append(f"<h4>Level: {html.escape(level['name'])}</h4>")
            if len(rows):
                parts.append(_table(rows))
            parts += [f"<p>{html.escape(level[key])}</p>" for key in ("why_empty", "guarantee") if level[key]]
            for variable in level["left_out"]:
                parts.append(f"<p>Left out {html.escape(variable['name'])}: {html.escape(variable['reason'])}</p>")
        parts += [f"<p><strong>Warning:</strong> {html.escape(warning)}</p>" for warning in self.warnings]
        return f"<div>{''.join(parts)}</div>"


def _short(number: float) -> str:
    return f"{number:.3g}"


def _table(rows: pd.DataFrame) -> str:
    ranked = rows.sort_values(["selected", "adjusted_p", "frequency"], ascending=[False, True, False])
    ranked = ranked.head(max(MOST_SHOWN, int(rows["selected"].sum()) + 5))
    evidence = "adjusted_p" if rows["adjusted_p"].notna().any() else "frequency"
    shown = ranked.filter(["variable", "contrast", "selected", evidence, "direction", *_effects.SIZES])
    shown = shown.dropna(axis="columns", how="all").fillna({"direction": "", "contrast": ""})
    if rows["borderline"].any():
        shown = shown.assign(borderline=ranked["borderline"])
    with pd.option_context("display.max_colwidth", None):
        table = str(shown.to_html(index=False, na_rep="", float_format=_short))
    return table + (f"<p>And {len(rows) - len(shown):,} more, not selected.</p>" if len(shown) < len(rows) else "")


def read(out: Path, work: Path, warnings: list[str], result: dict[str, Any], index: pd.Index) -> Fit:
    """Gathers what a run wrote, so that its files can go."""
    refit, fitted = work / "refit.kframe", work / "fitted.kframe"
    header, data = _frames.read(refit) if refit.exists() else ({}, None)
    return Fit(
        selection=_selection(out / "selection.csv", result),
        refit=pd.DataFrame((result["refit"] or {}).get("terms", []), columns=REFIT_COLUMNS),
        model=None if data is None else SelectedModel(header["formula"], header["fixed"], header["groups"], data),
        warnings=warnings,
        result=result,
        report=(out / "report.html").read_bytes().decode(),
        text=(work / "printed").read_text(encoding="utf-8"),
        _linear=Linear.read(result["data"]["family"], fitted, out, index) if fitted.exists() else None,
        _terms=tuple(header.get("terms", [])),
    )


def read_result(out: Path) -> dict[str, Any]:
    result: dict[str, Any] = json.loads((out / "result.json").read_bytes())
    return result


def _selection(path: Path, result: dict[str, Any]) -> pd.DataFrame:
    flags = {"selected": bool, "borderline": bool}
    table = pd.read_csv(path, dtype=flags, keep_default_na=False, na_values=[""], float_precision="round_trip")
    # The CSV file guards text against spreadsheets; the JSON file has it unchanged.
    rows = [(level, variable) for level in result["levels"] for variable in level["variables"]]
    table["level"] = pd.Series([level["name"] for level, _ in rows], dtype=object)
    for column, field in [("variable", "name"), ("direction", "direction"), ("contrast", "contrast")]:
        table[column] = pd.Series([variable[field] for _, variable in rows], dtype=object)
    return table

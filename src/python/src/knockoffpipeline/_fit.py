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

import pandas as pd

from . import _frames

REFIT_COLUMNS = ["name", "level", "role", "contrast", "estimate", "se", "robust_se", "low", "high"]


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

    @property
    def selected(self) -> dict[str, list[str]]:
        """The names of the selected variables, by level."""
        return {
            level["name"]: [variable["name"] for variable in level["variables"] if variable["selected"]]
            for level in self.result["levels"]
        }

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


def _table(rows: pd.DataFrame) -> str:
    ranked = rows.sort_values(["selected", "adjusted_p", "frequency"], ascending=[False, True, False])
    shown = ranked[["variable", "selected", "adjusted_p", "frequency", "direction", "contrast"]]
    shown = shown.dropna(axis="columns", how="all").fillna({"direction": "", "contrast": ""})
    if rows["borderline"].any():
        shown = shown.assign(borderline=ranked["borderline"])
    with pd.option_context("display.max_colwidth", None):
        return str(shown.to_html(index=False, na_rep="", float_format="{:.3g}".format))


def read(out: Path, refit: Path, printed: Path, warnings: list[str], result: dict[str, Any]) -> Fit:
    """Gathers what a run wrote, so that its files can go."""
    return Fit(
        selection=_selection(out / "selection.csv", result),
        refit=pd.DataFrame((result["refit"] or {}).get("terms", []), columns=REFIT_COLUMNS),
        model=_model(refit) if refit.exists() else None,
        warnings=warnings,
        result=result,
        report=(out / "report.html").read_bytes().decode(),
        text=printed.read_text(encoding="utf-8"),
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


def _model(path: Path) -> SelectedModel:
    header, data = _frames.read(path)
    return SelectedModel(header["formula"], header["fixed"], header["groups"], data)

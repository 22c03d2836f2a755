import json

import numpy as np
import pandas as pd
import pytest

from knockoffpipeline import InputError, KnockoffWarning, select


def test_it_finds_each_effect_at_its_level(visits, tmp_path):
    fit = select(visits, "y", "patient", pfer=0.01, out=tmp_path / "out")

    assert fit.selected["within"] == ["dose"]
    assert {"age", "arm"} <= set(fit.selected["between"]) <= {"age", "arm", "dose"}
    assert fit.result["levels"][0]["control"]["target"] == 0.01
    stored = pd.read_csv(tmp_path / "out" / "selection.csv", float_precision="round_trip")
    assert list(fit.selection.columns) == list(stored.columns)
    assert fit.selection["selected"].dtype == bool
    assert fit.selection["adjusted_p"].tolist() == stored["adjusted_p"].tolist()
    assert "knockoff-" not in json.dumps(fit.result)
    assert "dose" in repr(fit)
    assert fit.save_report(tmp_path / "mine.html").read_bytes() == (tmp_path / "out" / "report.html").read_bytes()


def test_the_selected_model_holds_the_centred_data(visits):
    visits.loc[3, "noise"] = np.nan
    model = select(visits, "y", "patient", ["dose", "noise", "age"], pfer=0.01).model

    kept = visits.dropna()
    assert model.formula == "y ~ dose_within + age_between + (1 | patient)"
    assert model.groups == ["patient"]
    assert model.data["y"].tolist() == kept["y"].tolist()
    means = kept.groupby("patient")["dose"].transform("mean")
    np.testing.assert_allclose(model.data["dose_within"], kept["dose"] - means)


def test_a_notebook_gets_a_table_in_which_names_stay_text(visits):
    shown = select(visits.rename(columns={"dose": "<b>dose</b>"}), "y", "patient")._repr_html_()

    assert "<td>&lt;b&gt;dose&lt;/b&gt;</td>" in shown
    assert "<b>" not in shown


def test_other_pipeline_keys_pass_through_and_cannot_overrule_an_argument(visits):
    fit = select(visits, "y", "patient", seed=np.int64(7), terms={"interactions": [("arm", "dose")]}, fdr=0.1)

    assert fit.result["provenance"]["seed"] == 7
    assert "arm:dose" in fit.selection["variable"].tolist()
    assert fit.result["levels"][0]["control"]["kind"] == "fdr"
    with pytest.raises(InputError, match="'load.response' is set twice"):
        select(visits, "y", load={"response": "age"})


def test_nested_clusters_may_be_levels_of_the_index(visits):
    frame = visits.assign(site=visits["patient"] // 3, patient=visits["patient"] % 3).set_index(["site", "patient"])

    fit = select(frame, "y", ["site", "patient"], ["dose", "noise"])

    assert fit.result["data"]["clusters"] == 60
    assert set(fit.selected) == {"within", "between", "site"}


def test_an_ordinal_response_keeps_the_order_of_its_categories(visits):
    visits["y"] = pd.qcut(visits["y"], 3, labels=["low", "mid", "high"])

    first = select(visits, "y", "patient", ["dose", "age"], family="ordinal").selection.iloc[0]

    assert (first["variable"], first["selected"], first["direction"]) == ("dose", True, "positive")
    with pytest.raises(InputError, match="'y' is text, which has no order"):
        select(visits.astype({"y": str}), "y", "patient", family="ordinal")


def test_the_tools_warnings_are_pythons(visits):
    with pytest.warns(KnockoffWarning, match="'twin'") as caught:
        fit = select(visits.assign(twin=visits["dose"] + visits["noise"] / 1000), "y", "patient", ["dose", "twin"])

    assert [str(warning.message) for warning in caught] == fit.warnings
    assert caught[0].filename == __file__


def test_errors_name_the_users_column_and_row(visits):
    with pytest.raises(InputError, match="^[^/]*'dosse'.*'dose'") as misspelt:
        select(visits, "y", "patient", ["dosse"])
    assert "line 1" not in str(misspelt.value)

    visits.loc[11, "dose"] = np.inf
    with pytest.raises(InputError, match=r"row 2 \(index 11\)") as infinite:
        select(visits.iloc[10:], "y", "patient")
    assert "'dose'" in str(infinite.value) and "kframe" not in str(infinite.value)


def test_intervals_strata_and_the_events_value_reach_the_model(visits):
    visit = np.tile(np.arange(5), 60)
    frame = visits.assign(entry=visit, exit=visit + 1, alive=(visits["y"] < 2).astype(int))

    fit = select(
        frame, "exit", "patient", ["dose", "noise"], family="cox", start="entry", event="alive", event_value=0,
        strata="arm", offset="age",
    )

    assert fit.selection.query("variable == 'dose'")[["selected", "direction"]].values.tolist() == [[True, "positive"]]
    assert fit.result["data"]["event"] == {"column": "alive", "value": "0", "count": (frame["alive"] == 0).sum()}
    assert all(part in fit.model.formula for part in ["Surv(entry, exit, alive)", "strata(arm)", "offset(age)"])


def test_an_order_that_only_the_alphabet_gave_is_in_doubt_and_the_advice_is_pythons(visits):
    visits["y"] = pd.qcut(visits["y"], 3, labels=["low", "mid", "high"]).astype(str).astype("category")

    fit = select(visits, "y", "patient", ["dose", "age"], family="ordinal")

    assert any('load={"order": ' in warning for warning in fit.warnings)
    assert fit.glance()["in_doubt"]


def test_the_intervals_allow_for_the_selection_at_any_level(visits):
    fit = select(visits, "y", "patient", ["dose", "noise", "age"], slopes={"patient": ["dose"]}, pfer=0.01)
    usual, narrow = fit.confint(), fit.confint(0.8)

    assert usual.index.tolist() == ["dose_within", "age_between"]
    assert usual.iloc[0].tolist() == fit.selection.loc[0, ["low", "high"]].tolist()
    assert (narrow["low"] > usual["low"]).all() and (narrow["high"] < usual["high"]).all()
    pd.testing.assert_frame_equal(fit.confint(0.95 + 1e-9, refit=True), fit.confint(refit=True))
    np.testing.assert_allclose(fit.tidy(0.8, exponentiate=True)["low"], np.exp(narrow["low"]))
    assert fit.variances["term"].tolist() == ["(Intercept)", "dose", ""]
    assert "less its mean in each patient" in fit.summary()

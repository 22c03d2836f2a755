"""A frame reaches the tool without loss."""

import datetime
import decimal

import numpy as np
import pandas as pd
import pytest

from knockoffpipeline import InputError, _frames, select


def described(fit, name):
    return next(column for column in fit.result["data"]["columns"] if column["name"] == name)


def test_labels_keep_their_text_and_their_order(visits):
    labels = ["NA", "007", "7", "a", "A", "", " a"]
    visits["code"] = pd.Categorical.from_codes([-1, *(np.arange(299) % 7 + 1)], ["unused", *labels])

    column = described(select(visits, "y", "patient", ["dose", "code"]), "code")

    assert (column["categories"], column["missing"]) == (labels, 1)


def test_any_name_comes_back_as_it_was(visits):
    names = ["=1+1", " a  b ", "NA", "null", "x: #'\"\\\n\u2028\x85é😀", "dose", "Dose", 7]
    for name, values in zip(names, np.random.default_rng(2).normal(size=(8, 300))):
        visits[name] = values

    selection = select(visits, "y", "patient", names).selection

    assert selection[selection["level"] == "within"]["variable"].tolist() == [str(name) for name in names]


@pytest.mark.parametrize("ids", [lambda n: n + 2**62, lambda n: n + 2**53 - 60, lambda n: "0" * n + "7"])
def test_ids_that_look_alike_stay_apart(visits, ids):
    visits["patient"] = [ids(number) for number in visits["patient"]]

    assert select(visits, "y", "patient", ["dose"]).result["data"]["clusters"] == 60


@pytest.mark.parametrize("series, kind, values", [
    (pd.Series([0.1 + 0.2, None]), "number", [0.1 + 0.2, np.nan]),
    (pd.Series([3, None], dtype="Int64"), "number", [3, np.nan]),
    (pd.Series([decimal.Decimal("1.5"), None]), "number", [1.5, np.nan]),
    (pd.Series([True, None, False], dtype="boolean"), "labels", [1, np.nan, 0]),
    (pd.Series(["b", None, "NA"], dtype="string"), "labels", [1, np.nan, 0]),
    (pd.Series([datetime.date(1970, 1, 3), None]), "date", [2, np.nan]),
    (pd.Series(pd.to_datetime(["1970-01-03"]).tz_localize("Asia/Tokyo")), "date", [2]),
    (pd.Series(pd.to_datetime(["1970-01-01 00:01:00", None])), "datetime", [60, np.nan]),
    (pd.Series(pd.period_range("1970-02", periods=1, freq="M")), "date", [31]),
    (pd.Series(pd.to_timedelta(["36h", None])), "number", [1.5, np.nan]),
])
def test_a_columns_type_settles_its_kind(series, kind, values):
    (column,) = _frames.columns_of(series.to_frame("x"), {"x"})

    assert column.kind == kind
    np.testing.assert_array_equal(column.values, values)


def test_a_column_that_cannot_be_sent_matters_only_if_it_is_used(visits):
    visits["notes"] = [[1], "two", 3] * 100

    assert "dose" in select(visits, "y", "patient", exclude="notes").selected["within"]
    with pytest.raises(InputError, match="'notes' holds values of type int and list and str"):
        select(visits, "y", "patient")
    with pytest.raises(InputError, match="several columns named 'dose'"):
        select(visits.rename(columns={"noise": "dose"}), "y", "patient", ["dose"])

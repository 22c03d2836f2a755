"""The refit's predictions. The R package's tests hold the same numbers against lme4's."""

import pickle

import numpy as np
import pandas as pd
import pytest

from knockoffpipeline import InputError, select


def test_known_rows_get_their_fitted_values_and_new_clusters_their_own_means(visits):
    frame = visits.set_index(["patient", np.arange(300) % 5])
    fit = pickle.loads(pickle.dumps(select(frame, "y", "patient", ["dose", "age"], pfer=0.01)))
    b, new = fit.coef(), pd.DataFrame({"patient": 99, "dose": [1, 3, np.nan], "age": 2}, index=list("abc"))

    pd.testing.assert_series_equal(fit.predict(frame[::-7], "response"), fit.fitted()[::-7])
    np.testing.assert_allclose(fit.fitted() + fit.residuals(), frame["y"])
    expected = b["(Intercept)"] + 2 * b["age_between"] + b["dose_within"] * np.array([-1, 1, np.nan])
    pd.testing.assert_series_equal(fit.predict(new), pd.Series(expected, new.index, name="link"))
    np.testing.assert_allclose(np.sqrt(np.diag(fit.vcov(robust=True))), fit.refit["robust_se"])
    with pytest.raises(InputError, match="needs the column 'patient'"):
        fit.predict(new.drop(columns="patient"))


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_the_residuals_of_one_level_are_those_of_its_likelihood(visits, family):
    y = np.round(np.exp(visits["y"] / 3)) if family == "poisson" else (visits["y"] > 1).astype(float)
    fit = select(visits.assign(y=y), "y", predictors=["dose", "age"], family=family)
    mean = fit.fitted()
    logs = y * np.log(np.maximum(y, 1) / mean) if family == "poisson" else -np.log(1 - abs(y - mean))

    assert fit.residuals("response") @ visits["dose"] == pytest.approx(0, abs=1e-4)
    assert (fit.residuals() ** 2).sum() == pytest.approx(2 * logs.sum(), rel=1e-6)


def test_an_ordinal_response_has_a_chance_for_each_category(visits):
    visits["y"] = pd.qcut(visits["y"], [0, 0.2, 0.5, 1], labels=["low", "mid", "high"])

    chances = select(visits, "y", "patient", ["dose", "age"], family="ordinal").fitted()

    assert chances.mean().to_dict() == pytest.approx({"low": 0.2, "mid": 0.3, "high": 0.5}, abs=0.03)

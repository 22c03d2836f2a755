"""Fails unless the Python package gives the selection that the command wrote for pipelines/wages.yaml."""

import knockoffpipeline
import pandas as pd

wages = pd.read_csv("pipelines/data/males.csv", float_precision="round_trip")
predictors = ["exper", "union", "married", "health", "industry", "occupation", "school", "ethn"]
fit = knockoffpipeline.select(wages, response="wage", cluster="nr", predictors=predictors)
columns = ["level", "variable", "selected", "direction", "adjusted_p"]
stored = pd.read_csv("results/wages/selection.csv")
pd.testing.assert_frame_equal(fit.selection[columns].fillna(""), stored[columns].fillna(""), rtol=1e-6, atol=0)

import numpy as np
import pandas as pd
import pytest

from knockoffpipeline import InputError, select


def test_features_are_joined_by_name_or_taken_in_order_either_way_round(visits, genes):
    samples = visits[["patient", "age", "y"]].set_index(genes.index)
    fit = select(samples, "y", "patient", features=genes, transform="log")

    assert "TP53" in fit.selected["within"]
    for data, features in [
        (samples.rename_axis("sample").reset_index(), genes[::-1].T),
        (samples, genes.rename_axis("id").reset_index()[::-1]),
        (samples.reset_index(drop=True), genes.reset_index(drop=True)[::-1]),
        (samples, genes.reset_index(drop=True)),
    ]:
        other = select(data, "y", "patient", features=features, transform="log")
        pd.testing.assert_frame_equal(other.selection, fit.selection)
    np.testing.assert_allclose(fit.predict(samples[5:8], features=genes), fit.predict()[5:8])
    with pytest.raises(InputError, match="299 rows and the data frame has 300"):
        select(samples, "y", "patient", features=genes.to_numpy()[1:])

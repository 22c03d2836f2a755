"""Tables of libraries that the package does not depend on."""

import numpy as np
import pandas as pd
import pytest

from knockoffpipeline import select


def test_polars_and_arrow_frames_give_what_pandas_gives(visits):
    polars, arrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    order = ["placebo", "drug"]
    visits = visits.assign(arm=pd.Categorical(visits["arm"], order, ordered=True), patient=visits["patient"] + 2**62)
    visits["seen"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(300) % 7, "D")
    gappy = polars.Series([None, *visits["patient"][1:]])
    others = [
        polars.from_pandas(visits).with_columns(polars.col("arm").cast(str).cast(polars.Enum(order)), patient=gappy),
        arrow.Table.from_pandas(visits[1:], preserve_index=False).to_pandas(types_mapper=pd.ArrowDtype),
    ]

    expected = select(visits[1:], "y", "patient").selection

    for frame in others:
        pd.testing.assert_frame_equal(select(frame, "y", "patient").selection, expected)


def test_an_anndata_gives_the_features(visits, genes):
    anndata, sparse = pytest.importorskip("anndata"), pytest.importorskip("scipy.sparse")
    samples = visits[["patient", "age", "y"]].set_index(genes.index)
    both = anndata.AnnData(sparse.csr_matrix(genes.to_numpy()), samples, pd.DataFrame(index=genes.columns))

    fit = select(both.obs, "y", "patient", features=both)

    pd.testing.assert_frame_equal(fit.selection, select(samples, "y", "patient", features=genes).selection)

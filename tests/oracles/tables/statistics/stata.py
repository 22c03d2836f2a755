"""Writes Stata files beside this script with pandas, which has both byte orders and every type of number."""

import datetime
import pathlib
import struct

import numpy as np
import pandas as pd

HERE = pathlib.Path(__file__).parent
STAMP = datetime.datetime(2024, 1, 1)
FRAME = pd.DataFrame(
    {
        "id": np.array([1, 1, 2, 2], "int8"),
        "yy": [1.5, -0.25, np.nan, 1e30],
        "tiny": np.array([-127, 100, 0, 1], "int8"),
        "small": np.array([-32767, 32740, 0, 101], "int16"),
        "large": np.array([-2147483647, 2147483620, 0, 32741], "int32"),
        "single": np.array([0.1, np.nan, -99.9, 1e38], "float32"),
        "arm": pd.Categorical(["placebo", "high", None, "low"], ["placebo", "low", "high"]),
        "town": ["Bern", "Graz", "", "Bern"],
    }
)


def mend_long_texts(path: pathlib.Path, version: int) -> None:
    """pandas 1.5 writes the strLs of a big-endian file in the wrong order. These are the last column's, as `help dta` has them."""
    content = path.read_bytes()
    split, row_type = {117: (4, "I"), 118: (2, "Q"), 119: (3, "Q")}[version]
    for row in (1, 2):
        right = (8).to_bytes(split, "big") + row.to_bytes(8 - split, "big")
        start = content.index(b"<data>")
        content = content[:start] + content[start:].replace((8 + (row << 8 * split)).to_bytes(8, "big"), right)
        wrong, right = (b"GSO" + struct.pack(f"{order}I{row_type}BI", 8, row, 130, 5) for order in "<>")
        content = content.replace(wrong, right)
    path.write_bytes(content)


for version in (114, 117, 118, 119):
    for order in ("little", "big"):
        path = HERE / f"pandas-{version}-{order}.dta"
        FRAME.to_stata(
            path,
            write_index=False,
            version=version,
            byteorder=order,
            time_stamp=STAMP,
            variable_labels={"yy": "The score"},
            convert_strl=["town"] if version > 114 else None,
        )
        if version > 114 and order == "big":
            mend_long_texts(path, version)

PERIODS = {"week": "tw", "month": "tm", "quarter": "tq", "half": "th"}
STARTS = pd.to_datetime(["1959-07-02", "1970-01-01", "2010-07-02", "2011-01-01"])
OLD = FRAME[["id", "yy"]].assign(town=["Zürich", "Köln", "Köln", "Zürich"], **{name: STARTS for name in PERIODS})
OLD.to_stata(HERE / "periods.dta", write_index=False, version=114, time_stamp=STAMP, convert_dates=PERIODS)

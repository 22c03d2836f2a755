"""The tests run the real program, which must be the wheel's own or on the PATH."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def visits():
    """Five visits of 60 patients. dose acts within a patient, and age and arm between them."""
    rng = np.random.default_rng(1)
    patient = np.repeat(np.arange(60), 5)
    frame = pd.DataFrame({
        "patient": patient,
        "dose": rng.normal(size=300),
        "noise": rng.normal(size=300),
        "age": rng.normal(size=60)[patient],
        "arm": np.where(patient % 2, "drug", "placebo"),
    })
    effects = frame["dose"] + frame["age"] + 2 * (frame["arm"] == "drug")
    return frame.assign(y=effects + rng.normal(size=300) + 0.5 * rng.normal(size=60)[patient])


@pytest.fixture
def genes(visits):
    """The logarithm of the first is the dose of the visits."""
    logs = np.column_stack([visits["dose"], np.random.default_rng(3).normal(size=(300, 3))])
    return pd.DataFrame(np.exp(logs), [f"s{row}" for row in range(300)], ["TP53", "EGFR", "MYC", "KRAS"])


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """The folder for temporary files. Every test must leave it empty."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a shell script in the program's place."""

    def install(script: str) -> Path:
        path = tmp_path / "knockoff"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("KNOCKOFF_TOOL", str(path))
        return path

    return install

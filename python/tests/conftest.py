import json
import os
import subprocess
import sys
from pathlib import Path

import geopandas
import matplotlib
import pandas
import pytest

matplotlib.use("Agg")

ROOT = Path(__file__).resolve().parents[2]
SITES, REGION = ROOT / "data" / "synthetic-city.csv", ROOT / "data" / "synthetic-city.geojson"
# The native binary where it is named, and else the wheel's command.
COMMAND = [os.environ["CACHESCAPE"]] if "CACHESCAPE" in os.environ else [sys.executable, "-m", "cachescape"]


def command_line(*words):
    done = subprocess.run([*COMMAND, *map(str, words), "--format", "json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_same(result, rows):
    """Bit for bit. JSON has null for a blank, and text for infinity."""
    assert len(result) == len(rows) > 0
    assert result.columns == list(rows[0])
    for column in result.columns:
        ours = [None if value != value else value for value in result[column].tolist()]
        assert ours == [float("inf") if row[column] == "inf" else row[column] for row in rows], column


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def towers():
    return pandas.read_csv(SITES)


@pytest.fixture
def city():
    return geopandas.read_file(REGION)

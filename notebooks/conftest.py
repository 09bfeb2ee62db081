"""Under nbval, kernels start as they did when the notebooks were stored.

nbval skips images, so a cell also fails if a figure's data differ from those in figures/.
"""

import os
import tempfile
from pathlib import Path
from unittest import mock

import pytest

from reliabkit.notebook import DATA_VARIABLE
from tools.execution import ENVIRONMENT
from tools.figure_data import difference
from tools.notebooks import FIGURES

DRAWN = tempfile.TemporaryDirectory()


def pytest_unconfigure():
    DRAWN.cleanup()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    with mock.patch.dict(os.environ, {**ENVIRONMENT, DATA_VARIABLE: DRAWN.name}):
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        result = yield
    finally:
        tables = sorted(Path(DRAWN.name).iterdir())
        differences = [difference(table, FIGURES / table.name) for table in tables]
        for table in tables:
            table.unlink()
    if any(differences):
        pytest.fail("\n".join(filter(None, differences)), pytrace=False)
    return result

from pathlib import Path

import pytest

import reliabkit as rk


@pytest.fixture(scope="session")
def staged(thesis):
    """The thesis case in three stages."""
    return rk.campaign(thesis)


@pytest.fixture(scope="session")
def loop(root):
    return rk.load(root / "data/cooling_loop.toml")


@pytest.fixture(scope="session")
def case():
    """Loads a study or a campaign from cases/, by its folder and name."""
    return lambda name: rk.load(Path(__file__).parent / "cases" / f"{name}.toml")


@pytest.fixture(scope="session")
def tabled(thesis):
    """The thesis case in three stages, under the table rule."""
    return rk.campaign(thesis, rule="table")

import pytest

import reliabkit as rk


@pytest.fixture(scope="session")
def staged(thesis):
    """The thesis case in three stages."""
    return rk.campaign(thesis)


@pytest.fixture(scope="session")
def loop(root):
    return rk.load(root / "data/cooling_loop.toml")

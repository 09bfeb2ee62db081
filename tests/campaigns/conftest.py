from unittest import mock

import pytest

import reliabkit as rk
from reliabkit.planning.campaigns import planner


@pytest.fixture(scope="session")
def quick():
    """Designs on few draws: the risks still hold, at a cost some percent higher."""

    def design(study, **options):
        with mock.patch.object(planner, "_MOST_DRAWS", 24_000):
            return rk.campaign(study, **options)

    return design


@pytest.fixture(scope="session")
def staged(thesis):
    """The thesis case in three stages, designed in full."""
    return rk.campaign(thesis)


@pytest.fixture(scope="session")
def loop(root):
    return rk.load(root / "data/cooling_loop.toml")

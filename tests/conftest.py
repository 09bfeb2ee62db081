import os
import shutil
from pathlib import Path

import matplotlib
import pytest

import reliabkit as rk

ROOT = Path(__file__).parent.parent
# Not through the environment, which would also take the notebooks' figures away.
matplotlib.use("Agg")
os.environ.setdefault("RELIABKIT_PROGRESS", "0")


def pytest_addoption(parser):
    parser.addoption("--models", type=Path, help="folder with aralia/, aralia.csv and openpsa/")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def models(request):
    folder = request.config.getoption("--models")
    if folder is None:
        pytest.skip("needs third-party models: pass --models=FOLDER")
    return folder.resolve()


@pytest.fixture(scope="session")
def thesis():
    return rk.load(ROOT / "data/thesis.toml")


@pytest.fixture
def page():
    """A Chromium page whose requests beyond this machine are blocked, and listed in `outside`."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no browser: install Debian's chromium package")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.outside = []

        def block(route):
            page.outside.append(route.request.url)
            route.abort()

        page.route(lambda url: not url.startswith(("file:", "http://127.0.0.1:")), block)
        yield page
        browser.close()

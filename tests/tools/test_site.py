"""The built site, opened as files in a browser that has no network."""

import inspect
import re
import subprocess
import sys

import pytest

import reliabkit as rk
from tools.site import __main__ as builder


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Built by another process, since autodoc rewrites the signatures of what it imports."""
    folder = tmp_path_factory.mktemp("built")
    command = [sys.executable, "-m", "tools.site", "-o", folder]
    subprocess.run(command, cwd=builder.ROOT, check=True, timeout=600)
    return folder / "site"


def test_no_page_loads_anything_from_elsewhere(site):
    loads = re.compile(r"<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=.(?:https?:)?//")
    assert [
        page.name for page in site.rglob("*.html") if loads.search(page.read_text("utf-8"))
    ] == []


def test_every_notebook_and_figure_is_there(site, root):
    for notebook in root.glob("notebooks/**/*.ipynb"):
        shown = (site / notebook.relative_to(root).with_suffix(".html")).read_text("utf-8")
        images = re.findall(r'src="(?:\.\./)+_images/', shown)
        assert len(images) == notebook.read_text("utf-8").count('"image/png": "')
    gallery = (site / "gallery.html").read_text("utf-8")
    assert [each.name for each in root.glob("figures/*.png") if each.name not in gallery] == []


@pytest.mark.parametrize("module", ["", ".plot", ".demonstration", ".design", ".symbolic"])
def test_the_reference_has_every_public_name(site, module):
    shown = (site / "docs/api" / f"reliabkit{module}.html").read_text("utf-8")
    source = getattr(rk, module[1:]) if module else rk
    # A submodule has its own page, and its own case of this test.
    names = [name for name in source.__all__ if not inspect.ismodule(getattr(source, name))]
    assert [name for name in names if f'id="reliabkit{module}.{name}"' not in shown] == []


def test_formulas_are_typeset_offline(site, page):
    with_formulas = [
        path for path in site.glob("notebooks/*.html") if 'class="math' in path.read_text("utf-8")
    ]
    assert with_formulas
    for path in with_formulas:
        page.goto(path.as_uri())
        page.evaluate("MathJax.startup.promise.then(() => true)")
        assert page.locator("mjx-container svg").count() >= page.locator(".math").count()
        assert page.locator("[data-mjx-error]").count() == 0, path.name
    assert page.outside == []


def test_search_finds_a_guide_and_a_function(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=gamma_from_fleet")
    results = page.locator("#search-results")
    results.get_by_role("link", name="Choosing a prior").wait_for()
    results.get_by_role("link", name="reliabkit.gamma_from_fleet").click()
    assert "empirical-Bayes" in page.locator("dt:target + dd").inner_text()
    assert page.outside == []


def test_a_broken_link_fails_the_build_and_keeps_the_old_site(tmp_path, monkeypatch, capfd):
    def gather(source):
        source.mkdir()
        (source / "index.md").write_text("# Home\n\n[Gone](gone.md)\n")

    monkeypatch.setattr(builder, "gather", gather)
    (tmp_path / "index.html").write_text("old")
    assert builder.build(tmp_path) != 0
    assert "gone.md" in capfd.readouterr().err
    assert (tmp_path / "index.html").read_text() == "old"

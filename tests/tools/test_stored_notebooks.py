"""What nbval cannot see: it passes a notebook that has no outputs, and ignores every image."""

import ast
import re

import pytest

from tools.execution import defaults, read, tags
from tools.notebooks import FIGURES, NOTEBOOKS, ROOT, stored

PATHS = stored()
LOCAL_PATH = re.compile(r"(?<![\w.:/+])/(home|Users|root|work|tmp|usr|var|opt)/|\b[A-Z]:\\\\\w+\\")
each_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def code(path):
    return [cell for cell in read(path).cells if cell.cell_type == "code"]


@each_notebook
def test_it_is_stored_executed_from_top_to_bottom(path):
    cells = code(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@each_notebook
def test_it_is_small_and_holds_no_path_or_time(path):
    text = path.read_text(encoding="utf-8")
    assert len(text) < 500_000
    assert not LOCAL_PATH.search(text)
    assert "site-packages" not in text
    assert all(set(cell.metadata) <= {"tags", "jupyter"} for cell in read(path).cells)


@each_notebook
def test_it_opens_with_a_title_and_closes_in_prose(path):
    cells = read(path).cells
    assert cells[0].cell_type == "markdown"
    assert cells[-1].cell_type == "markdown" or "say(" in cells[-1].source
    assert cells[0].source.startswith("# ")


@each_notebook
def test_each_parameter_is_used(path):
    values = {name: ast.literal_eval(text) for name, text in defaults(read(path)).items()}
    assert values["figures"] is None and values["language"] == "en"
    statements = [
        statement
        for cell in code(path)
        for statement in ast.parse(re.sub(r"(?m)^%.*", "", cell.source)).body
    ]
    used = {
        node.id
        for statement in statements
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    }
    assert set(values) <= used


@each_notebook
def test_each_slider_updates_on_release_and_has_a_still_twin(path):
    drawn = False
    for cell in code(path):
        drawn |= any("image/png" in output.get("data", {}) for output in cell.outputs)
        if "interact(" in cell.source:
            assert drawn and "nbval-ignore-output" in tags(cell)
            assert cell.source.count("Slider(") <= cell.source.count("continuous_update=False")


@each_notebook
def test_its_links_and_figures_exist(path):
    for cell in read(path).cells:
        if cell.cell_type == "markdown":
            for link in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", cell.source):
                assert (path.parent / link).exists()
        for name in re.findall(r'\bshow\([^"]*"([\w.-]+)", figures', cell.source):
            assert all((FIGURES / f"{name}.{kind}").is_file() for kind in ("pdf", "png", "csv"))


def test_the_map_and_the_manual_list_every_notebook():
    research = sorted(NOTEBOOKS.glob("*.ipynb"))[1:]
    for page in (NOTEBOOKS / "00_start_here.ipynb", ROOT / "docs/notebooks.md"):
        text = page.read_text(encoding="utf-8")
        assert [path.name for path in research if path.name not in text] == []
        assert "course/" in text


def test_each_thesis_figure_is_found_by_its_number():
    for number in (3.1, 3.2, 4.1, 4.2, 4.3, 4.4, 4.5, 4.6):
        assert {p.suffix for p in FIGURES.glob(f"thesis_{number}_*")} == {".pdf", ".png", ".csv"}

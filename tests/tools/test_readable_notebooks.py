"""The research notebooks show their maths, and fold away what only draws or words it."""

import ast
import re

import pytest

from tools.execution import read, tags
from tools.notebooks import NOTEBOOKS

READ_FOR_THEIR_MATHS = sorted([*NOTEBOOKS.glob("0?_*.ipynb"), *NOTEBOOKS.glob("2[05-7]_*.ipynb")])
each_notebook = pytest.mark.parametrize("path", READ_FOR_THEIR_MATHS, ids=lambda path: path.stem)
PRESENTATION = {
    *("plt", "sns", "ax", "ipywidgets", "display", "print", "plot"),
    *("figures", "language", "context", "titles", "width", "labels"),
}
MATHS = re.compile(r"(numpy|scipy|sympy|pandas|reliabkit|reliabkit\.(symbolic|demonstration))$")


def cells(path, *, folded):
    code = (cell for cell in read(path).cells if cell.cell_type == "code")
    return [cell for cell in code if ("hide-input" in tags(cell)) == folded]


def helpers(path):
    """What is imported from elsewhere than the maths libraries, or defined out of sight."""
    names = set()
    for cell in cells(path, folded=True) + cells(path, folded=False):
        for node in ast.parse(cell.source).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                for each in node.names:
                    source = getattr(node, "module", each.name)
                    if not MATHS.match(source) or each.name == "notebook":
                        names.add(each.asname or each.name)
            elif isinstance(node, ast.FunctionDef) and "hide-input" in tags(cell):
                names.add(node.name)
    return names


def names_in(statement):
    return {getattr(node, "id", getattr(node, "attr", None)) for node in ast.walk(statement)}


def scaffolding_share(path):
    """Of the visible lines. A whole statement counts if any part of it imports, draws or words."""
    lines, scaffolding, marks = 0, 0, PRESENTATION | helpers(path)
    for cell in cells(path, folded=False):
        for statement in ast.parse(cell.source).body:
            own = cell.source.splitlines()[statement.lineno - 1 : statement.end_lineno]
            count = sum(bool(line.strip()) for line in own)
            lines += count
            if isinstance(statement, ast.Import | ast.ImportFrom) or names_in(statement) & marks:
                scaffolding += count
    return scaffolding / lines


@each_notebook
def test_scaffolding_is_under_a_quarter_of_the_visible_code(path):
    assert scaffolding_share(path) < 0.25


@each_notebook
def test_no_visible_cell_passes_twenty_lines(path):
    assert [c.source for c in cells(path, folded=False) if len(c.source.splitlines()) > 20] == []


@each_notebook
def test_visible_cells_call_no_helper(path):
    called = set()
    for cell in cells(path, folded=False):
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Call):
                called.add(ast.unparse(node.func).partition(".")[0])
    assert called & helpers(path) == set()


@each_notebook
def test_it_has_equations_and_visible_checks_and_jupyterlab_folds_the_rest(path):
    prose = "".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    assert prose.count("$$") >= 4
    shown = [ast.parse(cell.source) for cell in cells(path, folded=False) if cell.outputs]
    # Statements that surely run, and not words in a comment or a branch. nbval then runs them.
    claims = [node.test for tree in shown for node in tree.body if isinstance(node, ast.Assert)]
    assert any(isinstance(node, ast.Name) for claim in claims for node in ast.walk(claim))
    assert all(cell.metadata.jupyter.source_hidden for cell in cells(path, folded=True))


def test_the_case_studys_own_lines_give_the_thesiss_plan_without_the_folded_cells():
    names = {}
    for cell in cells(NOTEBOOKS / "01_case_study.ipynb", folded=False):
        if "study" not in names_in(ast.parse(cell.source)):
            exec(cell.source, names)
    assert list(names["n"]) == [13, 6, 0, 0]

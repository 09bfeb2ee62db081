import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import reliabkit as rk
from tools import handouts
from tools.course import COURSE, LESSONS, selfcheck
from tools.execution import read, tags

CHECK = re.compile(r"^(\w+) = (Self|Code)Check\(", re.MULTILINE)
RUN_EACH = """
import json, pathlib
import matplotlib.pyplot as plt
import reliabkit
print(reliabkit.__file__)
plt.show = lambda: plt.close("all")
for path in sorted(pathlib.Path().glob("*.ipynb")):
    names = {}
    for cell in json.loads(path.read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
"""
each_lesson = pytest.mark.parametrize("lesson", LESSONS.values(), ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    target = tmp_path_factory.mktemp("class") / "handouts"
    assert handouts.main(["-o", str(target)]) == 0
    return target


def sources(cells):
    return "\n".join(cell.source for cell in cells)


def readable(cells):
    """All that a student can read, but for the pictures, the keys and the years of citations."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    shown = [output.get("text") or output.data.get("text/plain", "") for output in outputs]
    return re.sub(r"\b[0-9a-f]{8}\b|\(20\d\d\)", "", "\n".join([sources(cells), *shown]))


def answers_in(cells):
    """The numerical answers that stand in these cells, to three digits or as a fraction."""
    text = readable(cells)
    written = re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?%?", text.replace("{,}", ","))
    numbers = [n for n in written if len(re.sub(r"\D", "", n).lstrip("0")) >= 3]
    numbers += re.findall(r"\b\d+ ?/ ?\d+\b", text)
    keys = re.findall(r'SelfCheck\(\s*"(\w+)"(?:\)|,\s*slips)', sources(cells))
    return {n for key in keys for n in numbers if selfcheck.SelfCheck(key).accepts(n)}


def test_every_lesson_is_handed_out(folder):
    lessons = [
        p for p in COURSE.glob("*.ipynb") if re.match(r"# Lesson\b", read(p).cells[0].source)
    ]
    copies = {path.name for path in folder.glob("*.ipynb")}
    assert copies == {path.name for path in lessons}
    assert set("12345678") == {name[0] for name in copies}


@each_lesson
def test_a_copy_holds_no_answer(folder, lesson):
    whole, copy = read(lesson).cells, read(folder / lesson.name).cells
    assert answers_in(whole), "the search finds the answers where they are"
    assert answers_in(copy) == set()
    assert "**Solution" not in sources(copy) and ".accepts(" not in sources(copy)
    assert not any(cell.source in sources(copy) for cell in whole if "solution" in tags(cell))


@each_lesson
def test_a_copy_has_no_assertion_and_says_how_to_start(folder, lesson):
    copy = read(folder / lesson.name)
    nbformat.validate(copy)
    code = [cell for cell in copy.cells if cell.cell_type == "code"]
    assert not any(isinstance(n, ast.Assert) for c in code for n in ast.walk(ast.parse(c.source)))
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert handouts.INSTALL in copy.cells[1].source
    for part in ("## Learning goals", "## Summary", "interact("):
        assert part in sources(copy.cells)
    for link in re.findall(r"\]\(([\w./-]+\.\w+)\)", sources(copy.cells)):
        assert (folder / link).is_file()


@each_lesson
def test_each_exercise_has_a_hint_a_check_and_a_solution_that_passes_it(folder, lesson):
    exercises = sources(read(folder / lesson.name).cells).split("### Exercise")[1:]
    solved = sources(read(lesson).cells).split("### Exercise")[1:]
    assert len(exercises) >= 3 and any("return ..." in text for text in exercises)
    for exercise, solution in zip(exercises, solved, strict=True):
        checks = CHECK.findall(exercise)
        assert checks and "<summary>Hint</summary>" in exercise and "**Solution" in solution
        for name, kind in checks:
            assert f"{name}.check(" in exercise and f"{name}.accepts(" in solution
            assert ("return ..." if kind == "Code" else f"{name}.check(None)") in exercise


def test_the_copies_run_away_from_the_checkout_on_the_package_beside_them(folder, tmp_path):
    with zipfile.ZipFile(folder / handouts.PACKAGE) as archive:
        archive.extractall(tmp_path)
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text("utf-8"))["project"]
    assert "notebook" in project["optional-dependencies"]
    assert all((tmp_path / n).is_file() for n in (project["readme"], *project["license-files"]))
    done = subprocess.run(
        [sys.executable, "-c", RUN_EACH],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(tmp_path), "MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(tmp_path)) and "Traceback" not in done.stdout
    kinds = [kind for p in LESSONS.values() for _, kind in CHECK.findall(sources(read(p).cells))]
    assert done.stdout.count("Put your answer") == kinds.count("Self")
    assert done.stdout.count("Write your code") == kinds.count("Code")


def test_a_french_copy_is_french_from_its_prose_to_its_outputs(tmp_path, capsys):
    assert handouts.main(["-o", str(tmp_path), "--language", "fr", "--lessons", "3", "7"]) == 0
    assert "in English: lesson 7" in capsys.readouterr().out
    cells = read(tmp_path / LESSONS[3].name).cells
    text = readable(cells)
    for part in ("Avant de commencer", "modèle de langage", 'language = "fr"', "0,375", "Mettez"):
        assert part in text
    assert "**Solution" not in text and "Put your" not in text and 'language = "en"' not in text
    assert ".ipynb)" not in text, "no link leads to a lesson that was not handed out"
    assert (tmp_path / "data/bridge.toml").is_file()


def test_a_second_run_gives_the_same_bytes(folder, tmp_path):
    assert handouts.main(["-o", str(tmp_path)]) == 0
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        assert path.read_bytes() == (folder / path.relative_to(tmp_path)).read_bytes()


@pytest.mark.parametrize(
    ("source", "kept"),
    [
        ("x = 1\nassert x == (\n    1\n)\nx  # shown", "x = 1\nx  # shown"),
        ("for x in xs:\n    assert x\n    print(x)", "for x in xs:\n    print(x)"),
        ("if same:\n    for x in xs:\n        assert x\nxs", "xs"),
        ("print('assert é')\nassert 'é'  # why", "print('assert é')"),
        ("assert x", ""),
        ("%time x", "%time x"),
    ],
)
def test_assertions_go_and_the_rest_stays(source, kept):
    assert handouts.without_assertions(source) == kept


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_markdown_cell("**Solution.** 42"), "lacks the tag"),
        (new_code_cell("assert rate.accepts(42)"), "lacks the tag"),
        (new_code_cell("x = 1; assert x"), "a line of its own"),
        (new_code_cell("assert x; y = 1"), "a line of its own"),
        (new_code_cell("def check(x):\n    assert x"), "only assertions"),
        (new_code_cell("%time x\nassert x"), "not plain Python"),
        (new_code_cell('data_file("printed/none.csv")'), "does not exist"),
    ],
)
def test_a_lesson_that_cannot_be_handed_out_is_refused_by_name(cell, message):
    tagged = new_markdown_cell("43", metadata={"tags": ["solution"]})
    for cells, expected in [([cell], "no cell is tagged"), ([cell, tagged], message)]:
        with pytest.raises(rk.InputError, match=f"lesson.ipynb.*{expected}"):
            handouts.handout(new_notebook(cells=cells), "lesson.ipynb")


def test_the_lessons_themselves_are_never_overwritten(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(handouts, "COURSE", tmp_path.resolve())
    assert handouts.main(["-o", str(tmp_path)]) == 2
    assert "replace the lessons" in capsys.readouterr().err

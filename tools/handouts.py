"""Write the students' copies of the lessons: `python -m tools.handouts [-o FOLDER]`.

A copy is the lesson without its cells tagged `solution`, and without its assertions. The folder
holds every file that the lessons read or link to, and the package, so it can be handed out alone.
"""

import argparse
import ast
import io
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from reliabkit.common.errors import InputError, located
from tools.execution import read, tags
from tools.notebooks import COURSE, ROOT, publish

LESSONS = sorted(COURSE.glob("*.ipynb"))
PACKAGE = "reliabkit.zip"
INSTALL = f'python -m pip install "./{PACKAGE}[notebook]"'
START = f"""\
**Before you start.** Keep this notebook in its folder. With Python 3.11 or later, and best in a \
virtual environment, open a terminal there, install once, and start Jupyter:

```sh
{INSTALL}
jupyter lab
```

Choose *Run > Run All Cells* first, and again whenever you reopen the notebook: the sliders and \
the exercises need the cells above them. Shift+Enter runs one cell. In the code, `say` shows a \
sentence, `show` a figure, and `words` picks an English or a French label. Code that only draws \
is folded, and a click opens it."""
_OUTSIDE = re.compile(r"(?:\.\./)+((?:data|docs)/(?:[\w-]+/)*[\w-]+\.\w+)")


def handout(lesson: Path) -> dict[str, bytes]:
    """The student's notebook and the files that it needs, by their paths in the folder."""
    notebook = read(lesson)
    files: dict[str, bytes] = {}
    with located(lesson.name):
        cells = _without_solutions(notebook.cells)
        for cell in cells:
            files |= _files_used(cell.source)
            cell.source = _OUTSIDE.sub(r"\1", cell.source)
            if cell.cell_type == "code":
                cell.source = without_assertions(cell.source)
            if "hide-input" in tags(cell):
                cell.metadata["jupyter"] = {"source_hidden": True}
    start = nbformat.v4.new_markdown_cell(START, id="start")  # type: ignore[no-untyped-call]
    notebook.cells = [cell for cell in (*cells[:1], start, *cells[1:]) if cell.source]
    _renumber(notebook.cells)
    text = nbformat.writes(notebook) + "\n"  # type: ignore[no-untyped-call]
    return {lesson.name: text.encode(), **files}


def _without_solutions(cells: Sequence[NotebookNode]) -> list[NotebookNode]:
    kept = [cell for cell in cells if "solution" not in tags(cell)]
    if len(kept) == len(cells):
        raise InputError("no cell is tagged `solution`, so none would be left out")
    for cell in kept:
        if cell.source.startswith("**Solution") or ".accepts(" in cell.source:
            raise InputError(f"the cell {cell.source[:40]!r} lacks the tag `solution`")
    return kept


def _files_used(source: str) -> dict[str, bytes]:
    names = _OUTSIDE.findall(source)
    for name in names:
        if not (ROOT / name).is_file():
            raise InputError(f"it uses {name}, which does not exist")
    return {name: (ROOT / name).read_bytes() for name in names}


def without_assertions(source: str) -> str:
    """Assertions guard the lesson's own numbers, and would stop a student who changes one."""
    if not re.search(r"\bassert\b", source):
        return source
    try:
        tree = ast.parse(source)
    except SyntaxError as error:
        raise InputError(f"the cell {source[:40]!r} is not plain Python: {error.msg}") from None
    lines = source.split("\n")
    for check in sorted(_checks(tree), key=lambda node: -node.lineno):
        first, last = check.lineno - 1, check.end_lineno or check.lineno
        before = lines[first].encode()[: check.col_offset]
        after = lines[last - 1].encode()[check.end_col_offset :]
        if before.strip() or after.strip().startswith(b";"):
            raise InputError(f"give this assertion a line of its own: {lines[first].strip()}")
        del lines[first:last]
    shorter = re.sub(r"\n{4,}", "\n\n\n", "\n".join(lines)).strip("\n")
    try:
        ast.parse(shorter)
    except SyntaxError:
        raise InputError(f"a block of the cell {source[:40]!r} holds only assertions") from None
    return shorter


def _checks(node: ast.AST) -> Iterator[ast.stmt]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt) and _only_asserts(child):
            yield child
        else:
            yield from _checks(child)


def _only_asserts(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.If | ast.For):
        return all(map(_only_asserts, statement.body + statement.orelse))
    return isinstance(statement, ast.Assert)


def _renumber(cells: Sequence[NotebookNode]) -> None:
    for count, cell in enumerate((c for c in cells if c.cell_type == "code"), start=1):
        for holder in (cell, *cell.outputs):
            if holder.get("execution_count"):
                holder.execution_count = count


def package() -> bytes:
    """The package's source as pip takes it, so that students get the version that fits."""
    paths = [ROOT / name for name in ("pyproject.toml", "README.md", "LICENSE")]
    paths += sorted((ROOT / "reliabkit").rglob("*"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in paths:
            name = path.relative_to(ROOT)
            if path.is_file() and not any(part.startswith((".", "__pyc")) for part in name.parts):
                entry = zipfile.ZipInfo(name.as_posix())  # Undated, so that the bytes repeat.
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.handouts", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "handouts", metavar="FOLDER")
    folder = parser.parse_args(arguments).output
    try:
        if folder.resolve() == COURSE:
            raise InputError(f"{folder}: the copies would replace the lessons themselves")
        files = {"selfcheck.py": (COURSE / "selfcheck.py").read_bytes(), PACKAGE: package()}
        for lesson in LESSONS:
            files |= handout(lesson)
        publish({folder / name: content for name, content in files.items()})
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"{len(LESSONS)} lessons without their solutions are in {folder}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Write the students' copies of the lessons: `python -m tools.handouts [-o FOLDER]`.

A copy is the lesson without its cells tagged `solution`, and without its assertions. The folder
holds every file that the lessons read or link to, and the package, so it can be handed out alone.
With a list of students, each gets such a folder, and homework with their own numbers.
"""

import argparse
import ast
import io
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from nbformat import NotebookNode

from reliabkit.common.display import counted
from reliabkit.common.errors import InputError, located
from tools import assignments
from tools.course import COURSE, LESSONS, french_file, homework, speaking, wording
from tools.execution import CELL_SECONDS, NotebookError, read, tags
from tools.notebooks import ROOT, publish, run_all
from tools.students import RECORD, enrol, read_list, read_record, record_of

MODULES = ("lesson.py", "selfcheck.py", "wording.py", "fr/phrases.toml")
PACKAGE = "reliabkit.zip"
INSTALL = f'python -m pip install "./{PACKAGE}[notebook]"'
_LINKED = re.compile(r"\.\./\.\./((?:data|docs)/(?:[\w-]+/)*[\w-]+\.\w+)")
_READ = re.compile(r'data_file\("([^"]+)"\)')
_LESSON_LINK = re.compile(r"\[([^]]*)\]\((\d+_\w+\.ipynb)\)")
_FINDS_ITS_FOLDER = re.compile(
    r"^(import sys|sys\.path\.append\(.*)\n|(?<=interact, )locate, ", re.M
)


def _how_to_start() -> str:
    return wording.tr(
        "**Before you start.** Keep this notebook in its folder. With Python 3.11 or later, and "
        "best in a virtual environment, open a terminal there, install once, and start Jupyter:\n\n"
        "```sh\n{}\njupyter lab\n```\n\n"
        "Choose *Run > Run All Cells* first, and again whenever you reopen the notebook: the "
        "sliders and the exercises need the cells above them. Shift+Enter runs one cell. In the "
        "code, `say` shows a sentence and `show` a figure, while `tr`, `translated` and `words` "
        "put text into the lesson's language. Code that only draws is folded, and a click opens "
        "it.",
        INSTALL,
    )


def handout(notebook: NotebookNode, name: str, *, solutions: bool = False) -> dict[str, bytes]:
    """The student's notebook and the files that it needs, by their paths in the folder."""
    files: dict[str, bytes] = {}
    with located(name):
        cells = notebook.cells if solutions else _without_solutions(notebook.cells)
        for cell in cells:
            files |= _files_used(cell.source)
            cell.source = _LINKED.sub(r"\1", cell.source)
            if cell.cell_type == "code":
                cell.source = without_assertions(_FINDS_ITS_FOLDER.sub("", cell.source))
            if "hide-input" in tags(cell):
                cell.metadata["jupyter"] = {"source_hidden": True}
    start = assignments.v4.new_markdown_cell(_how_to_start(), id="start")
    notebook.cells = [cell for cell in (*cells[:1], start, *cells[1:]) if cell.source]
    _renumber(notebook.cells)
    return {name: f"{assignments.v4.writes(notebook)}\n".encode(), **files}


def _in_french(lessons: Sequence[Path]) -> dict[Path, NotebookNode]:
    """Those that have a translation, run again so that their outputs are French too."""
    paths = [lesson for lesson in lessons if french_file(lesson).is_file()]
    notebooks = {}
    for path, content in run_all(paths, {"language": "fr"}, 2, CELL_SECONDS)[0].items():
        notebook = notebooks[path] = assignments.v4.reads(content.decode())
        notebook.cells = [c for c in notebook.cells if "injected-parameters" not in tags(c)]
        for cell in notebook.cells:
            if "parameters" in tags(cell):
                cell.source = cell.source.replace('language = "en"', 'language = "fr"')
    return notebooks


def course_files(numbers: Sequence[int], language: str, *, solutions: bool) -> dict[str, bytes]:
    lessons = [LESSONS[number] for number in numbers]
    french = _in_french(lessons) if language == "fr" else {}
    files = {name: (COURSE / name).read_bytes() for name in MODULES} | {PACKAGE: package()}
    present = {lesson.name for lesson in lessons}
    for lesson in lessons:
        notebook = french.get(lesson) or read(lesson)
        for cell in notebook.cells:
            cell.source = _LESSON_LINK.sub(lambda m: m[0] if m[2] in present else m[1], cell.source)
        with speaking("fr" if lesson in french else "en"):
            files |= handout(notebook, lesson.name, solutions=solutions)
    return files


def class_files(options: argparse.Namespace) -> dict[str, bytes]:
    """A folder for each student. Numbers once given are kept, and so is homework that is there."""
    folder, listed = options.output, read_list(options.students)
    students = read_record(folder) if (folder / RECORD).exists() else []
    shared = course_files(options.lessons, options.language, solutions=False)
    files: dict[str, bytes] = {}
    for name, id_ in listed:
        student = enrol(students, name, id_)
        student.language = options.language
        files |= {f"{student.folder}/{path}": content for path, content in shared.items()}
        for lesson in filter(homework.EXERCISES.get, options.lessons):
            student.homework.setdefault(
                str(lesson), assignments.draw(student, lesson, options.seed)
            )
            path = f"{student.folder}/{assignments.file_name(lesson)}"
            if not (folder / path).exists():
                with speaking(options.language):
                    files[path] = assignments.blank_copy(student, lesson)
    return {RECORD: record_of(students)} | files


def _without_solutions(cells: Sequence[NotebookNode]) -> list[NotebookNode]:
    kept = [cell for cell in cells if "solution" not in tags(cell)]
    if len(kept) == len(cells):
        raise InputError("no cell is tagged `solution`, so none would be left out")
    for cell in kept:
        if cell.source.startswith("**Solution") or ".accepts(" in cell.source:
            raise InputError(f"the cell {cell.source[:40]!r} lacks the tag `solution`")
    return kept


def _files_used(source: str) -> dict[str, bytes]:
    names = [*_LINKED.findall(source), *(f"data/{name}" for name in _READ.findall(source))]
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.handouts", description=__doc__)
    add = parser.add_argument
    add("-o", "--output", type=Path, default=ROOT / "handouts", metavar="FOLDER")
    add("--language", choices=["en", "fr"], default="en")
    add("--lessons", type=int, nargs="+", choices=LESSONS, default=list(LESSONS), metavar="N")
    add("--seed", type=int, default=0, help="another seed gives a new folder other numbers")
    for_whom = parser.add_mutually_exclusive_group().add_argument
    for_whom("--students", type=Path, metavar="LIST.csv", help="with a column `name` or `nom`")
    for_whom("--solutions", action="store_true", help="keep the solutions, for the teacher")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    folder, options.lessons = options.output, sorted(set(options.lessons))
    try:
        if folder.resolve() == COURSE:
            raise InputError(f"{folder}: the copies would replace the lessons themselves")
        if options.students:
            files = class_files(options)
        else:
            files = course_files(options.lessons, options.language, solutions=options.solutions)
        publish({folder / name: content for name, content in files.items()})
    except (InputError, NotebookError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    lessons = counted(len(options.lessons), "lesson")
    print(f"{folder} holds {lessons}, {'with' if options.solutions else 'without'} the solutions.")
    english = [str(n) for n in options.lessons if not french_file(LESSONS[n]).is_file()]
    if options.language == "fr" and english:
        print(f"Not translated, and so in English: lesson {', '.join(english)}.")
    if options.students:
        print(f"Give each student their own folder. Keep {RECORD}: marking needs it.")
    return 0


if __name__ == "__main__":
    sys.exit(main())

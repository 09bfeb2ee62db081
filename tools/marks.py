"""Mark the homework that came back: `python -m tools.marks FOLDER -o MARKS.csv`.

This runs the students' code, with all your rights. docs/teaching.md says how to confine it.
"""

import argparse
import csv
import io
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from unittest import mock

from nbformat import NotebookNode

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from tools import assignments
from tools.assignments import tr, v4
from tools.course import COURSE, homework, selfcheck, speaking
from tools.execution import ENVIRONMENT, KERNEL
from tools.handouts import MODULES
from tools.kernel import WakefulManager
from tools.notebooks import publish
from tools.students import RECORD, Student, read_record

try:
    from nbgrader.preprocessors import Execute
    from nbgrader.utils import determine_grade
except ModuleNotFoundError:
    sys.exit("error: marking needs nbgrader: python -m pip install nbgrader")

_LONGEST_REMARK = 500
_STYLE = "body{font-family:sans-serif;max-width:45em;margin:2em auto;padding:0 1em;line-height:1.5}"


@dataclass(frozen=True)
class Mark:
    question: assignments.Question
    points: int
    out_of: int
    remarks: list[str]


@dataclass(frozen=True)
class Marked:
    """One notebook. `faults` are what the teacher should look at before trusting its marks."""

    lesson: int
    marks: list[Mark]
    faults: list[str]


class _Marker(Execute):  # type: ignore[misc]
    """Keeps little of what a cell shows, since a loop that prints would fill the memory."""

    def output(self, outs: list[Any], msg: Any, display_id: str, cell_index: int) -> Any:
        kind = msg["msg_type"]
        # nbgrader would fail a right answer for a warning on stderr.
        is_verdict = kind == "stream" and msg["content"]["name"] == "stdout"
        if is_verdict:
            msg["content"]["text"] = msg["content"]["text"][-10 * _LONGEST_REMARK :]
            del outs[:-10]
        if is_verdict or kind == "error":
            return super().output(outs, msg, display_id, cell_index)
        return None


def _run(cells: list[NotebookNode], timeout: int) -> bool:
    """Run the cells in an empty folder, and say whether the kernel lasted to the end."""
    notebook = v4.new_notebook(metadata={"kernelspec": KERNEL})
    notebook.cells = cells
    marker = _Marker(
        timeout=timeout,
        kernel_manager_class=WakefulManager,
        shutdown_kernel="immediate",
        raise_on_iopub_timeout=False,
        extra_arguments=["--log-level=CRITICAL", "--HistoryManager.enabled=False"],
    )
    marker.log.setLevel("CRITICAL")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        mock.patch.dict(os.environ, ENVIRONMENT),
    ):
        Path(scratch, "fr").mkdir()
        for name in MODULES:
            shutil.copy(COURSE / name, Path(scratch, name))
        try:
            marker.preprocess(notebook, {"metadata": {"path": scratch}})
        except RuntimeError as error:
            if not any(cell.execution_count for cell in cells):
                raise InputError(f"the kernel does not start: {error}") from None
            return False
    return True


def _returned(path: Path) -> tuple[list[tuple[object, str]], object]:
    """The id and the code of each cell, and whose copy it is. Stored outputs count for nothing."""
    notebook = json.loads(path.read_bytes())
    code = [
        (cell.get("metadata", {}).get("nbgrader", {}).get("grade_id"), "".join(cell["source"]))
        for cell in notebook["cells"]
        if cell["cell_type"] == "code"
    ]
    owner = notebook.get("metadata", {}).get("homework", {}).get("student")
    return [(name, source.encode(errors="replace").decode()) for name, source in code], owner


def _trouble(cell: NotebookNode, timeout: int) -> str:
    errors = {out.ename: out.evalue for out in cell.outputs if out.output_type == "error"}
    if "CellTimeoutError" in errors:
        return tr("The code was stopped after {} s: look for a loop that never ends.", timeout)
    return " ".join(tr("The code raised {}.", f"{name}: {why}") for name, why in errors.items())


def _mark(test: NotebookNode, timeout: int) -> tuple[int, str]:
    lines = "".join(out.text for out in test.outputs if out.output_type == "stream")
    _, reached, verdict = lines.rpartition(selfcheck.VERDICT)
    # nbgrader gives full points to a test with no output, and so to one that never ran.
    if not reached:
        return 0, _trouble(test, timeout) or tr("This answer could not be tested.")
    return round(determine_grade(test)[0] or 0), verdict.strip()


def mark_notebook(folder: Path, student: Student, lesson: int, timeout: int) -> Marked:
    asked = list(assignments.questions(student, lesson))
    path = folder / student.folder / assignments.file_name(lesson)
    faults = [
        tr("{} was not marked: only {} is.", other.name, path.name)
        for other in sorted(path.parent.glob(f"*{path.stem}*.ipynb"))
        if other != path
    ]
    try:
        code, owner = _returned(path)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        missing = isinstance(error, FileNotFoundError)
        fault = tr("{} is missing.", path.name) if missing else tr("{} is damaged.", path.name)
        return Marked(lesson, [Mark(q, 0, e.points, []) for e, q in asked], [fault, *faults])
    if owner not in (None, student.folder):
        faults.append(tr("{} is a copy that was made for {}.", path.name, str(owner)[:60]))

    own = [v4.new_code_cell(source) for _, source in code]
    tests = [assignments.grading_cell(*each, student.language) for each in asked]
    if not _run([assignments.setup_cell(student.language), *own, *tests], timeout):
        faults.append(tr("Python itself stopped while {} was running.", path.name))
    troubles = [(name, _trouble(c, timeout)) for (name, _), c in zip(code, own, strict=True)]
    marks = []
    for (exercise, question), test in zip(asked, tests, strict=True):
        points, verdict = _mark(test, timeout)
        remarks = [text for name, text in troubles if name == exercise.name] + [verdict]
        marks.append(Mark(question, points, exercise.points, _short(remarks)))
    every = [text for _, text in troubles] + [_trouble(t, timeout) for t in tests if _timed_out(t)]
    return Marked(lesson, marks, faults + _short(every)[:3])


def _timed_out(cell: NotebookNode) -> bool:
    return any(output.get("ename") == "CellTimeoutError" for output in cell.outputs)


def _short(remarks: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(text[:_LONGEST_REMARK] for text in remarks if text))


def _total(notebooks: Sequence[Marked]) -> tuple[int, int]:
    marks = [mark for notebook in notebooks for mark in notebook.marks]
    return sum(mark.points for mark in marks), sum(mark.out_of for mark in marks)


def feedback(student: Student, notebooks: Sequence[Marked]) -> bytes:
    parts = [("h1", student.name), ("p", tr("Total: {} out of {}", *_total(notebooks)))]
    for notebook in notebooks:
        parts.append(("h2", tr("Homework {}: {} out of {}", notebook.lesson, *_total([notebook]))))
        told = {remark for mark in notebook.marks for remark in mark.remarks}
        parts += [("p", fault) for fault in notebook.faults if fault not in told]
        for number, mark in enumerate(notebook.marks, start=1):
            parts.append(("h3", tr("Exercise {}: {} out of {}", number, mark.points, mark.out_of)))
            parts += [("blockquote", mark.question.text), *(("p", text) for text in mark.remarks)]
            if not mark.points and isinstance(mark.question, homework.Number):
                parts.append(("p", tr("The answer is {:,.6g}.", mark.question.answer)))
    body = "\n".join(f"<{tag}>{escape(text)}</{tag}>" for tag, text in parts)
    head = f'<meta charset="utf-8"><title>{escape(student.name)}</title><style>{_STYLE}</style>'
    page = f'<!DOCTYPE html>\n<html lang="{escape(student.language)}">\n{head}\n{body}\n</html>\n'
    return page.encode(errors="replace")


def _as_text(cell: str) -> str:
    """A spreadsheet would read `=1+1` as a formula, and `007` or `3/4` as a number or a date."""
    return cell if not cell or cell[0].isalpha() else f"'{cell}"


def sheet(results: Sequence[tuple[Student, list[Marked]]]) -> bytes:
    rows, exercises = [], set()
    for student, notebooks in results:
        points = {
            f"homework {notebook.lesson} exercise {number}": mark.points
            for notebook in notebooks
            for number, mark in enumerate(notebook.marks, start=1)
        }
        exercises |= set(points)
        faults = " ".join(f"[{n.lesson}] {fault}" for n in notebooks for fault in n.faults)
        total, out_of = _total(notebooks)
        who = {"name": _as_text(student.name), "id": _as_text(student.id)}
        rows.append(who | points | {"total": total, "out of": out_of, "remarks": faults})
    stream = io.StringIO()
    writer = csv.DictWriter(
        stream, ["name", "id", *sorted(exercises), "total", "out of", "remarks"]
    )
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue().encode("utf-8-sig", "replace")


def mark_class(options: argparse.Namespace) -> dict[Path, bytes]:
    """The sheet and the pages of feedback. Nothing is written yet."""
    timeout = checks.whole("--timeout", options.timeout, least=1)
    output: Path = options.output
    if output.suffix.lower() != ".csv" or output.is_dir():
        raise InputError(f"{output}: -o takes the name of a .csv file")
    students = read_record(options.folder)
    handed_out = {int(lesson) for student in students for lesson in student.homework}
    chosen = set(options.lessons or handed_out)
    if unknown := chosen - handed_out:
        raise InputError(f"{RECORD} records no homework {min(unknown)}")
    files, results = {}, []
    for student in students:
        lessons = sorted(chosen & set(map(int, student.homework)))
        with speaking(student.language):
            notebooks = [mark_notebook(options.folder, student, n, timeout) for n in lessons]
            page = output.parent / f"{output.stem}_feedback" / f"{student.folder}.html"
            files[page] = feedback(student, notebooks)
        results.append((student, notebooks))
        print("{}: {} out of {}".format(student.folder, *_total(notebooks)), flush=True)
    return files | {output: sheet(results)}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.marks", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="as tools.handouts wrote it")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MARKS.csv")
    parser.add_argument("--lessons", type=int, nargs="+", metavar="N", help="default: all")
    parser.add_argument("--timeout", type=int, default=60, help="seconds a cell (default: 60)")
    options = parser.parse_args(arguments)
    try:
        publish(mark_class(options))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"The marks are in {options.output}, and the feedback in {options.output.stem}_feedback")
    return 0


if __name__ == "__main__":
    sys.exit(main())

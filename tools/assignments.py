"""One student's homework for one lesson, as a notebook in nbgrader's format."""

import inspect
import random
import re
from collections.abc import Iterator
from typing import Any

import nbformat
from nbformat import NotebookNode

from reliabkit.common.errors import InputError
from tools.course import homework, selfcheck, wording
from tools.execution import KERNEL
from tools.students import Numbers, Student

tr = wording.tr
Question = homework.Number | homework.Function
v4: Any = nbformat.v4


def file_name(lesson: int) -> str:
    return f"homework_{lesson}.ipynb"


def draw(student: Student, lesson: int, seed: int) -> Numbers:
    """The same student and seed always get the same numbers, whoever else is in the class."""
    return {
        exercise.name: _draw(exercise, random.Random(f"{seed} {student.folder} {exercise.name}"))
        for exercise in homework.EXERCISES[lesson]
    }


def _draw(exercise: homework.Exercise, rng: random.Random) -> dict[str, float]:
    for _ in range(1000):
        numbers = {
            name: round(least + step * rng.randint(0, round((most - least) / step)), 10)
            for name, (least, most, step) in exercise.ranges.items()
        }
        question = exercise.ask(**numbers)
        if isinstance(question, homework.Function):
            return numbers
        # Copying a given number, or making an expected slip, must never earn the points.
        if not any(map(check_of(question).accepts, [*numbers.values(), *question.slips.values()])):
            return numbers
    raise InputError(f"homework.py: {exercise.name} cannot tell its answer from a wrong one")


def questions(student: Student, lesson: int) -> Iterator[tuple[homework.Exercise, Question]]:
    given, exercises = student.homework[str(lesson)], homework.EXERCISES.get(lesson, [])
    if {e.name: set(e.ranges) for e in exercises} != {name: set(n) for name, n in given.items()}:
        raise InputError(f"the exercises of homework {lesson} have changed since it was handed out")
    for exercise in exercises:
        yield exercise, exercise.ask(**given[exercise.name])


def check_of(question: Question) -> selfcheck.SelfCheck | selfcheck.CodeCheck:
    if isinstance(question, homework.Function):
        key = selfcheck.fingerprints(question.solution, question.cases)
        return selfcheck.CodeCheck(question.cases, key)
    slips = {selfcheck.fingerprint(value): name for name, value in question.slips.items()}
    return selfcheck.SelfCheck(selfcheck.fingerprint(question.answer), slips=slips)


def _code(source: str, name: str, *, solution: bool = False, points: int = 0) -> NotebookNode:
    roles = {"grade": bool(points), "solution": solution, "locked": not solution, "task": False}
    about = {**roles, "grade_id": name, "schema_version": 3} | (
        {"points": points} if points else {}
    )
    metadata = {"nbgrader": about, "deletable": False, "editable": solution}
    cell: NotebookNode = v4.new_code_cell(source, id=name, metadata=metadata)
    return cell


def setup_cell(language: str) -> NotebookNode:
    imports = "import math\n\nfrom selfcheck import read_back\nfrom wording import use_language"
    return _code(f'{imports}\n\nuse_language("{language}")', "setup")


def grading_cell(exercise: homework.Exercise, question: Question, language: str) -> NotebookNode:
    """The hidden test. It is made afresh for marking, so no copy ever holds it."""
    source = (
        "from selfcheck import CodeCheck, SelfCheck, mark\nfrom wording import use_language\n"
        f"use_language({language!r})\n"
        f"mark({check_of(question)!r}, globals().get({exercise.name!r}))"
    )
    return _code(source, f"test_{exercise.name}", points=exercise.points)


def _literal(text: str) -> str:
    """Markdown that shows a name as it is."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}"


def blank_copy(student: Student, lesson: int) -> bytes:
    title = tr("Homework {}", lesson)
    rules = tr(
        "These numbers are your own. Put each answer in place of `None`, to three significant "
        "digits or as a calculation, and each function's code in place of the three dots. Keep "
        "their names. You may add cells.\n\n"
        'Python needs a decimal point, as in `0.025`. With a decimal comma, add quotes: `"0,025"`. '
        "Each cell says how your answer will be read, and not whether it is right.\n\n"
        "The notebook will be run from the top, with none of your other files. So choose "
        "*Kernel > Restart Kernel and Run All Cells*, save, and hand in this file under the same "
        "name."
    )
    opening = f"# {title}\n\n{_literal(f'{student.name} {student.id}'.strip())}\n\n{rules}"
    if wording.in_french():
        opening += "\n\n*Ce texte a été traduit de l'anglais par un modèle de langage.*"
    cells = [v4.new_markdown_cell(opening, id="opening"), setup_cell(student.language)]
    for number, (exercise, question) in enumerate(questions(student, lesson), start=1):
        name, heading = exercise.name, tr("Exercise {} ({} points)", number, exercise.points)
        blank = f"{name} = None\n"
        if isinstance(question, homework.Function):
            arguments = ", ".join(inspect.signature(question.solution).parameters)
            blank = f"def {name}({arguments}):\n    return ...\n\n\n"
        cells.append(v4.new_markdown_cell(f"## {heading}\n\n{question.text}", id=f"ask_{name}"))
        cells.append(_code(f"{blank}read_back({name})", name, solution=True))
    metadata = {"kernelspec": KERNEL, "homework": {"student": student.folder, "lesson": lesson}}
    return f"{v4.writes(v4.new_notebook(cells=cells, metadata=metadata))}\n".encode()

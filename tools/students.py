"""A class: the teacher's list of students, and the record of the numbers that each was given."""

import csv
import io
import json
import re
import unicodedata
from dataclasses import asdict, dataclass, field
from pathlib import Path

from reliabkit.common.errors import InputError, located

RECORD = "class.json"
# By lesson, then by exercise, then by the number's name.
Numbers = dict[str, dict[str, float]]
_HEADINGS = {
    "name": ("name", "nom", "student", "etudiant", "full name", "last name", "surname"),
    "first": ("first name", "prenom"),
    "id": ("id", "numero", "matricule"),
}


@dataclass
class Student:
    name: str
    id: str
    folder: str
    language: str = "en"
    homework: dict[str, Numbers] = field(default_factory=dict)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.strip().lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")  # As Excel saves it in Western Europe.
    if "\0" in text:
        raise InputError("is not a CSV file: save it as CSV UTF-8")
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        rows = [(reader.line_num, [" ".join(cell.split()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [(line, row) for line, row in rows if any(row)]


def read_list(path: Path) -> list[tuple[str, str]]:
    """Each student's name and id. The id is empty where the list has no such column."""
    with located(str(path)):
        rows = _rows(path)
        headings = [_plain(cell).replace("_", " ") for cell in rows[0][1]] if rows else []
        places = {
            column: next((headings.index(name) for name in names if name in headings), None)
            for column, names in _HEADINGS.items()
        }
        if places["name"] is None:
            raise InputError("the first line must head a column `name` or `nom`")
        lines: dict[tuple[str, str], int] = {}
        for line, row in rows[1:]:
            if any(row[len(headings) :]):
                raise InputError(f"line {line} has more cells than the first: quote its name")
            cells = dict(enumerate(row))
            last, first, id_ = ("" if at is None else cells.get(at, "") for at in places.values())
            if not last:
                raise InputError(f"line {line} has no name")
            student = f"{first} {last}".strip(), id_
            if lines.setdefault(student, line) != line:
                raise InputError(
                    f"lines {lines[student]} and {line} are both {student[0]!r}: "
                    "tell them apart in a column `id`"
                )
        if not lines:
            raise InputError("lists no student")
    return list(lines)


def enrol(students: list[Student], name: str, id_: str) -> Student:
    """The student of that name and id, who is added to `students` if new."""
    for student in students:
        if (student.name, student.id) == (name, id_):
            return student
    stem = "_".join(re.findall(r"[^\W_]+", _plain(f"{name} {id_}")))[:50] or "student"
    taken, folder = {student.folder for student in students}, stem
    for count in range(2, len(taken) + 2):
        folder = f"{stem}_{count}" if folder in taken else folder
    students.append(Student(name, id_, folder))
    return students[-1]


def record_of(students: list[Student]) -> bytes:
    entries = [asdict(student) for student in students]
    return (json.dumps({"students": entries}, ensure_ascii=False, indent=1) + "\n").encode()


def read_record(folder: Path) -> list[Student]:
    path = folder / RECORD
    try:
        return [Student(**entry) for entry in json.loads(path.read_bytes())["students"]]
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read: {error.strerror}. "
            "Give the folder that `python -m tools.handouts --students` wrote."
        ) from None
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path}: is damaged, so the students' numbers are not known") from None

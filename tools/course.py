"""The course's files, and its prose in French.

A lesson's French stands in fr/NAME.md. Each cell of prose follows a marker that holds the
fingerprint of its English, so a cell that is reworded has no translation until that is renewed.
"""

import hashlib
import io
import re
import sys
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nbformat import NotebookNode

from reliabkit.common.errors import InputError

COURSE = Path(__file__).resolve().parent.parent / "notebooks" / "course"
# The lessons import these as their neighbours, so they are not a package.
sys.path.append(str(COURSE))
import homework  # noqa: E402
import selfcheck  # noqa: E402
import wording  # noqa: E402

__all__ = ["COURSE", "LESSONS", "homework", "selfcheck", "wording"]
LESSONS = {int(path.name.split("_")[0]): path for path in sorted(COURSE.glob("[0-9]*_*.ipynb"))}
_MARKER = re.compile(r"^<!-- ([0-9a-f]{8}) .*-->\n", re.MULTILINE)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    before = "fr" if wording.in_french() else "en"
    wording.use_language(language)
    try:
        yield
    finally:
        wording.use_language(before)


def french_file(lesson: Path) -> Path:
    return lesson.parent / "fr" / f"{lesson.stem}.md"


def _key(english: str) -> str:
    return hashlib.sha256(english.encode()).hexdigest()[:8]


def marker(english: str) -> str:
    opening = " ".join(re.findall(r"[A-Za-z0-9']+", english)[:8])
    return f"<!-- {_key(english)} {opening} -->"


def translate(notebook: NotebookNode, lesson: Path) -> None:
    """Put the prose and the code's comments into French. Stale French is refused, never shown."""
    path = french_file(lesson)
    parts = _MARKER.split(path.read_text("utf-8"))[1:]
    french = {key: text.strip() for key, text in zip(parts[::2], parts[1::2], strict=True)}
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    faults = [f"no French for {marker(c.source)}" for c in prose if not french.get(_key(c.source))]
    stale = french.keys() - {_key(cell.source) for cell in prose}
    faults += [f"the English of {key} has changed or gone" for key in sorted(stale)]
    if faults:
        raise InputError("\n  ".join([f"fr/{path.name} does not follow the lesson:", *faults]))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = french[_key(cell.source)]
            continue
        for comment in comments(cell.source):
            if comment not in wording.PHRASES:
                raise InputError(f"fr/phrases.toml has no French for the comment {comment!r}")
            cell.source = cell.source.replace(f"# {comment}", f"# {wording.PHRASES[comment]}")


def comments(code: str) -> list[str]:
    tokens = tokenize.generate_tokens(io.StringIO(code).readline)
    return [token.string.lstrip("# ") for token in tokens if token.type == tokenize.COMMENT]

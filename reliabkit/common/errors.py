"""The package's errors, its warning, and its notes on how input was read."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


class InputError(ValueError):
    """Input that cannot be used. The message gives the place and the cause."""

    # The file at fault, once the message names it.
    _file: str | None = None


class NoRowsError(InputError):
    """A table has its header, and nothing under it yet."""


class ApproximationWarning(UserWarning):
    """A result rests on an approximation that may mislead."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise _prefixed(error, place, error._file) from None


@contextmanager
def in_file(place: object) -> Iterator[None]:
    """As `located`, for a place that names a file. An error that knows its file is left alone."""
    try:
        yield
    except InputError as error:
        if error._file is not None:
            raise
        raise _prefixed(error, place, str(place)) from None


def _prefixed(error: InputError, place: object, file: str | None) -> InputError:
    prefixed = type(error)(f"{place}: {error}")
    prefixed._file = file
    return prefixed


@dataclass
class Notes:
    lines: list[str] = field(default_factory=list)

    def add(self, note: str) -> None:
        """Say how something was read."""
        self.lines.append(f"{note}.")

    def caution(self, note: str) -> None:
        """Say that the answer may be wrong: at once, and again beside the answer."""
        warnings.warn(note, stacklevel=2)
        self.add(note)


class Note(str):
    """A note's text, with a `code` by which a page can pick it out.

    It states a `fact`, and may end in `advice` on what to type next, which a page that is read away
    from the software leaves out.
    """

    code: str
    fact: str

    def __new__(cls, fact: str, code: str = "", advice: str = "") -> "Note":
        note = super().__new__(cls, fact + advice)
        note.code, note.fact = code, fact
        return note

"""What there is to say of how input was read, gathered so that every result can repeat it."""

import warnings
from dataclasses import dataclass, field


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
    """A note's text, with a `code` by which a page can pick it out or put it in its own words."""

    code: str

    def __new__(cls, text: str, code: str = "") -> "Note":
        note = super().__new__(cls, text)
        note.code = code
        return note

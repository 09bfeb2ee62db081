"""An XML element that knows its file and line."""

from __future__ import annotations

import math
import re
from pathlib import Path

from reliabkit.common import checks
from reliabkit.common.errors import InputError

# Our own `<attribute>`s: a name that the format forbids, such as "pump A", and the study's time.
TRUE_NAME = "reliabkit-name"
OWN_TIME = "reliabkit-mission-time"
# The tag of text that stands where only elements may.
STRAY_TEXT = "#text"


class Element:
    """`children` leaves out labels and attributes, which describe and never compute."""

    __slots__ = ("attributes", "children", "file", "line", "name", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], file: Path, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.name = attributes["name"].strip() if "name" in attributes else ""
        self.children: list[Element] = []

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    def word(self, key: str, default: str = "") -> str:
        """An attribute, without the spaces that the format allows around it."""
        return self.attributes.get(key, default).strip()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def parts(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def walk(self) -> list[Element]:
        """This element and all that it holds, level by level."""
        found = [self]
        for element in found:
            found += element.children
        return found

    def only_child(self, what: str) -> Element:
        if len(self.children) != 1:
            subject = repr(self.name) if "name" in self.attributes else f"<{self.tag}>"
            raise self.error(f"{subject} must hold one {what}, not {len(self.children)}")
        return self.children[0]

    def truth(self) -> bool:
        value = self.word("value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"<{self.tag}> must be true or false, not {checks.shown(value)}")
        return value in ("true", "1")

    def whole(self, key: str) -> int:
        text = self.word(key)
        if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
            raise self.error(
                f"{key} of <{self.tag}> must be a whole number, not {checks.shown(text)}"
            )
        return int(text)

    def number(self, key: str = "value") -> float:
        text = self.attributes[key]
        try:
            number = math.nan if "_" in text else float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            subject = f"<{self.tag}>" if key == "value" else key
            hint = "; write a decimal point, and no separator of thousands" if "," in text else ""
            raise self.error(f"{subject} must be a finite number, not {checks.shown(text)}{hint}")
        return number

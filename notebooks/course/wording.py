"""The course's sentences in English or in French, with their numbers written to match.

Code holds the English, as `tr("It fails with probability {:.3g}.", risk)`. The French stands in
fr/phrases.toml, under the English, so a sentence that is reworded no longer finds it.
"""

import re
import string
import tomllib
import unicodedata
from numbers import Real
from pathlib import Path
from typing import Any

_FILE = tomllib.loads((Path(__file__).parent / "fr/phrases.toml").read_text("utf-8"))
# The names of table columns and the like reach `tr` as values, so the file lists them apart.
PHRASES: dict[str, str] = _FILE["phrases"]
TERMS: dict[str, str] = _FILE["terms"]
_FRENCH = PHRASES | TERMS
_SPACE = "\N{NO-BREAK SPACE}"
_language = "en"


def use_language(language: str) -> None:
    global _language
    if language not in ("en", "fr"):
        raise ValueError(f'language must be "en" or "fr", not {language!r}')
    _language = language


def in_french() -> bool:
    return _language == "fr"


def decimal_commas(text: str) -> str:
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


class _FrenchNumbers(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        if not isinstance(value, Real):
            return text
        return decimal_commas(text.replace(",", _SPACE)).replace("%", f"{_SPACE}%")


def tr(english: str, *values: object) -> str:
    """The text in the lesson's language, with `values` in its braces. Other text is kept as is."""
    if not in_french():
        return english.format(*values) if values else english
    french = _FRENCH.get(english, english)
    return _FrenchNumbers().format(french, *values) if values else french


def same_word(one: str, other: str) -> bool:
    """Whether two answers mean the same, in either language, whatever their case and accents."""
    return not {*map(_bare, synonyms(one))}.isdisjoint(map(_bare, synonyms(other)))


def synonyms(word: str) -> list[str]:
    """An answer, and the other ways to give it."""
    for english, french in _FILE["answers"].items():
        if _bare(word) in map(_bare, [english, *french]):
            return [word, english, *french]
    return [word]


def _bare(word: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(word.lower().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))

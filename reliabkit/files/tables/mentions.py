"""What a table's titles, footnotes and remarks say of a column's unit."""

import re
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from reliabkit.common.units import MEASURES, folded
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import Heading
from reliabkit.files.tables.layout import WORD
from reliabkit.files.tables.units import Kind, bare, factor_of, is_a_unit, life_in
from reliabkit.files.tables.values import shown_text

_SUBJECTS = {
    Kind.TIME: r"times?|durations?|li(?:fe|ves)|lifetimes?|ages?|distances?|temps|durees?",
    Kind.RATE: r"rates?|λ|lambda|taux|failures",
}
_ANYTHING = r"units?|unites?|values|valeurs|figures"
# "Test time in weeks" gives the unit of the times, and "lead time in weeks" does not.
_OPENING = (
    r"(?:^|[^\w\s] *|\b(?:all|the|and|with|les|test|failure|operating|running|run|bench|"
    r"cumulative|elapsed|total|endurance|life) )"
)
_LINK = r"[\s:=(\[,]*(?:(?:is|are|all|given|shown|expressed|measured|counted|sont|in|en)\b[\s:]*)*"
_WHOLE_TABLE = re.compile(r"\b(results?|resultats?|tests?|essais?|log|data) ?(in |en |\(|\[)$")
_INTRODUCED = re.compile(r"(\b[ie]n |[(\[])$")
_AFTER_A_NUMBER = re.compile(r"(\d|million)[\s-]*$")
_AFTER_PER = re.compile(r"(/|\bper|\bpar)\s*$")
_BEFORE_A_NUMBER = re.compile(r"[)\]:=,\s]*\d")
_MULTIPLE = (
    r"(?:(?:thousands?|millions?|billions?|milliards?|1e\d+|10\^\d+|1[0, ]*0) ?(?:of |d')?)?"
)
_LIVES = "|".join([*(name for name in MEASURES if len(name) > 3 and name[-1] == "s"), "km|hrs|h"])
_ONLY_A_LIFE = re.compile(r"(cycles|km|miles|kilomet\w+)$")
_MARK = re.compile(r"([*†‡]+|(?<![^\s)])[(\[]\d[)\]]|^\d\)|[¹²³⁴-⁹])")


class Strength(Enum):
    """How surely the words give the unit of the column."""

    DECLARED = "times in weeks"
    # Likewise, but over a section or a marked footnote, so perhaps of some rows only.
    PARTLY = "* times in weeks"
    HINTED = "interval in weeks"
    WORD = "endurance cycles"
    AMOUNT = "a test of 1,000 cycles"
    # In the column's own footnote, but among other words.
    PROSE = "* from the field data of recent years"


class Mention(NamedTuple):
    place: str
    unit: str
    strength: Strength


def mentions(grid: Grid, heading: Heading, base: str) -> Iterator[Mention]:
    kind = grid.kind(heading.key)
    texts = [("the sheet's name", grid.sheet.title, grid.sheet.title, False)]
    for number, cells in grid.asides:
        over = shown_text(cells[heading.position]) if heading.position < len(cells) else ""
        text = ", ".join(filter(None, map(shown_text, cells)))
        partly = grid.rows[0] < number < grid.rows[-1] or text.startswith(tuple("*†‡"))
        texts.append((f"row {number}", text[:1000], over, partly))
    for place, text, over, partly in texts:
        declared = Strength.PARTLY if partly else Strength.DECLARED
        if is_a_unit(bare(over), kind, base, headed=False):
            yield Mention(place, bare(over), declared if place[:3] == "row" else Strength.HINTED)
        own = list(_in_footnotes(text, grid, heading, base))
        yield from (Mention(place, *each) for each in own)
        if any(strength is Strength.DECLARED for _, strength in own):
            declared = Strength.DECLARED
        for unit, strength in _in_text(text, grid, heading, base):
            yield Mention(place, unit, declared if strength is Strength.DECLARED else strength)


def in_remark(text: str, kind: Kind, base: str) -> str | None:
    """The unit that a cell such as "cycles (Festo)" or "B10 in cycles" gives."""
    opening = r"(?:^|\b(?:in|en|number of(?: \w+)?) |[(\[]|[,;:=] )"
    found = re.search(rf"{opening}({_units(kind, base)})(?= ?(?:$|[^\w\s]))", folded(text[:200]))
    return found[1] if found and life_in(found[1], kind, base) else None


def _marks(text: str) -> set[str]:
    return {folded(mark).strip("^()[]") for mark in _MARK.findall(text.replace("(", " ("))}


def _in_footnotes(
    text: str, grid: Grid, heading: Heading, base: str
) -> Iterator[tuple[str, Strength]]:
    """What follows a mark, as in "* years", or the header itself, as in "B10 = operations"."""
    kind, pieces = grid.kind(heading.key), _MARK.split(text)
    notes = [(_marks(mark), note) for mark, note in zip(pieces[1::2], pieces[2::2], strict=True)]
    own, name = _marks(heading.text), _MARK.sub("", heading.text).strip()
    if defined := re.match(rf"\W*{re.escape(name)}\W*?[=:](.*)", text, re.IGNORECASE):
        notes.append((own, defined[1]))
    elsewhere = set[str]().union(*(_marks(shown_text(cell)) for cell in grid.header))
    for marks, note in notes:
        words = folded(note).strip(" ,.:;=")
        unit = re.sub(r"^((all|values?|figures|given|expressed|are|in|en|number of) )+", "", words)
        if unit.startswith(("thousand", "million")) and not life_in(unit, kind, base):
            unit = f"{unit} {base}"
        if not marks <= own:
            # The mark is another column's, or else that of some rows only.
            ours = kind is Kind.RATE or not marks & elsewhere
            if ours and is_a_unit(unit, kind, base, headed=False):
                yield unit, Strength.PARTLY
        elif life_in(unit, kind, base):
            is_amount = kind is Kind.TIME and unit[0].isdigit()
            yield unit.replace("fit", "FIT"), Strength.HINTED if is_amount else Strength.DECLARED
        elif kind is Kind.TIME:
            for found in re.finditer(rf"(?<![\d/] )(?<!per )\b(?:{_LIVES})\b", unit):
                ends_a_label = found.end() == len(unit) and len(unit.split()) <= 3
                yield found[0], Strength.WORD if ends_a_label else Strength.PROSE


@lru_cache(maxsize=16)
def _units(kind: Kind, base: str) -> str:
    """The pattern of a unit of time, or of rate."""
    lives = f"{_LIVES}|{re.escape(folded(base))}"
    if kind is Kind.TIME:
        return rf"{_MULTIPLE}(?:{lives})"
    per = "|".join([*(name for name in MEASURES if len(name) > 1), lives])
    return (
        rf"fits?|fpmh|(?:1e|10\^)-[69](?: ?/ ?h)?|(?:per |par |/ ?){_MULTIPLE}(?:{per})"
        r"|(?:per|par) (?:million|billion|milliard|10\S*)"
    )


def _in_text(text: str, grid: Grid, heading: Heading, base: str) -> Iterator[tuple[str, Strength]]:
    kind, plain = grid.kind(heading.key), folded(text)
    units = _units(kind, base)
    subjects = f"{_SUBJECTS[kind]}|{_ANYTHING}|{re.escape(folded(heading.text))}"
    declaration = re.compile(rf"{_OPENING}(?:{subjects}){_LINK}(?:failures )?$")
    others = {folded(each.text) for each in grid.headings.values() if each is not heading}
    for found in re.finditer(rf"(?<![^\W\d_])(?:{units})(?![^\W_])", plain):
        before, unit = plain[: found.start()], found[0].replace("fit", "FIT")
        introduced, declared = _INTRODUCED.search(before), declaration.search(before)
        # "Duration (weeks): 6" labels one value.
        labels = _BEFORE_A_NUMBER.match(plain, found.end())
        if kind is Kind.RATE:
            # "Press fit" and "€/year" are no rates.
            if not declared and (unit[0] == "/" or (unit[0] == "F" and "FIT" not in text)):
                continue
            stated = declared or (introduced and unit in ("FIT", "FITs", "fpmh"))
            sure = stated and not labels and life_in(unit, kind, base)
            yield unit, Strength.DECLARED if sure else Strength.HINTED
        elif _AFTER_PER.search(before) or others & set(WORD.findall(before)[-2:]):
            continue
        elif _AFTER_A_NUMBER.search(before) or (unit[0].isdigit() and not before.endswith("in ")):
            yield re.sub(r"^[\d\s,]+", "", unit), Strength.AMOUNT
        elif labels and factor_of(unit, kind, base) and not (declared and before.endswith("in ")):
            continue
        elif not labels and (declared or _WHOLE_TABLE.search(before)):
            yield unit, Strength.DECLARED
        elif introduced or declared:
            yield unit, Strength.HINTED
        elif _ONLY_A_LIFE.search(unit) or plain.startswith(" to fail", found.end()):
            yield unit, Strength.WORD

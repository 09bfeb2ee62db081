"""A unit that stands in a title, a footnote or a column of its own is used or refused."""

import re
from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, MEASURES, folded, in_words, ratio
from reliabkit.files.tables.cells import Cell, cell_name, is_blank, shown_text
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import Heading
from reliabkit.files.tables.layout import (
    LIVES,
    WORD,
    Kind,
    bare,
    factor_of,
    is_a_unit,
    life_in,
    unit_factor,
)

_UNIT_HEADER = re.compile(r"(.* )?(units?|unites?|uom)( of .*)?")


class Stated(NamedTuple):
    """A column's unit, or one for each row, and where it was found if not in its header."""

    unit: str | list[str]
    place: str = ""


def stated_units(grid: Grid) -> dict[str, Stated]:
    """The unit of each column, empty where nothing names one."""
    base = grid.context.unit or HOURS
    stated = {key: Stated(each.unit or each.implied) for key, each in grid.headings.items()}
    lives = [
        heading
        for key, heading in grid.headings.items()
        if grid.kind(key) in LIVES and not all(map(is_blank, grid.column(key)))
    ]
    others = grid.others()
    stated |= _from_columns(grid, others, lives, base)
    for heading in lives:
        if not stated[heading.key].place:
            stated[heading.key] = _from_asides(grid, heading, base) or stated[heading.key]
    # After "rate (FIT)", a plain "sd" is most likely in FIT too.
    rates = [heading for heading in lives if grid.kind(heading.key) is Kind.RATE]
    for scaled in (each for each in rates if factor_of(each.unit, Kind.RATE, base) != 1):
        for plain in (each for each in rates if not stated[each.key].unit):
            raise _unsure(grid, plain, grid.place(scaled.position), bare(scaled.unit))
    for kind in LIVES:
        units = {h: stated[h.key].unit for h in lives if grid.kind(h.key) is kind}
        _check_remarks(grid, others, {h: u for h, u in units.items() if isinstance(u, str)}, kind)
    return stated


def _check_remarks(
    grid: Grid, others: dict[int, dict[int, Cell]], units: dict[Heading, str], kind: Kind
) -> None:
    """Warn of a remark that gives a unit in which no column of its kind was read."""
    base = grid.context.unit or HOURS
    usual = [unit or (base if kind is Kind.TIME else f"1/{base}") for unit in units.values()]
    for position, column in others.items() if units else ():
        for number, cell in column.items() if position not in grid.spent else ():
            unit = in_remark(cell, kind, base) if isinstance(cell, str) else None
            if unit and not any(_same(unit, each, kind, base) for each in usual):
                place = f"cell {cell_name(number, position)}"
                _caution(grid, next(iter(units)), f"{place} says {checks.shown(cell)}", usual[0])
                break


def _caution(grid: Grid, heading: Heading, mention: str, unit: str) -> None:
    grid.caution(
        f"{mention}, but {heading.text!r} was read in {in_words(bare(unit))}. If a value there is "
        "in another unit, convert it"
    )


def _unsure(grid: Grid, heading: Heading, place: str, unit: str) -> InputError:
    base = grid.context.unit or HOURS
    usual = f"1/{base}" if grid.kind(heading.key) is Kind.RATE else base
    if heading.unit:
        return InputError(
            f"{place} mentions the unit {unit!r}, perhaps for some rows only, and the header says "
            f"{heading.text!r}. Write every value in the header's unit, and remove that mention"
        )
    name = "time" if "hours" in heading.text.lower() and heading.key == "hours" else heading.text
    return InputError(
        f"{place} mentions the unit {unit!r}, but the header {heading.text!r} does not. "
        f"Put its unit there, as in '{name} ({unit})' or '{name} ({usual})'"
    )


def _from_columns(
    grid: Grid, others: dict[int, dict[int, Cell]], lives: list[Heading], base: str
) -> dict[str, Stated]:
    stated: dict[str, Stated] = {}
    for position, column in others.items():
        headed = bool(_UNIT_HEADER.fullmatch(folded(grid.title(position))))
        for kind in LIVES:
            units = {
                n: c
                for n, c in column.items()
                if is_a_unit(shown_text(c), kind, base, headed=headed)
            }
            if not units:
                continue
            number, unit = next(iter(units.items()))
            place = f"cell {cell_name(number, position)}"
            takers = [each for each in lives if grid.kind(each.key) is kind]
            if kind is Kind.TIME and len(takers) > 1:
                beside = [each for each in takers if each.position == position - 1]
                takers = beside or [each for each in takers if not (each.unit or each.implied)]
            other = any(factor_of(str(cell), kind, base) != 1 for cell in set(units.values()))
            if not headed and len(units) < len(column):
                # A remark that happens to be a unit.
                for heading in (each for each in takers if other and not each.unit):
                    raise _unsure(grid, heading, place, str(unit))
                continue
            if kind is Kind.TIME and other and (len(takers) > 1 or not takers) and headed:
                # Beside rates alone, "cycles" says what they are per.
                for heading in (each for each in takers or lives if not each.unit):
                    raise _unsure(grid, heading, place, str(unit))
            for heading in takers:
                if headed or not (heading.unit or heading.implied):
                    stated[heading.key] = _by_row(grid, heading, position, base)
                    grid.spent.add(position)
    return stated


def _by_row(grid: Grid, heading: Heading, position: int, base: str) -> Stated:
    kind, units = grid.kind(heading.key), []
    own = heading.unit or ("" if heading.exact else heading.implied)
    for number, value, cell in zip(
        grid.rows, grid.column(heading.key), grid.at(position), strict=True
    ):
        unit = "" if is_blank(cell) or is_blank(value) else shown_text(cell)
        with located(f"cell {cell_name(number, position)}"):
            if not unit and not own and not is_blank(value):
                raise InputError(f"the unit of {checks.shown(value)} is missing")
            if unit and own and not _same(unit, own, kind, base):
                raise InputError(f"the unit {unit!r} is not that of the header {heading.text!r}")
        units.append(unit or own)
    return Stated(units, f"the column {grid.title(position)!r}")


def _same(unit: str, other: str, kind: Kind, base: str) -> bool:
    life = life_in(other, kind, base) or base
    return factor_of(unit, kind, life) == factor_of(other, kind, life)


def _from_asides(grid: Grid, heading: Heading, base: str) -> Stated | None:
    """The unit that the titles or footnotes declare. Any doubt that they raise is refused."""
    kind, found = grid.kind(heading.key), list(mentions(grid, heading, base))
    declared = [each for each in found if each.strength is Strength.DECLARED]
    # A header that says "hours" is one witness more, though a key keeps that name in any study.
    named = heading.unit or heading.implied or HOURS * ("hours" in heading.text)
    unit = heading.unit or (declared[0].unit if declared else named if heading.implied else "")
    usual = unit or (base if kind is Kind.TIME else f"1/{base}")
    rivals = [each for each in found if not _same(each.unit, usual, kind, base)]
    for place, other, strength in rivals:
        if heading.unit and strength is Strength.DECLARED and factor_of(other, kind, base) != 1:
            grid.caution(
                f"{place} says {other!r}, but {heading.text!r} was read as its header says"
            )
        if strength is Strength.PROSE and not named:
            _caution(grid, heading, f"{place} mentions {other!r}", usual)
        unheeded = {
            Strength.PROSE: False,
            Strength.DECLARED: not heading.unit,
            Strength.PARTLY: True,
            Strength.HINTED: not (heading.unit or declared),
            Strength.WORD: not (named or declared),
            Strength.AMOUNT: not (named or declared or factor_of(other, kind, base))
            and len(rivals) == len(found),
        }
        if unheeded[strength]:
            raise _unsure(grid, heading, place, other)
    if heading.unit or not declared:
        return None
    place = declared[0].place
    if grid.context.unit is not None:
        with located(f"{place} says {unit!r}"):
            unit_factor(unit, kind, base)
    only_a_key = not heading.implied and (ratio(unit, HOURS) is None or ratio(unit, base) == 1)
    if named and not only_a_key and ratio(named, unit) != 1:
        raise _unsure(grid, heading, place, unit)
    return Stated(unit, place)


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

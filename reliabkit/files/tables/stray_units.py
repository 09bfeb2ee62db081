"""A unit that stands in a title, a footnote or a column of its own is used or refused."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, MEASURES, folded, ratio
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import Heading
from reliabkit.files.tables.layout import WORD
from reliabkit.files.tables.sheet import Cell, cell_name
from reliabkit.files.tables.units import LIVES, Kind, bare, factor_of, life_in, unit_factor
from reliabkit.files.tables.values import is_blank, shown_text

_SUBJECTS = {
    Kind.TIME: r"times?|durations?|li(fe|ves)|ages?|distances?|temps|durees?",
    Kind.RATE: r"rates?|λ|lambda|taux",
}
_ANYTHING = r"units?|unites?|values|valeurs|figures"
_LINK = r"[\s:=(\[,]*(?:(?:is|are|all|given|shown|expressed|measured|counted|sont|in|en)\b[\s:]*)*"
_MULTIPLE = (
    r"(?:(?:thousands?|millions?|billions?|milliards?|1e\d+|10\^\d+|1[0, ]*0) ?(?:of |d')?)?"
)
_UNIT_HEADER = re.compile(r"(.* )?(units?|unites?|uom)( of .*)?")


class Stated(NamedTuple):
    """A column's unit, or one for each row, and where it was found if not in its header."""

    unit: str | list[str]
    place: str = ""


class _Mention(NamedTuple):
    place: str
    unit: str
    # Whether the words say that it is the unit of this column.
    sure: bool


def stated_units(grid: Grid) -> dict[str, Stated]:
    """The unit of each column, empty where nothing names one."""
    base = grid.context.unit or HOURS
    stated = {key: Stated(each.unit or each.implied) for key, each in grid.headings.items()}
    lives = [
        heading
        for key, heading in grid.headings.items()
        if grid.kind(key) in LIVES and not all(map(is_blank, grid.column(key)))
    ]
    stated |= _from_columns(grid, lives, base)
    for heading in lives:
        if not heading.unit and not stated[heading.key].place:
            stated[heading.key] = _from_asides(grid, heading, base) or stated[heading.key]
    # After "rate (FIT)", a plain "sd" is most likely in FIT too.
    rates = [heading for heading in lives if grid.kind(heading.key) is Kind.RATE]
    for scaled in (each for each in rates if factor_of(each.unit, Kind.RATE, base) != 1):
        for plain in (each for each in rates if not stated[each.key].unit):
            raise _unsure(grid, plain, grid.place(scaled.position), bare(scaled.unit))
    return stated


def _unsure(grid: Grid, heading: Heading, place: str, unit: str) -> InputError:
    base = grid.context.unit or HOURS
    usual = f"1/{base}" if grid.kind(heading.key) is Kind.RATE else base
    name = "time" if "hours" in heading.text.lower() and heading.key == "hours" else heading.text
    return InputError(
        f"{place} mentions the unit {unit!r}, but the header {heading.text!r} does not. "
        f"Put its unit there, as in '{name} ({unit})' or '{name} ({usual})'"
    )


def _from_columns(grid: Grid, lives: list[Heading], base: str) -> dict[str, Stated]:
    stated: dict[str, Stated] = {}
    for position, column in grid.others().items():
        headed = bool(_UNIT_HEADER.fullmatch(folded(grid.title(position))))
        for kind in LIVES:
            units = {n: c for n, c in column.items() if _is_unit(c, kind, base, headed=headed)}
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


def _is_unit(cell: Cell, kind: Kind, base: str, *, headed: bool) -> bool:
    """Under another header than "unit", a "d" or a "Start" is likelier something else."""
    if (
        not isinstance(cell, str)
        or not 0 < len(cell) < 40
        or (cell[0].isdigit() and "/" not in cell)
    ):
        return False
    word = folded(cell)
    doubtful = word in MEASURES and word not in ("h", "km") and not word.endswith("s")
    if doubtful and (not headed or (len(word) == 1 and cell.isupper())):
        return False
    return life_in(cell, kind, base) is not None


def _from_asides(grid: Grid, heading: Heading, base: str) -> Stated | None:
    kind = grid.kind(heading.key)
    # A header that says "hours" is one witness more, though a key keeps that name in any study.
    named = heading.implied or (HOURS if "hours" in heading.key and "hours" in heading.text else "")
    mentions = list(_mentions(grid, heading, base, loosely=not named))
    sure = [each for each in mentions if each.sure]
    if not sure:
        for place, unit, _ in (m for m in mentions if factor_of(m.unit, kind, base) != 1):
            raise _unsure(grid, heading, place, unit)
        return None
    place, unit, _ = sure[0]
    for rival in (each for each in sure if not _same(each.unit, unit, kind, base)):
        raise _unsure(grid, heading, rival.place, rival.unit)
    if grid.context.unit is not None:
        with located(f"{place} says {unit!r}"):
            unit_factor(unit, kind, base)
    only_a_key = not heading.implied and (ratio(unit, HOURS) is None or ratio(unit, base) == 1)
    if named and not only_a_key and ratio(named, unit) != 1:
        raise _unsure(grid, heading, place, unit)
    return Stated(unit, place)


def _mentions(grid: Grid, heading: Heading, base: str, *, loosely: bool) -> Iterator[_Mention]:
    """Units in the titles and footnotes. `loosely` takes in a unit that is only a word of them."""
    kind = grid.kind(heading.key)
    plurals = [name for name in MEASURES if len(name) > 3 and name.endswith("s")]
    life = "|".join([*plurals, "km", "hrs", "h", re.escape(folded(base))])
    if kind is Kind.TIME:
        units = rf"{_MULTIPLE}(?:{life})"
    else:
        per = "|".join([*(name for name in MEASURES if len(name) > 1), life])
        units = rf"fits?|fpmh|(?:1e|10\^)-[69](?: ?/ ?h)?|(?:per |par |/ ?){_MULTIPLE}(?:{per})"
        units += r"|(?:per|par) (?:million|billion|milliard|10\S*)"
    subjects = f"{_SUBJECTS[kind]}|{_ANYTHING}|{re.escape(folded(heading.text))}"
    declaration = re.compile(rf"(?:^|\W)(?:{subjects}){_LINK}(?:failures )?$")
    of_others = [folded(each.text) for each in grid.headings.values() if each is not heading]
    texts = [("the sheet's name", grid.sheet.title, "")]
    for number, cells in grid.asides:
        over = shown_text(cells[heading.position]) if heading.position < len(cells) else ""
        texts.append((f"row {number}", " ".join(filter(None, map(shown_text, cells))), over))
    for place, text, over in texts:
        if _is_unit(bare(over), kind, base, headed=False):
            yield _Mention(place, bare(over), sure=True)
        plain = folded(text[:1000])
        for found in re.finditer(rf"(?<![^\W_])(?:{units})(?![^\W_]| ?\d)", plain):
            before, unit = plain[: found.start()], found[0]
            if declaration.search(before):
                if not unit[0].isdigit() or before.endswith(("in ", "en ")):
                    yield _Mention(place, unit, sure=life_in(unit, kind, base) is not None)
            elif kind is Kind.RATE:
                if not unit.startswith(("fit", "/")) or re.search(r"\bFITs?\b", text):
                    yield _Mention(place, unit.replace("fit", "FIT"), sure=False)
            elif not _is_an_amount(before, unit):
                words = WORD.findall(before)[-2:]
                introduced = words[-1:] in (["in"], ["en"]) or before.endswith(("(", "["))
                if (introduced or loosely) and not set(words) & set(of_others):
                    yield _Mention(place, unit, sure=False)


def _is_an_amount(before: str, unit: str) -> bool:
    """Neither "a test of 6 weeks" nor "failures per million km" gives the unit of a time."""
    return unit[0].isdigit() or bool(re.search(r"(\d|/|\bper|\bpar|\bmillion)[\s-]*$", before))

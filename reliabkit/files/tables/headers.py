"""Which column a header names, and in what unit."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reliabkit.common.errors import InputError
from reliabkit.common.units import ANY_DISTANCE, HOURS, MEASURES, folded, measure_of, ratio
from reliabkit.files.tables.cells import Cell, cell_name
from reliabkit.files.tables.layout import (
    LIVES,
    TEXTS,
    UNIT,
    WORD,
    Context,
    Kind,
    Layout,
    factor_of,
    life_in,
    squeezed,
)

_LONGEST_HEADER = 120
# What follows a column's name is meant as a unit if it starts like one.
_LIKE_A_UNIT = re.compile(
    r"[\s_,:-]*(?:[(\[/%×]|[x*]\s*\d|1e|10|(?:per|par)(?![a-z])|(?:(?:in|en)[ _])?"
    r"(?:k?fits?|ppm|months?|mois|k?cycles?|km|miles|demands?|thousands?|millions?)(?![a-z]))"
)
_OF_ONE = re.compile(r"[,(\[ ]*\b(each|per (unit|piece|part|item|sample|article)|unitaire)\b[)\]]?")
_ON_THE_BENCH = re.compile(r"\((cumulative|cumul|total|actual|elapsed|bench|on test|each)\)")
_OF_A_LINE = re.compile(r"\b(total|totale|qty)\b")
_AT_A_TIME = re.compile(r"(?:r|reliability|fiabilite) ?(?:\(%\) ?)?(?:\(|@|at |over |a )\W*(\d.*)")
_FOOTNOTE_MARK = re.compile(r"(?:^\^\d|(?<!\d)[(\[]\d[)\]]|[†‡]+)$")
_DISTANCES = ("distance", "mileage", "odometer", "kilometrage")
# A lone "Week" or "Cycle" numbers the rows, where "Weeks" or "Cycles" measures them.
_SHORT_UNITS = ("h", "hr", "hrs", "km", "kh")
_NO_MISSPELLING = (
    "quality",
    "qualite",
    "county",
    "country",
    "counter",
    "liability",
    "sale",
    "sales",
)


class Heading(NamedTuple):
    position: int
    text: str
    key: str
    unit: str = ""
    # Whether it has the column's own name, and not an alias.
    exact: bool = False
    # The unit that is a word of its name, as in "Test cycles".
    implied: str = ""
    # The time in a header such as "Reliability at 1000 h".
    at: str = ""
    # Above 0 for a weak alias.
    weak: int = 0


def recognised(cells: Sequence[Cell], layout: Layout, unit: str | None = HOURS) -> list[Heading]:
    """The cells of this row that name a column, for a study in `unit`."""
    texts = [
        (i, c) for i, c in enumerate(cells) if isinstance(c, str) and 0 < len(c) < _LONGEST_HEADER
    ]
    found = (_heading(position, text, layout, unit or HOURS) for position, text in texts)
    return [heading for heading in found if heading]


def _spaced(text: str) -> str:
    """A header in single words: a bearing's "L10h" is its L10 in hours."""
    return re.sub(r"\b([bl]10)h\b", r"\1 h", " ".join(folded(text).split()))


def _heading(position: int, text: str, layout: Layout, base: str) -> Heading | None:
    plain = _spaced(text)
    if key := layout.bare_units.get(plain):
        return Heading(position, text, key, plain)
    if "reliability" in layout.columns and (timed := _AT_A_TIME.fullmatch(plain)):
        at = re.sub(r"[()\[\]%]", " ", timed[1]).strip(" ,")
        return Heading(
            position, text, "reliability", "%" * ("%" in plain), at=at, weak=position + 1
        )
    words = list(WORD.finditer(plain))
    for count in range(min(len(words), 6), 0, -1):
        name = [word[0] for word in words[:count]]
        implied = next((word for word in name if _is_unit(word, base, count > 1)), "")
        general = "".join(UNIT if word == implied else word for word in name)
        spelling = "".join(name) if "".join(name) in layout.spellings else general
        if not (key := layout.spellings.get(spelling)):
            continue
        kind, rest = layout.columns[key].kind, plain[words[count - 1].end() :]
        rest = _FOOTNOTE_MARK.sub("", rest.lstrip(".)]")).strip(" *:#")
        rest = _without_synonym(rest, key, layout)
        if kind is Kind.RATE and _OF_A_LINE.search(rest):
            return None
        if kind not in TEXTS:
            rest = (_ON_THE_BENCH if kind is Kind.TIME else _OF_ONE).sub("", rest).strip()
        if _fits(rest, kind, base):
            exact, weak = spelling == squeezed(key), layout.weakness.get(spelling, 0)
            # The keys keep their names, "hours" included, whatever the study's unit.
            is_key = implied in key and (plain if "_" in key else text).startswith(key)
            implied = "" if is_key or kind not in (*LIVES, Kind.HOURLY_COST) else implied
            unit, implied = _units(rest, implied, kind, base)
            return Heading(position, text, key, unit, exact, implied, weak=weak)
    return None


def _is_unit(word: str, base: str, among_others: bool) -> bool:
    if word in _DISTANCES or word in _SHORT_UNITS or word == folded(base):
        return True
    known = (word in MEASURES or ratio(word, base) is not None) and len(word) > 3
    return known and (word.endswith("s") or among_others)


def _fits(rest: str, kind: Kind, base: str) -> bool:
    if kind in TEXTS:
        return not rest or rest.startswith(("(", "["))
    known = factor_of(rest, kind, base) is not None or life_in(rest, kind, base) is not None
    return known or bool(_LIKE_A_UNIT.match(rest))


def _units(rest: str, implied: str, kind: Kind, base: str) -> tuple[str, str]:
    implied = ANY_DISTANCE if implied in _DISTANCES else implied
    if implied and kind is not Kind.TIME:
        return (rest if "/" in rest else f"{rest} per {implied}".strip()), ""
    # "Cycles (thousands)"
    multiple = f"{rest} {implied or base}"
    if (
        rest
        and kind is Kind.TIME
        and not life_in(rest, kind, base)
        and life_in(multiple, kind, base)
    ):
        rest = multiple
    return rest, implied


def _without_synonym(rest: str, key: str, layout: Layout) -> str:
    """The λ of "Failure rate λ (FIT)" or "Failure rate (λ)" only repeats the name."""
    found = re.match(r"[(\[]?([^\W_]+)[)\]]?\s*", rest)
    if not found or found[1] in MEASURES or "=" in rest:
        return rest
    same = layout.spellings.get(found[1]) == key or (key, found[1]) == ("weibull_shape", "β")
    return rest[found.end() :] if same else rest


def declared(cells: Sequence[Cell], layout: Layout, context: Context) -> list[Heading]:
    """The cells of this row that name a column, by `[columns]` or else by themselves."""
    headings = {each.position: each for each in recognised(cells, layout, context.unit)}
    if not context.columns:
        return list(headings.values())
    keys = {squeezed(header): key for key, header in context.columns.items() if header}
    given = {}
    for position, text in enumerate(cells):
        if not isinstance(text, str) or not text:
            continue
        name, unit = re.split(r"(?=[(\[])|$", text, maxsplit=1)
        if key := keys.get(squeezed(text)) or keys.get(squeezed(name)):
            own = headings.get(position)
            fresh = Heading(position, text, key, folded(unit) or _unit_within(name, key, layout))
            given[position] = (own if own and own.key == key else fresh)._replace(
                exact=True, weak=0
            )
    others = [each for at, each in headings.items() if at not in given]
    return [*given.values(), *(each for each in others if each.key not in context.columns)]


def _unit_within(name: str, key: str, layout: Layout) -> str:
    """The unit with which a header of the user's own ends, as in "Predicted FIT"."""
    kind, words = layout.columns[key].kind, _spaced(name).split()
    endings = (" ".join(words[start:]) for start in range(len(words)))
    unit = next((each for each in endings if life_in(each, kind)), "")
    if unit or kind is not Kind.TIME:
        return unit
    return next((word for word in words if _is_unit(word, HOURS, False)), "")


def chosen(
    headings: Sequence[Heading], layout: Layout, row: int, unit: str | None
) -> dict[str, Heading]:
    """One heading for each column. An alias yields to the column's own name, but for a rate."""
    ranks = {each: _rank(each, layout.columns[each.key].kind, unit or HOURS) for each in headings}
    columns: dict[str, Heading] = {}
    for heading in sorted(headings, key=ranks.__getitem__):
        first = columns.setdefault(heading.key, heading)
        remark = layout.columns[heading.key].kind is Kind.REMARK
        if first is not heading and ranks[first] == ranks[heading] and not remark:
            cells = " and ".join(cell_name(row, each.position) for each in (first, heading))
            raise InputError(
                f"cells {cells}: {first.text!r} and {heading.text!r} both give {first.key}; "
                "remove or rename one"
            )
    return columns


def _rank(heading: Heading, kind: Kind, base: str) -> tuple[int, ...]:
    """The lowest is read. A log may give both hours and cycles, and the study wants one."""
    if kind not in LIVES:
        return heading.weak, not heading.exact
    unit = (
        heading.unit or heading.implied or (HOURS if heading.key == heading.text == "hours" else "")
    )
    foreign = factor_of(unit, kind, base) is None and life_in(unit, kind, base) is not None
    if kind is Kind.RATE:
        return foreign, heading.weak
    unnamed = not unit and measure_of(base).base != HOURS
    rough = heading.implied == folded(heading.text) and ratio(unit, base) != 1
    return foreign, unnamed, heading.weak, not heading.exact, rough


def resembled(text: str, layout: Layout, present: Mapping[str, Heading]) -> str | None:
    """The absent column of which this header looks like a misspelling."""
    word = squeezed(text[:_LONGEST_HEADER])
    if word in _NO_MISSPELLING:
        return None
    absent = {name: key for name, key in layout.spellings.items() if key not in present}
    keys = [name for name, key in absent.items() if name == squeezed(key) and len(name) > 3]
    # Aliases are many, and ordinary words: only a near miss of a long one is a slip.
    aliases = [name for name in absent if len(name) > 5 and name != f"{word}s"]
    for names, cutoff in ((keys, 0.8), (aliases, 0.83 if len(word) < 8 else 0.9)):
        if nearest := difflib.get_close_matches(word, names, n=1, cutoff=cutoff):
            return absent[nearest[0]]
    return None

"""Which column a header names, and in what unit."""

import difflib
import re
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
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
    currency_of,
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
_OF_ONE = re.compile(
    r"[,(\[ ]*(\beach|\bunitaire|(\bper |/ ?)(unit|piece|pc|part|item|device|sample|article))"
    r"\b[)\]]?"
)
_PERIODS = {"year": "afr|annual(?:i[sz]ed)?|annuel(?:le)?|yearly", "hour": "hourly|horaire"}
_PERIODS |= {"day": "daily", "week": "weekly", "month": "monthly"}
_PERIOD = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _PERIODS.items()))
# Words that scale a number, and so must never be left over. "90%" is a level of confidence.
_MULTIPLE = re.compile(r"\b(thousand|million|billion|milliard)s?\b")
_SCALING = re.compile(
    rf"{_MULTIPLE.pattern}|(?<![\d\s])\s*%|^\s*%|10\^|\b(k?fits?|fpm[hk]|fpy|pmh|ppm|pct|percent|"
    r"x?1?e[-+]?\d+|x ?10+|k|[km](h|hrs?|hours|miles|km|cycles|ops|revs?))\b"
)
_COMMON_UNITS = ("year", "yr", "yrs", "month", "week", "day", "hour", "mile")
# A unit that is written onto a name, as in "basefit" or "MTBFYEARS".
_NAMES = "base|rate|mtbf|mttf|life|lambda|λ|time|duration|failure|predicted|unit|test|[bl]10|eta"
_UNITS = "fits?|fpmh|afr|ppm|k?hours|k?hrs|years|yrs|days|weeks|months|k?cycles|km|miles"
_GLUED = re.compile(rf"(?:{_NAMES})(?=(?:{_UNITS})\b)|\b(?:{_UNITS})(?={_NAMES})|\b[bl]10(?=h\b)")
_MEASURED = (*LIVES, Kind.PROBABILITY, Kind.COST, Kind.HOURLY_COST)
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
    # Whether it can mean nothing else.
    sure: bool = False


def recognised(cells: Sequence[Cell], layout: Layout, unit: str | None = HOURS) -> list[Heading]:
    """The cells of this row that name a column, for a study in `unit`."""
    texts = [
        (i, c) for i, c in enumerate(cells) if isinstance(c, str) and 0 < len(c) < _LONGEST_HEADER
    ]
    found = (_heading(position, text, layout, unit or HOURS) for position, text in texts)
    return [heading for heading in found if heading]


def _spaced(text: str) -> str:
    """A header in single words: "BaseFIT" has two, and a bearing's "L10h" is its L10 in hours."""
    plain = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text))
    return _GLUED.sub(r"\g<0> ", " ".join(plain.split()))


def unit_in(words: str, kind: Kind, base: str) -> tuple[str, str]:
    """The unit among a header's words, wherever it stands, and the words that are left.

    If one of those looks like a unit too, all of them are the unit, which is then refused.
    """
    words = _OF_ONE.sub("", words).strip() if kind is not Kind.TIME else words
    period = _PERIOD.search(words) if kind in (Kind.RATE, Kind.HOURLY_COST) else None
    text = _PERIOD.sub("", words).strip() if period else words
    unit, left = _longest_unit(text, kind, base)
    if period and not re.search("/|per|-1", unit):
        unit, left = _longest_unit(f"{text} per {period.lastgroup}", kind, base)
    lives = [
        word
        for word in WORD.findall(left)
        if kind in (*LIVES, Kind.HOURLY_COST) and not unit.startswith(("(", "["))
        if _is_unit(word, base, False) or word in _COMMON_UNITS
    ]
    if not unit:
        lives = [word for word in lives if ratio(word, base) != 1]
    scaled = (_SCALING if kind in _MEASURED else _MULTIPLE).search(left)
    unexplained = re.search(r"\| *(/|per\b)" if unit else r"[(\[]", left)
    return (words, "") if lives or scaled or unexplained else (unit, left.strip("| "))


def _longest_unit(text: str, kind: Kind, base: str) -> tuple[str, str]:
    """One in brackets comes first. A bar marks its place among the words that are left."""
    if factor_of(text, kind, base) is not None or life_in(text, kind, base):
        return text, ""
    pieces = re.finditer(r"[^\W_]+|\S", text if kind in _MEASURED else "")
    spans = [(a.start(), b.end()) for a, b in combinations_with_replacement(pieces, 2)]
    for start, end in sorted(spans, key=lambda s: (text[s[0]] not in "([", s[0] - s[1])):
        before, unit, after = text[:start], text[start:end], text[end:]
        # The years of "at 5 years" measure something else, and "min life" is not in minutes.
        amount = re.search(r"(\b\d[\d.,]*|\bat|@|\bafter|\bover|\bper|/|\^|-) ?$", before)
        doubtful = after and unit in MEASURES and not _is_unit(unit, base, False)
        known = life_in(unit, kind, base) or factor_of(unit, kind, base) not in (None, 1)
        if (known or (currency_of(unit) and factor_of(unit, kind, base))) and not (
            doubtful or (amount and not unit.startswith(("(", "[")))
        ):
            return unit.strip(), f"{before}|{after}"
    return "", text


def _heading(position: int, text: str, layout: Layout, base: str) -> Heading | None:
    plain = _spaced(text)
    words = list(WORD.finditer(plain))
    if words and (key := layout.bare_units.get(words[0][0])):
        unit, left = unit_in(plain, layout.columns[key].kind, base)
        if not left and life_in(unit, layout.columns[key].kind, base):
            return Heading(position, text, key, unit, sure=folded(text) in layout.sure_spellings)
    if "reliability" in layout.columns and (timed := _AT_A_TIME.fullmatch(plain)):
        at = re.sub(r"[()\[\]%]", " ", timed[1]).strip(" ,")
        return Heading(
            position, text, "reliability", "%" * ("%" in plain), at=at, weak=position + 1
        )
    for first, word in enumerate(words[:5]):
        # Only a unit may stand before the name, as in "FIT rate".
        lead = plain[: word.start()].strip()
        like_a_unit = lead.startswith("per ") or _is_unit(words[first - 1][0], base, False)
        if not first or like_a_unit or _SCALING.search(lead) or _PERIOD.search(lead):
            lead = lead if first or "%" in lead else ""
            if heading := _named(Heading(position, text, ""), lead, words[first:], layout, base):
                return heading
    return None


def _named(
    blank: Heading, lead: str, words: list[re.Match[str]], layout: Layout, base: str
) -> Heading | None:
    """The heading, if these words start with a column's name, and all else is its unit."""
    for count in range(min(len(words), 6), 0, -1):
        name = [word[0] for word in words[:count]]
        implied = next((word for word in name if _is_unit(word, base, count > 1)), "")
        general = "".join(UNIT if word == implied else word for word in name)
        spelling = "".join(name) if "".join(name) in layout.spellings else general
        if not (key := layout.spellings.get(spelling)):
            continue
        kind, rest = layout.columns[key].kind, words[0].string[words[count - 1].end() :]
        rest = _FOOTNOTE_MARK.sub("", rest.lstrip(".)]")).strip(" *:#")
        rest = _without_synonym(rest, key, layout)
        if kind is Kind.RATE and _OF_A_LINE.search(rest):
            return None
        if kind not in TEXTS:
            rest = (_ON_THE_BENCH if kind is Kind.TIME else _OF_ONE).sub("", rest).strip()
        unit = _unit_beside(lead, rest, kind, base)
        if unit is None:
            continue
        # The keys keep their names, "hours" included, whatever the study's unit.
        is_key = implied in key and (folded(blank.text) if "_" in key else blank.text).startswith(
            key
        )
        implied = "" if is_key or kind not in (*LIVES, Kind.HOURLY_COST) else implied
        if kind is Kind.HOURLY_COST and _PERIOD.search(" ".join(name)):
            implied = HOURS
        unit, implied = _units(unit, implied, kind, base)
        as_written = not lead and not _PERIOD.search(rest) and not _GLUED.search(folded(blank.text))
        return blank._replace(
            key=key,
            unit=unit,
            exact=as_written and spelling == squeezed(key),
            implied=implied,
            weak=layout.weakness.get(spelling, 0),
            sure=as_written and "".join(name) in layout.sure_spellings,
        )
    return None


def _unit_beside(lead: str, rest: str, kind: Kind, base: str) -> str | None:
    """What stands around a name, if it is meant as a unit; None if it makes another name."""
    if kind in TEXTS:
        return rest if not lead and rest[:1] in "([" else None
    unit, left = unit_in(f"{lead} {rest}".strip(), kind, base)
    if not left and (factor_of(unit, kind, base) is not None or life_in(unit, kind, base)):
        return unit
    return rest if not lead and _LIKE_A_UNIT.match(rest) else None


def _is_unit(word: str, base: str, among_others: bool) -> bool:
    if word in _DISTANCES or word in _SHORT_UNITS or word == folded(base):
        return True
    known = (word in MEASURES or ratio(word, base) is not None) and len(word) > 3
    return known and (word.endswith("s") or among_others)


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
        if not isinstance(text, str) or not 0 < len(text) < 3 * _LONGEST_HEADER:
            continue
        name = re.split(r"[(\[]", text)[0]
        if key := keys.get(squeezed(text)) or keys.get(squeezed(name)):
            own, kind, base = (
                headings.get(position),
                layout.columns[key].kind,
                context.unit or HOURS,
            )
            if not own or own.key != key or factor_of(own.unit, kind, base) is None:
                own = Heading(position, text, key, unit_in(_spaced(text), kind, base)[0])
            given[position] = own._replace(exact=True, weak=0, sure=True)
    others = [each for at, each in headings.items() if at not in given]
    return [*given.values(), *(each for each in others if each.key not in context.columns)]


def chosen(
    headings: Sequence[Heading], layout: Layout, row: int, unit: str | None
) -> dict[str, Heading]:
    """One heading for each column. An alias yields to the key's name, and a guess to both."""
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
        return not heading.sure, heading.weak, not heading.exact
    unit = (
        heading.unit or heading.implied or (HOURS if heading.key == heading.text == "hours" else "")
    )
    foreign = factor_of(unit, kind, base) is None and life_in(unit, kind, base) is not None
    if kind is Kind.RATE:
        return foreign, not heading.sure, heading.weak, not heading.exact
    unnamed = not unit and measure_of(base).base != HOURS
    rough = heading.implied == folded(heading.text) and ratio(unit, base) != 1
    return foreign, unnamed, not heading.sure, heading.weak, not heading.exact, rough


def resembled(text: str, layout: Layout, present: Mapping[str, Heading]) -> str | None:
    """The header, of an absent column, of which this one looks like a misspelling."""
    word = squeezed(text[:_LONGEST_HEADER])
    if word in _NO_MISSPELLING:
        return None
    absent = {name: key for name, key in layout.spellings.items() if key not in present}
    keys = [name for name, key in absent.items() if name == squeezed(key) and len(name) > 3]
    # Aliases are many, and ordinary words: only a near miss of a long one is a slip.
    aliases = [name for name in absent if len(name) > 5 and name != f"{word}s"]
    for names, cutoff in ((keys, 0.8), (aliases, 0.83 if len(word) < 8 else 0.9)):
        if nearest := difflib.get_close_matches(word, names, n=1, cutoff=cutoff):
            return nearest[0]
    return None

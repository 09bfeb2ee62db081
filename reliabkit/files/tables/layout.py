"""What a kind of table holds, the units of its columns, and what a study tells its reader."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from reliabkit.common.errors import InputError, Notes
from reliabkit.common.units import (
    HOURS,
    MEASURES,
    SHARES,
    folded,
    is_known,
    measure_of,
    other_unit,
    rate_of,
    ratio,
)


class Kind(Enum):
    """What a column holds. Each value is advice on the units that it may have."""

    TEXT = ""
    # Free text, which is never a reason to refuse a table.
    REMARK = "any text"
    OUTCOME = "words"
    NUMBER = "no unit"
    COUNT = "a number of pieces"
    RATING = "a rating"
    PROBABILITY = "a fraction or %"
    RATE = "per hour, FIT, per million hours or per year"
    TIME = "hours, minutes, days, weeks or years"
    COST = "one currency"
    HOURLY_COST = "one currency per hour"


TEXTS = (Kind.TEXT, Kind.REMARK)
WORDS = (*TEXTS, Kind.OUTCOME)
LIVES = (Kind.TIME, Kind.RATE)
PIECES = r"count|x|pcs?|pieces?|ea|each|off|units?|nos?"

_MONEY = re.compile(r"(k?)(€|\$|£|¥|eur|euros?|usd|dollars?|gbp|chf|cad)")
_SAME_MONEY = {"€": "eur", "euro": "eur", "$": "usd", "dollar": "usd", "£": "gbp"}
_PLAIN = {
    Kind.RATING: r"1(-|–|to|a|\.\.)10|[sodgf]",
    Kind.OUTCOME: r"\?|\??[a-z01]+/[a-z01]+\??|.*=.*",
    Kind.COUNT: rf"{PIECES}|/(system|unit|assembly|assy|board|product|machine|vehicle|set)",
}


@lru_cache(maxsize=256)
def factor_of(unit: str, kind: Kind, base: str = HOURS) -> Decimal | None:
    """What a value in `unit` is multiplied by, in a study in `base`; None if nothing will do."""
    text = _compact(unit)
    if text in ("", "-", "1"):
        return Decimal(1)
    if kind is Kind.TIME:
        return ratio(text, base)
    if kind is Kind.RATE:
        scale, per = rate_of(text)
        length = ratio(per or base, base)
        return scale / length if scale and length else None
    if kind in (Kind.COST, Kind.HOURLY_COST):
        return _cost(text, base if kind is Kind.HOURLY_COST else None)
    if kind is Kind.PROBABILITY:
        powers = SHARES | {"/demand": 0, "0-1": 0}
        return Decimal(10) ** powers[text] if text in powers else None
    return Decimal(1) if re.fullmatch(_PLAIN.get(kind, "count"), text) else None


def unit_factor(unit: str, kind: Kind, base: str = HOURS) -> Decimal:
    factor = factor_of(unit, kind, base)
    if factor is not None:
        return factor
    refusal = f"the unit {bare(unit)!r} cannot be converted"
    life = life_in(unit, kind, base)
    if life or (kind in (*LIVES, Kind.HOURLY_COST) and base != HOURS):
        raise InputError(f"{refusal}: {other_unit(life, base)}")
    raise InputError(f"{refusal}; this takes {kind.value}")


@lru_cache(maxsize=256)
def life_in(unit: str, kind: Kind, base: str = HOURS) -> str | None:
    """What a unit of time or of rate counts, such as "h" for FIT; None if it is no such unit."""
    text = _compact(unit)
    life = {Kind.TIME: text, Kind.RATE: rate_of(text)[1]}.get(kind)
    return measure_of(life).base if life and (is_known(life) or ratio(life, base)) else None


def is_a_unit(text: str, kind: Kind, base: str, *, headed: bool) -> bool:
    """Whether a cell is a unit. Unless `headed` by "unit", a "d" or a "Start" is something else."""
    if not 0 < len(text) < 40 or (text[0].isdigit() and "/" not in text):
        return False
    word = folded(text)
    doubtful = word in MEASURES and word not in ("h", "km") and not word.endswith("s")
    if doubtful and (not headed or (len(word) == 1 and text.isupper())):
        return False
    return life_in(text, kind, base) is not None


def currency_of(unit: str) -> str | None:
    found = _MONEY.match(_compact(unit))
    return _SAME_MONEY.get(name := found[2].removesuffix("s"), name) if found else None


def bare(unit: str) -> str:
    """A unit as a message quotes it."""
    return unit.strip("_,()[] ")


def _compact(unit: str) -> str:
    text = re.sub(r"[_()\[\]]", " ", folded(unit)).strip(" ,:.")
    text = re.sub(r"^(in|en)\s+|\b(failures?|defaillances?|pannes?|de)\b|\bd'", "", text)
    text = re.sub(r"\b(per|par)\b", "/", text).replace("**", "^")
    return re.sub(r"\s+|(?<=\d),(?=000)", "", text)


def _cost(text: str, per_life: str | None) -> Decimal | None:
    money, _, per = text.partition("/")
    found = _MONEY.fullmatch(money)
    if money and not found:
        return None
    scale = Decimal(1000 if found and found[1] else 1)
    if per_life is None:
        return scale if per in ("", "test", "article", "sample", "essai") else None
    length = ratio(per or per_life, per_life)
    return scale / length if length else None


WORD = re.compile(r"[^\W_]+")
# In an alias, this stands for any unit of life: "test UNIT" is "test cycles" or "test days".
UNIT = "UNIT"
# Headers that may say how many, and may as well number the rows.
HOW_MANY = (
    r"^(n|no\.?|nr\.?|num|number|amount|how many|freq|frequency|pcs|pieces|installed|fitted|used)$"
)


class Column(NamedTuple):
    """`aliases` are its other headers, between commas. If `ranged`, it takes "1.5 to 3".

    `weak` ones could mean something else, so they yield to any other, and to those before them.
    """

    kind: Kind
    aliases: str = ""
    required: bool = False
    weak: str = ""
    ranged: bool = False


@dataclass(frozen=True)
class Layout:
    """One kind of table. `titles` pick its sheet where several in a workbook would do."""

    what: str
    columns: Mapping[str, Column]
    most_rows: int
    titles: Sequence[str] = ()
    keeps_extras: bool = False
    # The column that holds the study's names.
    name_key: str = ""
    # Columns that describe a row, and do not make a table by themselves.
    labels: Collection[str] = ()
    # What the header needs beside the required columns, as an error says it.
    also_needs: str = ""
    # How to say which column holds a key, and how to name a code page, as errors say it.
    renaming: str = ""
    naming_the_encoding: str = 'encoding="cp1251"'
    # Headers that are only a unit, such as FIT, and the column that they stand for.
    bare_units: Mapping[str, str] = field(default_factory=dict)
    # Names of rows that sum the table up, beside "total".
    summaries: str = ""
    # Headers of numbers that would change the answer if they were read, and what to do then.
    weighty: Mapping[str, str] = field(default_factory=dict)
    # Headers that can mean nothing else. Any other is a guess, and never gets a table refused.
    sure: str = ""
    # Until these columns have sure headers, the table rests on its guesses, but for `labels`.
    core: Collection[str] = ()

    @cached_property
    def sure_spellings(self) -> set[str]:
        return set(_spelt(self.sure))

    @cached_property
    def required(self) -> list[str]:
        return [key for key, column in self.columns.items() if column.required]

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {
            spelling: key
            for key, column in self.columns.items()
            for spelling in _spelt(f"{key},{column.aliases},{column.weak}")
        }

    @cached_property
    def weakness(self) -> dict[str, int]:
        return {
            spelling: rank
            for column in self.columns.values()
            for rank, spelling in enumerate(_spelt(column.weak), start=1)
        }


def _spelt(aliases: str) -> list[str]:
    names = filter(str.strip, aliases.split(","))
    return [UNIT.join(map(squeezed, name.split(UNIT))) for name in names]


@dataclass(frozen=True)
class Context:
    """What the study tells: its unit, its names, and the headers that `[columns]` gives to keys.

    With no study, `unit` is None, and the table keeps its own. `notes` gathers what the reader
    has to say.
    """

    unit: str | None = HOURS
    names: Collection[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    notes: Notes = field(default_factory=Notes)
    # The name of every row, if the study tests one thing only.
    only: str | None = None
    # Whether the structure takes every row, in place of giving `names`.
    takes_all: bool = False

    @cached_property
    def _by_look(self) -> dict[str, str | None]:
        looks: dict[str, str | None] = {}
        for name in self.names:
            look = _look(name)
            looks[look] = None if look in looks else name
        return looks

    def name_of(self, text: str) -> str | None:
        """The study's name that a cell gives, whatever its case, spacing or footnote mark."""
        if text in self.names:
            return text
        return self._by_look.get(_look(text.rstrip("*†‡"))) if self.names else None


def _look(name: str) -> str:
    return " ".join(folded(name).replace("_", " ").rstrip(".").split())


def squeezed(text: str) -> str:
    return "".join(WORD.findall(folded(text)))


def combined(*choices: str) -> str:
    """Aliases with one word from each list in turn: ",test" and "time" give "time,test time"."""
    return ",".join(" ".join(words) for words in product(*(each.split(",") for each in choices)))

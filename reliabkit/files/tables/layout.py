"""What a kind of table holds, and what a study tells its reader."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

from reliabkit.common.notes import Notes
from reliabkit.common.units import HOURS, folded
from reliabkit.files.tables.units import Kind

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

"""What the calculators are given: a table, whose messages name the row at fault, or a structure."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.structure import Structure
from reliabkit.model.study import Study

Tabular = pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Rows:
    """A table with these columns. A table read from a file keeps the file's row numbers."""

    def __init__(self, given: Any, required: Sequence[str]) -> None:
        expected = f"expected a table with the columns {', '.join(required)}"
        if not isinstance(given, pd.DataFrame | Mapping | list | tuple):
            raise InputError(f"{expected}, not {checks.shown(given)}")
        try:
            self.table = given.copy() if isinstance(given, pd.DataFrame) else pd.DataFrame(given)
        except (ValueError, TypeError) as error:
            raise InputError(f"{expected}: {error}") from None
        source = self.table.attrs.get("source")
        self._prefix = f"{source}: " if source else ""
        index = self.table.index
        counted = not source and index.equals(pd.RangeIndex(len(index)))
        self._labels = list(range(1, len(index) + 1) if counted else index)
        if not len(index):
            raise InputError(f"{self._prefix}the table has no rows")
        columns = self.table.columns
        if columns.has_duplicates:
            raise InputError(
                f"{self._prefix}two columns are named {columns[columns.duplicated()][0]!r}"
            )
        for column in required:
            if column not in columns:
                hint = checks.suggestion(column, [str(c) for c in columns if c not in required])
                raise InputError(f"{self._prefix}{expected}, and {column!r} is missing{hint}")

    def place(self, row: int) -> str:
        return f"{self._prefix}row {self._labels[row]}"

    def column(self, name: str, check: Callable[[str, Any], Any], blank: Any = None) -> list[Any]:
        """Each cell checked. `blank`, one value or one for each row, fills the empty cells."""
        cells = self.table[name].tolist() if name in self.table else [None] * len(self.table)
        clean = []
        for row, cell in enumerate(cells):
            with located(self.place(row)):
                if pd.isna(cell) is not True and not (isinstance(cell, str) and not cell.strip()):
                    clean.append(check(name, cell))
                elif blank is None:
                    raise InputError(f"{name} is blank")
                else:
                    clean.append(blank[row] if isinstance(blank, list) else blank)
        return clean


def label(name: str, value: object) -> str:
    """A name in a table, where a part number may have been read as a number."""
    return str(value).strip()


def fixed_study(structure: Structure, probabilities: Mapping[str, float]) -> Study:
    """A study whose units fail with these probabilities, and come in this order."""
    return Study(structure, {unit: {"probability": q} for unit, q in probabilities.items()})


def bare_system(structure: Structure) -> System:
    """For its diagram alone, whose variables are `structure.units`."""
    return system_of(fixed_study(structure, dict.fromkeys(structure.units, 0.5)))

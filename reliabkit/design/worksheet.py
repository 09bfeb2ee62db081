"""Failure modes, effects and criticality analysis (FMECA)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_percent, listed
from reliabkit.common.errors import InputError
from reliabkit.design.inputs import Rows, Tabular, label

RATINGS = ("severity", "occurrence", "detection")
AFTER = tuple(f"{rating}_after" for rating in RATINGS)
PARETO_SHARE = 0.8
GRAVE = 9
_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class Fmeca(Result):
    """Failure modes, ranked by their risk priority number (RPN).

    `to_frame()` is the worksheet in Pareto order: by RPN, then severity, then occurrence.

    It gains `rpn`, `share`, `cumulative_share` and `vital` (among the first modes, which make up
    80% of the total), and `rpn_after` if any rating was revised.
    """

    total: int
    total_after: int | None
    _modes: pd.DataFrame

    @property
    def summary(self) -> str:
        first, vital = self._modes.iloc[0], self._modes[self._modes["vital"]]
        text = (
            f"The highest risk priority number is {first['rpn']}, for {mode_names(self)[0]}. "
            f"{format_percent(vital['rpn'].sum() / self.total)} of the total, {self.total:,}, lies "
            f"in {len(vital):,} of {counted(len(self._modes), 'mode')}."
        )
        if self.total_after is not None:
            text += f" After the actions the total is {self.total_after:,}."
        return text

    def to_frame(self) -> pd.DataFrame:
        return self._modes.copy()

    def matrix(self, *, after: bool = False) -> pd.DataFrame:
        """The criticality matrix: how many modes have each severity (rows) and occurrence."""
        if after and self.total_after is None:
            raise InputError(f"the worksheet revises no rating: fill in {', '.join(AFTER)}")
        severity, occurrence, _ = (self._modes[name] for name in (AFTER if after else RATINGS))
        counts = np.zeros((10, 10), int)
        np.add.at(counts, (10 - severity, occurrence - 1), 1)
        rows = pd.Index(range(10, 0, -1), name="severity")
        return pd.DataFrame(counts, rows, pd.Index(range(1, 11), name="occurrence"))

    def _tables(self) -> Sequence[Table]:
        shown = self._modes.head(_MOST_SHOWN)
        columns = {
            "failure mode": mode_names(self)[:_MOST_SHOWN],
            **{rating[0].upper(): list(map(str, shown[rating])) for rating in RATINGS},
            "RPN": list(map(str, shown["rpn"])),
            "cumulative": list(map(format_percent, shown["cumulative_share"])),
        }
        if self.total_after is not None:
            columns["RPN after"] = list(map(str, shown["rpn_after"]))
        return [Table(list(columns), list(zip(*columns.values(), strict=True)))]

    def _notes(self) -> Sequence[str]:
        notes = []
        missed = (self._modes["severity"] >= GRAVE) & ~self._modes["vital"]
        if names := [name for name, flag in zip(mode_names(self), missed, strict=True) if flag]:
            notes.append(f"Low in the ranking, yet of severity {GRAVE} or more: {listed(names)}.")
        if len(self._modes) > _MOST_SHOWN:
            notes.append(f"The first {_MOST_SHOWN} modes are shown; to_frame() has all.")
        return notes


def mode_names(analysis: Fmeca) -> list[str]:
    modes = analysis._modes
    return [f"{item}: {mode}" for item, mode in zip(modes["item"], modes["mode"], strict=True)]


def fmeca(worksheet: Tabular) -> Fmeca:
    """Rank failure modes by risk priority number: severity × occurrence × detection.

    The worksheet, such as `read_fmeca` returns, has the columns `item`, `mode` and the three
    ratings, from 1 (best) to 10. `severity_after`, `occurrence_after` and `detection_after` hold
    the ratings once an action is taken; a blank means no change. Other columns are kept.
    """
    rows = Rows(worksheet, ("item", "mode", *RATINGS))
    modes = rows.table.drop(columns=[*AFTER, "rpn_after"], errors="ignore")
    for name in ("item", "mode"):
        modes[name] = rows.column(name, label)
    for name in RATINGS:
        modes[name] = rows.column(name, _rating)
    modes["rpn"] = modes[list(RATINGS)].prod(axis=1)
    revised = any(any(rows.column(name, _rating, blank=0)) for name in AFTER)
    if revised:
        for before, after in zip(RATINGS, AFTER, strict=True):
            modes[after] = rows.column(after, _rating, blank=modes[before].tolist())
        modes["rpn_after"] = modes[list(AFTER)].prod(axis=1)
    modes = modes.iloc[np.lexsort([-modes[key] for key in ("occurrence", "severity", "rpn")])]
    rpn, total = modes["rpn"].to_numpy(), int(modes["rpn"].sum())
    modes = modes.assign(
        share=rpn / total,
        cumulative_share=rpn.cumsum() / total,
        vital=(rpn.cumsum() - rpn) / total < PARETO_SHARE,
    )
    return Fmeca(total, int(modes["rpn_after"].sum()) if revised else None, modes)


def _rating(name: str, value: object) -> int:
    # One stray word makes pandas read a whole column as text; blame that cell, not the first.
    if isinstance(value, str) and value.strip() in map(str, range(1, 11)):
        return int(value)
    number = checks.finite(name, value)
    if not number.is_integer() or not 1 <= number <= 10:
        raise InputError(f"{name} must be a whole number from 1 to 10, not {number:g}")
    return int(number)

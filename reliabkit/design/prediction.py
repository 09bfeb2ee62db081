"""Parts-count prediction: add up handbook rates, and compare with the requirement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, format_number, format_percent
from reliabkit.common.errors import InputError
from reliabkit.design.rows import Rows, Tabular, label
from reliabkit.model.requirement import Requirement

_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class PartsCount(Result):
    """A system's rate, predicted from its parts list.

    `to_frame()` lists the parts, the greatest contribution first.
    """

    rate: float
    required_mtbf: float | None
    _parts: pd.DataFrame

    @property
    def mtbf(self) -> float:
        return 1 / self.rate

    @property
    def met(self) -> bool | None:
        """Whether the prediction reaches the requirement, if there is one."""
        return None if self.required_mtbf is None else self.rate * self.required_mtbf <= 1 + 1e-12

    @property
    def summary(self) -> str:
        text = f"The predicted MTBF is {format_number(self.mtbf)} h"
        if self.required_mtbf is not None:
            verdict = "meets" if self.met else "misses"
            text += f", which {verdict} the {format_number(self.required_mtbf)} h required"
            if not self.met:
                text += (
                    f": the rate must fall by {format_percent(1 - self.mtbf / self.required_mtbf)}"
                )
        worst = self._parts.iloc[0]
        return f"{text}. The largest share, {format_percent(worst['share'])}, is {worst['part']}."

    def to_frame(self) -> pd.DataFrame:
        return self._parts.copy()

    def _tables(self) -> Sequence[Table]:
        shown = self._parts.head(_MOST_SHOWN).to_numpy()
        rows = [
            (
                part,
                f"{count:,}",
                f"{rate:.4g}",
                f"{factor:g}",
                f"{total:.4g}",
                format_percent(share),
            )
            for part, count, rate, factor, total, share in shown
        ]
        return [Table(("part", "quantity", "rate (/h)", "factor", "total (/h)", "share"), rows)]

    def _notes(self) -> Sequence[str]:
        notes = ["A prediction, not a demonstration: all parts in series, at constant rates."]
        if len(self._parts) > _MOST_SHOWN:
            notes.append(f"The first {_MOST_SHOWN} parts are shown; to_frame() has all.")
        return notes


def parts_count(parts: Tabular, *, requirement: Requirement | float | None = None) -> PartsCount:
    """The sum of quantity × rate × factor over a parts list.

    `parts` has the columns `part`, `quantity` and `rate` (an hour), and may have a `factor` for
    quality and environment. `requirement` is an MTBF in hours, or a `Requirement`.
    """
    if isinstance(requirement, Requirement):
        time = checks.positive("the requirement's time", requirement.time)
        requirement = -time / math.log(requirement.reliability)
    required = None if requirement is None else checks.positive("requirement", requirement)
    rows = Rows(parts, ("part", "quantity", "rate"))
    for column in rows.table:
        if (
            column != "factor"
            and checks.suggestion(column, ["factor"])
            and "factor" not in rows.table
        ):
            raise InputError(f"the column {column!r} would be left out; did you mean 'factor'?")
    table = pd.DataFrame(
        {
            "part": rows.column("part", label),
            "quantity": rows.column("quantity", checks.whole),
            "rate": rows.column("rate", checks.non_negative),
            "factor": rows.column("factor", checks.positive, blank=1.0),
        }
    )
    table["total"] = table["quantity"].astype(float) * table["rate"] * table["factor"]
    rate = checks.positive("the sum of the parts' rates", table["total"].sum())
    table["share"] = table["total"] / rate
    ordered = table.sort_values("total", ascending=False, kind="stable", ignore_index=True)
    return PartsCount(rate, required, ordered)

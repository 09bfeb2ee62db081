"""A probability that rests on several deviates, as a table of their joint draws.

Events that have a deviate in common read the same row, which keeps their dependence. The one
uncertain quantity of their component is then the number of the row.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.model.deviates import DEVIATES
from reliabkit.model.formula import Formula, Step
from reliabkit.model.priors.rows import Rows

_POWER = 14
DRAWS = 2**_POWER
# Rows are numbered from 1. The middle one, which is the mean row, has each deviate at its mean.
ROWS = DRAWS + 1
MIDDLE_ROW = DRAWS // 2 + 1
_SOBOL_COLUMNS = 64


@dataclass(frozen=True)
class JointFormula(Formula):
    """A step may be one of DEVIATES. Its first input is the number of its column of draws."""

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        table, slope = self._tabulated(time)
        rows = np.clip(np.rint(rate), 1, ROWS).astype(np.intp)
        # The delta method looks only beside the mean row, and there finds the table's variance.
        beside = np.where(rows == MIDDLE_ROW, slope * (rate - MIDDLE_ROW), 0)
        failed = np.clip(table[rows - 1] + beside, 0, 1)
        return failed, 1 - failed

    @cached_property
    def _latest(self) -> list[tuple[float, Floats, float]]:
        return [(math.nan, np.zeros(0), 0.0)]

    def _tabulated(self, time: float) -> tuple[Floats, float]:
        known_time, table, slope = self._latest[0]
        if known_time != time:
            values = np.broadcast_to(self._values({"time": time}, _DRAWN), ROWS)
            table = self._clipped(values, values[MIDDLE_ROW - 1], time)
            slope = math.sqrt(table.var() / Rows(ROWS).variance)
            self._latest[0] = time, table, slope
        return table, slope


def check_joint(steps: Sequence[Step]) -> None:
    for operation, inputs, _ in steps:
        if operation == "rate":
            raise InputError("a joint formula has deviates in place of a rate")
        if operation in DEVIATES:
            kind, _, column = steps[inputs[0]]
            checks.whole("a deviate's column", column if kind == "number" else kind)


def _drawn(name: str, column: float, *terms: Any) -> Floats:
    distribution = DEVIATES[name]
    values = distribution.quantile(_levels(int(column)), *terms)
    values[MIDDLE_ROW - 1] = np.broadcast_to(distribution.mean(*terms), ROWS)[MIDDLE_ROW - 1]
    return np.asarray(values)


_drawn_once = lru_cache(maxsize=256)(_drawn)


def _draws(name: str, *terms: Any) -> Floats:
    fixed = all(isinstance(term, float) for term in terms)
    return _drawn_once(name, *terms) if fixed else _drawn(name, *terms)


_DRAWN = {name: partial(_draws, name) for name in DEVIATES}


def _levels(column: int) -> Floats:
    """Sobol' points, and a Latin hypercube past their columns: one draw in each stratum."""
    if column < _SOBOL_COLUMNS:
        strata = _sobol_strata()[:, column]
    else:
        strata = np.random.default_rng(column).permutation(DRAWS)
    return np.insert((strata + 0.5) / DRAWS, MIDDLE_ROW - 1, 0.5)


@lru_cache(maxsize=1)
def _sobol_strata() -> Any:
    from scipy.stats import qmc

    points = qmc.Sobol(_SOBOL_COLUMNS, rng=0).random_base2(_POWER)
    return (points * DRAWS).astype(np.uint16)

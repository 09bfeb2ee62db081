"""Cubic interpolation in even tables, compiled: simulation spends most of its time here."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel

if TYPE_CHECKING:
    from reliabkit.model.priors.base import Prior

# The standard normal scores at which a law's quantiles are tabulated.
_STEP = 0.0625
SCORES: Floats = np.linspace(-100 * _STEP, 100 * _STEP, 201)
# Trials that contradict the parts can push a rate much further than plain draws ever go.
FAR_SCORES: Floats = np.linspace(-560 * _STEP, 560 * _STEP, 1121)
# Unsigned indices spare numba's check for negative ones.
_ONE, _TWO, _THREE = np.arange(1, 4, dtype=np.uint64)


@lru_cache(maxsize=2**15)
def _quantile_table(prior: "Prior") -> Floats:
    return prior.log_quantiles(SCORES)


@lru_cache(maxsize=2**11)
def _far_table(prior: "Prior") -> Floats:
    return prior.log_quantiles(FAR_SCORES)


def quantile_tables(priors: "list[Prior]", *, far: bool = False) -> Floats:
    table, scores = (_far_table, FAR_SCORES) if far else (_quantile_table, SCORES)
    return np.array([table(prior) for prior in priors]).reshape(-1, scores.size)


def quantiles(tables: Floats, scores: Floats) -> Floats:
    """Each row's law at standard normal scores: far quicker than inverting it for each draw."""
    values = _along_rows(tables, scores, -_STEP * (tables.shape[1] // 2), _STEP)
    return np.exp(values, out=values)


@kernel
def _cubic(table: Floats, position: float) -> float:
    """Through four neighbours. Position 0 is the table's second entry."""
    k = np.uint64(position)
    a, b, c, d, t = table[k], table[k + _ONE], table[k + _TWO], table[k + _THREE], position - k
    line = b + (c - b) * t
    return line + t * (1 - t) * (1 / 6) * (3 * line - a * (2 - t) - d * (1 + t))  # type: ignore[no-any-return]


@kernel
def _along_rows(tables: Floats, points: Floats, start: float, step: float) -> Floats:
    """Each row of points in its own table. A point beyond the table is taken at its end."""
    values = np.empty(points.shape)
    per_step, last = 1 / step, tables.shape[1] - 4.0
    for i in range(points.shape[0]):
        table = tables[i]
        for j in range(points.shape[1]):
            values[i, j] = _cubic(table, min(max((points[i, j] - start) * per_step - 1, 0.0), last))
    return values


@kernel
def looked_up(tables: Floats, which: Ints, positions: Floats) -> Floats:
    """For each case, every row of `tables[which]` at that case's position."""
    values = np.empty((tables.shape[1], positions.size))
    for j in range(positions.size):
        for row in range(tables.shape[1]):
            values[row, j] = _cubic(tables[which[j], row], positions[j])
    return values

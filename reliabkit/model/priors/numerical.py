"""The uniform, lognormal and normal priors, which tests update by quadrature.

Every prior here, updated or not, has one mode in x = log(rate). A rule covers the span where the
density matters, with nodes that crowd around that mode.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.lazy import special
from reliabkit.engine.jit import kernel
from reliabkit.model.priors.base import Gaps, Prior
from reliabkit.model.priors.expectations import Quadrature

# The span ends where the log density is this far below its peak.
DROP = 42.0
LOG_RANGE = 700.0


class Density(NamedTuple):
    """Zero outside [low, high] in x; a normal factor in x, and one in the rate itself."""

    low: float = -math.inf
    high: float = math.inf
    log_centre: float = 0.0
    log_precision: float = 0.0
    centre: float = 0.0
    precision: float = 0.0
    on_demand: bool = False


def _panels(count: int, order: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return ((np.arange(count)[:, None] + (nodes + 1) / 2) / count).ravel(), np.tile(weights, count)


_NODES, _WEIGHTS = _panels(24, 8)
_FINE_NODES = np.linspace(0, 1, 2 * 8192 + 1)
_MIDDLES = (np.arange(_FINE_NODES.size) % 2).astype(np.float64)


@kernel
def _in_gaps(gaps: Floats, x: float) -> float:
    """`log_chance_in`, at the rate exp(x). It is concave, so the density keeps its one mode."""
    total = 0.0
    for i in range(len(gaps)):
        chance = -math.expm1(-math.exp(min(x, 300.0)) * gaps[i, 0])
        total += gaps[i, 1] * math.log(max(chance, 1e-300))
    return total


@kernel
def _fall(
    f: Density, gaps: Floats, power: float, exposure: float, mode: float, step: float
) -> float:
    """The log density at mode + step, less that at the mode, without cancellation."""
    rate = math.exp(mode)
    change = rate * math.expm1(step) if step < 1 else math.exp(min(mode + step, 300.0)) - rate
    hazard = change
    if f.on_demand and exposure > 0:
        hazard = -math.log1p(max(change / math.expm1(mode), -1 + 1e-16))
    return (
        power * step
        - exposure * hazard
        - f.log_precision * step * (mode - f.log_centre + step / 2)
        - f.precision * change * (rate - f.centre + change / 2)
        + (_in_gaps(gaps, mode + step) - _in_gaps(gaps, mode))
    )


@kernel
def _mode(f: Density, gaps: Floats, power: float, exposure: float) -> float:
    low, high = max(f.low, -LOG_RANGE), min(f.high, 300.0)
    for _ in range(60):
        x = (low + high) / 2
        rate = math.exp(x)
        pull = f.log_precision * (x - f.log_centre) + f.precision * (rate - f.centre) * rate
        for i in range(len(gaps)):
            within = min(max(rate * gaps[i, 0], 1e-300), LOG_RANGE)
            pull -= gaps[i, 1] * within / math.expm1(within)
        slope = rate / max(-math.expm1(x), 1e-300) if f.on_demand else rate
        if power - exposure * slope - pull > 0:
            low = x
        else:
            high = x
    return low


@kernel
def _height(f: Density, gaps: Floats, power: float, exposure: float, x: float) -> float:
    rate = math.exp(x)
    hazard = -math.log(max(-math.expm1(x), 1e-300)) if f.on_demand else rate
    pull = f.log_precision * (x - f.log_centre) ** 2 + f.precision * (rate - f.centre) ** 2
    return power * x - exposure * hazard - pull / 2 + _in_gaps(gaps, x)


@kernel
def _reach(
    f: Density, gaps: Floats, power: float, exposure: float, mode: float, sign: float, drop: float
) -> float:
    """How far the span goes from the mode, on one side."""
    near, far = -40.0, 12.0  # bisected on a log scale
    for _ in range(12):
        middle = (near + far) / 2
        if _fall(f, gaps, power, exposure, mode, sign * math.exp(middle)) > -drop:
            near = middle
        else:
            far = middle
    return max(min(math.exp(far), f.high - mode if sign > 0 else mode - f.low), 0.0)


@kernel
def _rules(
    f: Density,
    gaps: Floats,
    power: Floats,
    exposure: Floats,
    drop: float,
    nodes: Floats,
    weights: Floats,
) -> tuple[Floats, Floats, Floats]:
    log_rates = np.empty((power.size, nodes.size))
    masses, log_totals = np.empty_like(log_rates), np.empty(power.size)
    for i in range(power.size):
        mode = _mode(f, gaps, power[i], exposure[i])
        below = _reach(f, gaps, power[i], exposure[i], mode, -1.0, drop)
        # Two more powers, so that the span also holds a heavy tail's second moment.
        above = _reach(f, gaps, power[i] + 2, exposure[i], mode, 1.0, drop)
        scale = min(1.0, (below + above) / 20)
        start, end = -math.asinh(below / scale), math.asinh(above / scale)
        for j in range(nodes.size):
            grow = math.exp(start + (end - start) * nodes[j])
            step = scale * (grow - 1 / grow) / 2
            log_rates[i, j] = mode + step
            height = math.exp(_fall(f, gaps, power[i], exposure[i], mode, step))
            masses[i, j] = weights[j] * (grow + 1 / grow) * height
        total = masses[i].sum()
        masses[i] /= total
        width = max(total * scale * (end - start), 1e-300)
        log_totals[i] = _height(f, gaps, power[i], exposure[i], mode) + math.log(width)
    return log_rates, masses, log_totals


def _table(gaps: Gaps) -> Floats:
    return np.array(gaps, float).reshape(-1, 2)


def rules(
    density: Density, gaps: Gaps, power: Floats, exposure: Floats
) -> tuple[Floats, Floats, Floats]:
    """Rates, weights and the logarithm of their total: a row for each power and exposure."""
    log_rates, masses, log_totals = _rules(
        density, _table(gaps), power, exposure, DROP, _NODES, _WEIGHTS
    )
    return np.exp(log_rates), masses, log_totals


def log_quantiles(
    density: Density, gaps: Gaps, power: float, exposure: float, scores: Floats
) -> Floats:
    """The logarithm of the rate at these standard normal scores."""
    # Cells have their middles at the odd nodes, which carry the mass, and edges at the even ones.
    drop = max(DROP, np.max(scores**2) / 2 + 20)
    # With gaps, a range asks for these in each cell of its grid, so they are coarser: 1e-4 or so.
    nodes = _FINE_NODES[:: 8 if gaps else 1].copy()
    terms = (density, _table(gaps), np.array([power]), np.array([exposure]), drop)
    x, masses, _ = _rules(*terms, nodes, _MIDDLES[: nodes.size])
    edges, masses, tails = x[0, ::2], masses[0], special.ndtr(-np.abs(scores))
    below = np.interp(tails, np.cumsum(masses)[::2], edges)
    above = np.interp(tails, np.cumsum(masses[::-1])[::2], edges[::-1])
    return np.asarray(np.where(scores < 0, below, above))


@dataclass(frozen=True)
class Numerical(Prior):
    """`density` × rate^power × exp(−hazard(rate) × exposure), as a density of log(rate)."""

    density: Density
    power: float = 0.0
    exposure: float = 0.0
    gaps: Gaps = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "on_demand", self.density.on_demand)
        bounded = math.isfinite(self.density.low) or math.isfinite(self.density.high)
        object.__setattr__(self, "has_edges", bounded or self.density.precision > 0)

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Numerical:
        return replace(self, power=self.power + failures, exposure=self.exposure + exposure)

    def inspected(self, gaps: Gaps) -> Numerical:
        return replace(self, gaps=self.gaps + gaps)

    def scaled(self, factor: float) -> Numerical:
        old, shift = self.density, math.log(factor)
        if self.on_demand:  # the cut at 1 stays, and the median goes no further
            shift = min(shift, max(-old.log_centre, 0))
        density = old._replace(
            low=old.low + shift,
            high=old.high if self.on_demand else old.high + shift,
            log_centre=old.log_centre + shift,
            centre=old.centre * factor,
            precision=old.precision / factor**2,
        )
        return replace(self, density=density)

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        terms = (self.density, self.gaps, self.power + failures, self.exposure + exposure)
        return Quadrature(*rules(*terms))

    def log_quantiles(self, scores: Floats) -> Floats:
        return log_quantiles(self.density, self.gaps, self.power, self.exposure, scores)


def uniform(low: float, high: float) -> Numerical:
    return Numerical(Density(math.log(low) if low else -math.inf, math.log(high)), power=1.0)


def lognormal(mean: float, sigma: float, *, on_demand: bool = False) -> Numerical:
    """A probability is cut at 1. `mean` is the mean before that cut."""
    density = Density(log_centre=math.log(mean) - sigma**2 / 2, log_precision=sigma**-2)
    return Numerical(density._replace(high=0.0, on_demand=True) if on_demand else density)


def normal_above_zero(centre: float, sd: float) -> Numerical:
    return Numerical(Density(centre=centre, precision=sd**-2), power=1.0)

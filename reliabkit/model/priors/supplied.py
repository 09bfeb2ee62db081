"""A researcher's own prior: a frozen scipy.stats distribution, or samples."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import optimize, special, stats
from reliabkit.model.priors.base import Gaps, Prior, log_chance_in
from reliabkit.model.priors.expectations import Quadrature, hazard

LEAST_SAMPLES = 10
_FLOOR = 1e-100
_TAIL = np.arange(8.25, 35.5, 0.25)
_KNOTS = np.concatenate([-_TAIL[::-1], np.linspace(-8, 8, 513), _TAIL])
_AROUND_THE_DATA = np.linspace(-12, 12, 49)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, repr=False)
class Distribution:
    """A law as a table of its quantiles: `log_values` at the standard normal `scores`.

    `stored` is what a study file holds of it, or None if it can hold nothing.
    """

    scores: bytes
    log_values: bytes
    name: str = field(compare=False)
    stored: Any = field(compare=False)

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def table(self) -> tuple[Floats, Floats]:
        return np.frombuffer(self.scores), np.frombuffer(self.log_values)

    @cached_property
    def curve(self) -> Any:
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(*self.table)


def is_distribution(value: object) -> bool:
    return _is_law(value) or isinstance(value, Distribution | Mapping) or checks.is_many(value)


def _is_law(value: object) -> bool:
    return hasattr(value, "ppf") or hasattr(value, "iccdf")


def distribution_from(key: str, value: Any, *, most: float) -> Distribution:
    """From a frozen law, samples, or what `Distribution.stored` holds of either."""
    if isinstance(value, Distribution):
        found = value
    elif isinstance(value, Mapping) or _is_law(value):
        found = _from_law(
            key, _named_law(key, value) if isinstance(value, Mapping) else value, most
        )
    else:
        found = _from_samples(key, value, most)
    if not np.ptp(found.table[1]):
        raise InputError(f"{key} has one value only: give it as a number")
    return found


def _named_law(key: str, given: Mapping[str, Any]) -> Any:
    terms = dict(given)
    family = getattr(stats, str(terms.pop("distribution", "")), None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(
            f"{key} must be a number, or name a continuous law of scipy.stats, as in "
            f'{{distribution = "lognorm", s = 1, scale = 1e-5}}, not {checks.shown(given)}'
        )
    try:
        return family(**{name: checks.finite(f"{key}.{name}", terms[name]) for name in terms})
    except TypeError:
        takes = ", ".join(filter(None, [family.shapes, "loc and scale"]))
        raise InputError(f"{key}: {family.name} takes {takes}") from None


def _from_law(key: str, law: Any, most: float) -> Distribution:
    from reliabkit.common.distributions import distribution

    with warnings.catch_warnings(action="ignore"):
        # A law with no shape, such as scipy.stats.uniform, will do as it stands.
        bare = isinstance(law, stats.rv_continuous) and not law.shapes
        face = distribution(key, law() if bare else law)
        if face.discrete:
            raise InputError(f"{key} must be a continuous law. For any other, give samples")
        _check_range(key, face.low, face.high, most)
        if not np.isfinite(
            [law.mean(), law.var() if hasattr(law, "var") else law.variance()]
        ).all():
            raise InputError(f"{key} needs a distribution with a finite mean and variance")
        tails = special.ndtr(-np.abs(_KNOTS))
        values = np.where(_KNOTS < 0, face.ppf(tails), face.isf(tails))
    kept = np.isfinite(values) & (values < 1 / _FLOOR)
    # Far in a tail some of SciPy's inverses turn back, so the table grows from the median out.
    logs, middle = np.log(np.maximum(values[kept], _FLOOR)), int(np.sum(_KNOTS[kept] < 0))
    logs[middle:] = np.maximum.accumulate(logs[middle:])
    logs[middle::-1] = np.minimum.accumulate(logs[middle::-1])
    stored, name = None, "a distribution of your own"
    family = law.dist if hasattr(law, "dist") else law
    namesake: Any = getattr(stats, str(family.name), None) if family is not law else None
    if type(namesake) is type(family):
        names = [*filter(None, (family.shapes or "").split(", ")), "loc", "scale"]
        terms = {k: float(v) for k, v in [*zip(names, law.args, strict=False), *law.kwds.items()]}
        stored = {"distribution": family.name, **terms}
        name = f"{family.name}({', '.join(f'{k}={v:g}' for k, v in terms.items())})"
    return Distribution(_KNOTS[kept].tobytes(), logs.tobytes(), name, stored)


def _from_samples(key: str, given: Any, most: float) -> Distribution:
    try:
        samples = np.sort(np.array(given, float))
    except (TypeError, ValueError):
        raise InputError(f"the samples of {key} must be numbers") from None
    if samples.ndim != 1 or samples.size < LEAST_SAMPLES:
        raise InputError(
            f"{key} must be a number, or a flat list of at least {LEAST_SAMPLES} samples, "
            f"not {checks.shown(given)}. For a range of rates, give rate_min and rate_max"
        )
    if not np.isfinite(samples).all():
        raise InputError(f"the samples of {key} must be finite numbers")
    _check_range(key, samples[0], samples[-1], most)
    # Each knot is the mean of a group of neighbours. The groups shrink to one in the tails.
    even = special.ndtr(np.linspace(-6, 6, 769)) * samples.size
    edges = np.unique(even.round().astype(np.int64))
    means = np.add.reduceat(samples, edges[:-1]) / np.diff(edges)
    inner = special.ndtri((edges[:-1] + edges[1:]) / (2 * samples.size))
    scores = np.concatenate([np.arange(-8, inner[0] - 0.1, 0.25), inner])
    scores = np.concatenate([scores, np.arange(8, inner[-1] + 0.1, -0.25)[::-1]])
    logs = np.interp(scores, inner, np.log(np.maximum(means, _FLOOR)))
    found = Distribution(
        scores.tobytes(), logs.tobytes(), f"{samples.size:,} samples", samples.tolist()
    )
    return _with_mean(found, float(samples.mean()), most) if np.ptp(logs) else found


def _with_mean(curve: Distribution, mean: float, most: float) -> Distribution:
    """A curve through knots misses the samples' mean, mostly in the gaps between the largest.

    So those move most, and one outlier leaves the other quantiles alone.
    """
    logs = np.frombuffer(curve.log_values)

    def stretched(by: float) -> Distribution:
        moved = np.minimum(logs + by * np.exp(logs - logs.max()), np.log(most))
        return replace(curve, log_values=moved.tobytes())

    def miss(by: float) -> float:
        return Supplied(stretched(by)).mean / mean - 1

    if miss(-1) * miss(1) > 0:
        return stretched(min(-1, 1, key=lambda by: abs(miss(by))))
    return stretched(optimize.brentq(miss, -1, 1, xtol=1e-12))


def _check_range(key: str, low: float, high: float, most: float) -> None:
    if low < 0:
        raise InputError(
            f"{key} cannot be negative, but its prior reaches down to {low:g}: cut it at 0"
        )
    if high > most:
        raise InputError(f"{key} cannot be above {most:g}, but its prior reaches {high:g}")


@dataclass(frozen=True)
class Supplied(Prior):
    """Integrated over the law's own score, in cells that crowd where the data point."""

    law: Distribution
    on_demand: bool = False
    failures: float = 0.0
    exposure: float = 0.0
    gaps: Gaps = ()

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Supplied:
        return replace(self, failures=self.failures + failures, exposure=self.exposure + exposure)

    def inspected(self, gaps: Gaps) -> Supplied:
        return replace(self, gaps=self.gaps + gaps)

    def scaled(self, factor: float) -> Supplied:
        logs = np.minimum(self.law.table[1] + np.log(factor), -1e-9 if self.on_demand else np.inf)
        return replace(self, law=replace(self.law, log_values=logs.tobytes()))

    def _cells(self, failures: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats]:
        """By case: the cells' edges, and each cell's rates and their log weights."""
        failures, exposure = (
            (self.failures + failures)[:, None],
            (self.exposure + exposure)[:, None],
        )
        scores, logs = self.law.table
        found = failures + sum(n for _, n in self.gaps)
        trials = exposure + self.on_demand * failures + sum(n * gap / 2 for gap, n in self.gaps)
        likely = np.log((found + 0.5) / np.maximum(trials, _FLOOR))
        likely = likely + _AROUND_THE_DATA / np.sqrt(found + 4)
        knots = np.broadcast_to(scores, (len(likely), scores.size))
        edges = np.sort(np.hstack([knots, np.interp(likely, logs, scores)]))
        half = np.diff(edges)[..., None] / 2
        nodes = edges[:, :-1, None] + half * (1 + _NODES)
        log_rates = self.law.curve(nodes)
        rates = np.exp(log_rates)
        weights = np.log(np.maximum(half, 1e-300) * _WEIGHTS) - nodes**2 / 2
        weights += failures[..., None] * log_rates + log_chance_in(self.gaps, rates)
        return edges, rates, weights - exposure[..., None] * hazard(rates, self.on_demand)

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        rates, logs = (
            each.reshape(failures.size, -1) for each in self._cells(failures, exposure)[1:]
        )
        peak = logs.max(axis=1, keepdims=True)
        weights = np.exp(logs - peak)
        total = weights.sum(axis=1, keepdims=True)
        return Quadrature(rates, weights / total, (peak + np.log(total))[:, 0])

    def _own_scores(self, scores: Floats) -> Floats:
        """The law's scores at the posterior's."""
        if not (self.failures or self.exposure or self.gaps):
            return scores
        edges, _, logs = (each[0] for each in self._cells(np.zeros(1), np.zeros(1)))
        masses = np.maximum(special.softmax(logs).sum(axis=1), 1e-300)
        below, above = np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[-2::-1]
        reached = np.sign(below - above) * -special.ndtri(np.minimum(below, above))
        return np.asarray(np.interp(scores, reached, edges[1:-1]))

    def log_quantiles(self, scores: Floats) -> Floats:
        knots = self.law.table[0]
        return np.asarray(self.law.curve(np.clip(self._own_scores(scores), knots[0], knots[-1])))

    @property
    def caution(self) -> str | None:  # type: ignore[override]
        if not isinstance(self.law.stored, list):
            return None
        tail = special.ndtr(-abs(self._own_scores(np.zeros(1))[0]))
        if tail * len(self.law.stored) > LEAST_SAMPLES / 4:
            return None
        return "the results lie at the edge of its samples, which it cannot leave"

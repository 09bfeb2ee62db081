"""The uniform, lognormal and normal priors, which tests update by quadrature."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from reliabkit.common.arrays import Floats
from reliabkit.model.priors import quadrature
from reliabkit.model.priors.base import Gaps, Prior
from reliabkit.model.priors.expectations import Quadrature
from reliabkit.model.priors.quadrature import Density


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
        return Quadrature(*quadrature.rules(*terms))

    def log_quantiles(self, scores: Floats) -> Floats:
        return quadrature.log_quantiles(self.density, self.gaps, self.power, self.exposure, scores)


def uniform(low: float, high: float) -> Numerical:
    return Numerical(Density(math.log(low) if low else -math.inf, math.log(high)), power=1.0)


def lognormal(mean: float, sigma: float, *, on_demand: bool = False) -> Numerical:
    """A probability is cut at 1. `mean` is the mean before that cut."""
    density = Density(log_centre=math.log(mean) - sigma**2 / 2, log_precision=sigma**-2)
    return Numerical(density._replace(high=0.0, on_demand=True) if on_demand else density)


def normal_above_zero(centre: float, sd: float) -> Numerical:
    return Numerical(Density(centre=centre, precision=sd**-2), power=1.0)

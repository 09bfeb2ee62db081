"""The life of a system, from the lives of its units, as one more scipy.stats distribution."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, stats

from reliabkit.analysis.posterior.system import require_coherent, system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, unwrapped
from reliabkit.common.distributions import Distribution, distribution, hazard_rates, with_whole_tail
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.design.inputs import bare_system
from reliabkit.engine.diagram import Diagram
from reliabkit.model.priors.laws import Adjusted, Wear
from reliabkit.model.structure import Structure, series
from reliabkit.model.study import Study

_EARLIEST, _LATEST = 1e-300, 1e300
_MOST_BEFORE_ZERO = 1e-6


def system_life(model: Study | Structure, lives: Mapping[str, Any] | None = None) -> Any:
    """The time to the system's failure, without repair, as a frozen scipy.stats distribution.

    Its `sf(t)` is the reliability, `mean()` the MTTF and `ppf(0.1)` the B10 life. `lives` gives
    each unit's distribution. A study supplies those not given, at its mean rates.
    """
    structure = model.structure if isinstance(model, Study) else model
    if not isinstance(structure, Structure):
        raise InputError(f"expected a Study or a Structure, not {checks.shown(model)}")
    if not isinstance(lives, Mapping | None):
        raise InputError(f"lives must map each unit to a distribution, not {checks.shown(lives)}")
    given = dict(lives or {})
    checks.known_keys(given, dict.fromkeys(structure.units))
    if isinstance(model, Study):
        given = _lives_of(model, given)
    for unit in structure.units:
        if unit not in given:
            raise InputError(f"lives gives no distribution for the unit {unit!r}")
    system = bare_system(structure)
    require_coherent(system, "a lifetime")
    ends = np.tile([0.0, 1.0], (len(system.units), 1))
    new, worn_out = system.diagram.probability(ends, 1 - ends)[0]
    if new == worn_out:
        raise InputError(
            f"this system {'never works' if new else 'never fails'}, so it has no life"
        )
    units = [_life(f"the life of {unit}", given[unit]) for unit in system.units]
    return _SystemLife(system.diagram, units, a=0, name="system life")()


def bathtub(early: Any, random: Any, wear_out: Any) -> Any:
    """The life of a unit that fails by whichever of three causes comes first: hazards add.

    `early`, `random` and `wear_out` are the scipy.stats laws of the time to each.
    """
    causes = {"early": early, "random": random, "wear_out": wear_out}
    return system_life(series(*causes), causes)


def hazard(life: Any, time: ArrayLike) -> Any:
    """The failure rate of those that have lasted until `time`: density over reliability."""
    law = _life("life", life)
    times = checks.numbers("time", time, checks.non_negative)
    rates = hazard_rates(law, times)
    if np.any(lost := np.isnan(rates)):
        raise InputError(
            f"nothing survives to {times[lost].min():g} h, or too little to compute a hazard from"
        )
    return unwrapped(rates)


def _life(name: str, given: Any) -> Distribution:
    law = distribution(name, given)
    if law.discrete:
        raise InputError(f"{name} must be a continuous distribution")
    if law.low < 0 and (early := float(law.cdf(0.0))) > _MOST_BEFORE_ZERO:
        raise InputError(
            f"{name} is negative with probability {early:.2g}: cut it at 0, as "
            "scipy.stats.truncnorm does for a normal law"
        )
    return with_whole_tail(law)


def _lives_of(study: Study, given: dict[str, Any]) -> dict[str, Any]:
    for name, component in study.components.items():
        if component.common_cause:
            raise InputError(
                f"{name!r} has a common_cause, and system_life takes units to be independent"
            )
        if isinstance(component.weibull_shape, tuple) and {*(component.units or [name])} - {*given}:
            raise InputError(
                f"{name!r} has a range of weibull_shape, and so no one lifetime. Pass a "
                "distribution for it in lives"
            )
    posterior = system_of(study, 0.0).posterior
    lives = dict(given)
    for unit, law, owner in zip(study.units, posterior.laws, posterior.owner, strict=True):
        if unit in given:
            continue
        rate = posterior.mean_rate[owner]
        pace = 1.0
        while isinstance(law, Adjusted) and (law.hours, law.weight) == (0, 1):
            rate, pace = rate * law.share, pace * law.pace
            law = law.law
        if not isinstance(law, Wear) or rate <= 0 or pace <= 0:
            raise InputError(
                f"{unit!r} has no lifetime of its own: that takes a rate above 0, and no repair. "
                "Pass a distribution for it in lives"
            )
        scale = law.scale * rate ** (-1 / law.shape)
        lives[unit] = stats.weibull_min(law.shape, loc=law.delay / pace, scale=scale / pace)
    return lives


class _SystemLife(stats.rv_continuous):  # type: ignore[misc]
    """The methods with an underscore are those that scipy asks of a subclass."""

    def __init__(self, diagram: Diagram, units: Sequence[Distribution], **options: Any) -> None:
        super().__init__(**options)
        self._diagram, self._units = diagram, units

    def _updated_ctor_param(self) -> dict[str, Any]:
        return {**super()._updated_ctor_param(), "diagram": self._diagram, "units": self._units}

    def _each(self, curve: str, times: Floats) -> Floats:
        # Just after 0, an infinite density times a zero probability takes its limit.
        flat = np.maximum(np.ravel(times), _EARLIEST)
        with np.errstate(all="ignore"):
            return np.array([getattr(unit, curve)(flat) for unit in self._units])

    def _chances(self, times: Floats) -> list[Floats]:
        both = self._diagram.probability(self._each("cdf", times), self._each("sf", times))
        return [np.reshape(each, np.shape(times)) for each in both]

    def _cdf(self, times: Floats) -> Floats:
        return self._chances(times)[0]

    def _sf(self, times: Floats) -> Floats:
        return self._chances(times)[1]

    def _pdf(self, times: Floats) -> Floats:
        birnbaum = self._diagram.gradient(self._each("cdf", times), self._each("sf", times))[2]
        densities = np.where(birnbaum > 0, self._each("density", times), 0)
        # Far past a Weibull's scale, its density is inf × 0.
        densities[np.isnan(densities)] = 0
        return np.reshape((birnbaum * densities).sum(axis=0), np.shape(times))

    def _ppf(self, failed: Floats) -> Floats:
        return self._time_when(failed, 1 - failed)

    def _isf(self, working: Floats) -> Floats:
        return self._time_when(1 - working, working)

    def _time_when(self, failed: Floats, working: Floats, halvings: int = 62) -> Floats:
        """Bisection on the logarithm, for all at once, on whichever chance is the smaller."""
        low, high = (np.full(np.shape(failed), end) for end in (_EARLIEST, _LATEST))
        for _ in range(halvings):
            middle = np.sqrt(low) * np.sqrt(high)
            q, p = self._chances(middle)
            early = np.where(failed < 0.5, q < failed, p > working)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return high

    def _is_endless(self) -> bool:
        """Whether the system still works once every unit with a longest life has failed."""
        failed = np.isfinite([unit.high for unit in self._units]).astype(float)
        return bool(self._diagram.probability(failed, 1 - failed)[1])

    def _stats(self, moments: str = "mv") -> tuple[float | None, ...]:
        return self._munp(1), None, None, None

    def _munp(self, order: int) -> float:
        """E[Tⁿ] = ∫ n tⁿ R(t) d(ln t), between quantiles, so that no time scale is missed."""
        small = np.array([1e-16, 1e-8, 1e-4, 1e-2, 0.1, 0.3])
        tail = np.array([*small[::-1], 1e-32, 1e-64, 1e-128, 1e-250])
        quantiles = self._time_when(np.r_[small, 1 - tail], np.r_[1 - small, tail], 32)
        if self._is_endless():
            # Where floating point cuts an endless tail short, the quantiles past the cut are false.
            quantiles = quantiles[self._sf(quantiles) > np.r_[1 - small, tail] / 2]
        first, last = quantiles[0], quantiles[-1]
        kinks = [end for unit in self._units for end in (unit.low, unit.high) if first < end < last]
        edges = np.log(np.unique([*quantiles, *kinks]))

        def integrand(log_time: Floats) -> Floats:
            with np.errstate(divide="ignore", over="ignore"):
                return np.exp(order * log_time + np.log(self._sf(np.exp(log_time))))

        # Beyond the last edge, only a tail that falls as a power of t still counts.
        before, after = integrand(edges[-1] - np.array([1.0, 0.0]))
        if after > 0 and not before > after * (1 + 1e-9):
            return math.inf
        rest = after / math.log(before / after) if after > 0 else 0.0
        floor = 1e-13 * integrand(edges).max()
        pieces = integrate.tanhsinh(
            integrand, edges[:-1], edges[1:], atol=floor, rtol=1e-11, minlevel=3, maxlevel=8
        )
        total = float(pieces.integral.sum() + rest)
        if not pieces.error.sum() <= 1e-6 * total:
            message = f"this moment is good to about {pieces.error.sum() / total:.0e} only"
            warnings.warn(message, ApproximationWarning, stacklevel=2)
        return float(first**order + order * total)

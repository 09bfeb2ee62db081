"""What every prior offers.

A prior is about one positive number, called the rate: a failure rate, the multiplier of a Weibull
hazard, or, if `on_demand`, a probability of failure. Tests weigh each value x by
x^failures × exp(−hazard(x) × exposure), where a demand's exposure is its number of passes.

A new kind needs `updated`, `quadrature` and `log_quantiles`. The rest follows by quadrature, and
is overridden where there is a closed form. Priors are cache keys: make it a frozen dataclass.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.model.priors import expectations
from reliabkit.model.priors.expectations import SCORES, Quadrature
from reliabkit.model.priors.laws import Law, Wear


class Seen(NamedTuple):
    """What tests showed of one parameter, in any number of cases. Two of them add up.

    `detail` has a first axis of further statistics, for a test that these two do not sum up.
    """

    failures: Floats
    exposure: Floats
    detail: Floats | None = None


NOTHING_SEEN = Seen(np.zeros(1), np.zeros(1))


def total_seen(parts: Iterable[tuple[Seen, int]]) -> Seen:
    """The sum of these, each taken so many times."""
    seen, counts = zip(*parts, strict=True)
    columns = zip(*seen, strict=True)
    return Seen(*(None if each[0] is None else np.dot(counts, each) for each in columns))  # type: ignore[arg-type]


# Failures found at inspections: the exposure between the two readings, and how many failed there.
Gaps = tuple[tuple[float, int], ...]


def gaps_of(intervals: Iterable[tuple[float, float, int]], shape: float, pace: float) -> Gaps:
    """From rows of two times and a count, where the exposure at t is (pace × t)^shape."""
    wear = Wear(shape, 1 / pace)
    return tuple((wear.exposure(end) - wear.exposure(start), n) for start, end, n in intervals)


def log_chance_in(gaps: Gaps, rates: Any) -> Any:
    """The logarithm of the chance that articles which enter these gaps all fail in them."""
    return sum(n * np.log(np.maximum(-np.expm1(-rates * gap), 1e-300)) for gap, n in gaps)


class Moments(NamedTuple):
    """The means of P(failed) and P(working), and the variance that they have in common."""

    failed: Floats
    working: Floats
    variance: Floats


class Parameters(NamedTuple):
    """True values, in any number of cases. None stands for the value that the study gives."""

    rate: Floats
    shape: Floats | None = None
    acceleration: Floats | None = None


class Prior(ABC):
    on_demand = False
    certain = False
    # Whether neighbouring rates give like chances, so that a few nodes can stand for all.
    smooth = True
    has_edges = True
    # How many normal scores `parameters` takes beyond the rate's own.
    further_scores = 0
    # Why the prior cannot be trusted, if data have pushed it where it says little.
    caution: str | None = None

    @abstractmethod
    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Prior: ...

    @abstractmethod
    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        """A row for the posterior after each (failures, exposure)."""

    @abstractmethod
    def log_quantiles(self, scores: Floats) -> Floats:
        """The logarithm of the rate at these standard normal scores."""

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean, variance = self.rate_after(NOTHING_SEEN)
        return float(mean[0]), float(variance[0])

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def variance(self) -> float:
        return self._moments[1]

    def rate_after(self, seen: Seen) -> tuple[Floats, Floats]:
        """The posterior mean and variance."""
        mean, variance = expectations.rate_moments(self, *seen[:2])
        return mean, variance

    def chances_after(self, law: Law, time: float, seen: Seen) -> Moments:
        """The posterior moments of a unit under this law."""
        return Moments(*expectations.chance_moments(self, law, time, *seen[:2]))

    def nodes_after(self, mission: float, size: int, seen: Seen) -> tuple[Floats, Floats]:
        """A few rates and weights, exact for polynomials in 1 − exp(−rate × mission)."""
        return expectations.gauss_rule(self, mission, size, *seen[:2])

    def log_evidence(self, failures: Floats, exposure: Floats) -> Floats:
        """The logarithm of the mean weight that these results give."""
        before = expectations.log_total(self, *NOTHING_SEEN[:2])[0]
        return np.asarray(expectations.log_total(self, failures, exposure) - before)

    def chance_of_no_failure(self, seen: Seen) -> float:
        """In the tests that `seen` sums up, where none failed."""
        return float(np.exp(self.log_evidence(np.zeros(1), np.atleast_1d(seen.exposure))[0]))

    def log_quantiles_after(self, failures: float, exposure: Floats) -> Floats:
        """A row of `log_quantiles` at SCORES for each exposure."""
        return np.array([self.updated(failures, each).log_quantiles(SCORES) for each in exposure])

    def exposure_keeping_mean(self, failures: Floats) -> Floats:
        """The exposure in which these failures leave the mean rate where it is."""
        return expectations.exposure_keeping_mean(self, failures)

    def matching(self, mean: float, variance: float) -> Prior | None:
        """A stand-in with these moments, where a conjugate prior could not take its evidence."""
        return None

    def scaled(self, factor: float) -> Prior:
        """Of a prior that has taken no data: `factor` times its mean, at the same weight."""
        raise NotImplementedError

    def inspected(self, gaps: Gaps) -> Prior:
        """After failures in these gaps, each of which weighs x by 1 − exp(−x × gap)."""
        raise NotImplementedError

    # A prior with more unknowns than the rate overrides the next four.

    def at(self, time: float) -> Prior:
        """The prior of the rate that the component's law takes at this time."""
        return self

    @property
    def typical(self) -> Parameters:
        """The values that a plan anticipates."""
        return Parameters(np.asarray(self.mean))

    def parameters(self, scores: Floats) -> Parameters:
        """Joint draws, from 1 + `further_scores` rows of standard normal scores."""
        return Parameters(np.exp(np.interp(scores[0], SCORES, self.log_quantiles(SCORES))))

    def rate_of(self, parameters: Parameters) -> Floats:
        return parameters.rate

    # Priors of one family are computed together. A closed form makes a family of a whole kind.

    @property
    def family(self) -> Hashable:
        return self

    def stacked(self, members: Sequence[Prior]) -> Prior:
        """One prior with a row for each of these members of its family."""
        return self

    def rows(self, rows: Ints) -> Prior:
        """Some rows of a stacked prior."""
        return self

    def closed_form(self, law: Law, time: float) -> float | None:
        """The number that `closed_chances` needs of this law, or None if it cannot take it."""
        return None

    def closed_chances(self, terms: Floats, seen: Seen) -> Moments:
        """`chances_after` for a stacked prior, given a column of `closed_form`."""
        raise NotImplementedError

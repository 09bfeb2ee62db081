"""Barlow-Proschan importance: whose failure is the one that brings the system down?

Unit i triggers ∫ Birnbaum_i dq_i system failures. The integral is taken on Chebyshev panels,
where dq comes from q itself, so that any law and any prior will do.

SciPy's adaptive rules do not serve. They ask for the integrand point by point, so dq would need
finite differences, at several times the cost; and they miss a peak that falls between their nodes,
as when every unit fails early in a long mission, which the balance in `_panel` catches.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import ROUNDING, Floats
from reliabkit.common.errors import InputError
from reliabkit.common.progress import progress
from reliabkit.engine.diagram import Diagram
from reliabkit.model.formula import Formula
from reliabkit.model.priors.conjugate import Known
from reliabkit.model.priors.laws import Adjusted, Law, PeriodicTest, Repairable

_DEGREE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
# From values at the nodes to the series' coefficients, to slopes, and to the integral.
_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_SLOPES = chebyshev.chebval(_NODES, chebyshev.chebder(_SERIES))
_WEIGHTS = chebyshev.chebval(1.0, chebyshev.chebint(_SERIES, lbnd=-1))
_TOLERANCE = 1e-9
_NOISE = 1e-12
_MARGIN = 4 * ROUNDING
_MOST_TESTS = 10_000
_MOST_SPLITS = 5_000


class Course(NamedTuple):
    """Units' chances at some times, and the failures an hour of those that get repaired."""

    failed: Floats
    working: Floats
    intensities: dict[int, Floats]


def structural_triggers(diagram: Diagram, units: int) -> Floats:
    """With every unit equally likely to be the next to fail."""

    def course(chances: Floats) -> Course:
        return Course(np.tile(chances, (units, 1)), np.tile(1 - chances, (units, 1)), {})

    return _integral(diagram, course, [(0.0, 1.0)])


def triggers(system: System, since: float) -> Floats:
    """The expected number of system failures that each unit triggers, up to the system's time."""
    laws = system.posterior.laws
    if all(component.probability is not None for component in system.study.components.values()):
        raise InputError(
            "barlow_proschan is undefined where every unit has a fixed probability, since "
            "nothing fails as time passes; structural_barlow_proschan needs no rates"
        )
    repaired = {
        unit: _intensity(system, unit, law)
        for unit, law in enumerate(laws)
        if isinstance(law, Adjusted) and law.pace and isinstance(law.law, Repairable | PeriodicTest)
    }
    free = [u for u, law in enumerate(laws) if isinstance(getattr(law, "law", None), Formula)]

    def course(times: Floats) -> Course:
        failed, working, _ = np.stack([system.at(time).prior for time in times], axis=-1)
        for unit in free:
            if (np.diff(failed[unit]) < -1e-9 * failed[unit, 1:]).any():
                raise InputError(
                    f"barlow_proschan is undefined for {system.units[unit]!r}: its probability "
                    "falls with time, and its formula does not say how often it fails"
                )
        rates = {unit: np.array([each(t) for t in times]) for unit, each in repaired.items()}
        return Course(failed, working, rates)

    # A test makes q jump, so each span stops just short of the tests at its ends.
    edges = [since, *_test_times(laws, since, system.time), system.time]
    spans = [(a * (1 + _MARGIN), b * (1 - _MARGIN)) for a, b in itertools.pairwise(edges)]
    spans = [(start, end) for start, end in spans if start < end]
    if not spans:
        return np.zeros(len(laws))
    return np.maximum(_integral(system.diagram, course, spans), 0)


def _intensity(system: System, unit: int, law: Adjusted) -> Callable[[float], float]:
    """A unit that gets repaired fails at its rate whenever it is working."""
    test = law.law
    if isinstance(test, PeriodicTest) and (test.duration or test.harm):
        raise InputError(
            f"barlow_proschan is not supported for {system.units[unit]!r}, whose periodic test "
            "takes time or can itself break the unit"
        )
    prior = system.posterior.priors[system.posterior.owner[unit]]
    if isinstance(prior, Known):
        rates, weights = np.array([prior.mean]), np.ones(1)
    else:
        rates, weights = (each[0] for each in prior.rules(np.zeros(1), np.zeros(1)))

    def intensity(time: float) -> float:
        if law.pace * time + law.hours < 0:
            return 0.0
        own = law.share * rates
        working = law.law.chances(own, law.age(time))[1]
        return law.weight * law.pace * float(weights @ (own * working))

    return intensity


def _test_times(laws: Sequence[Law], since: float, until: float) -> list[float]:
    times: set[float] = set()
    for law in {law for law in laws if isinstance(law, Adjusted) and law.pace}:
        if isinstance(test := law.law, PeriodicTest):
            start, end = ((law.age(time) - test.first) / test.interval for time in (since, until))
            if end - max(start, 0) + len(times) > _MOST_TESTS:
                raise InputError(
                    f"barlow_proschan would follow more than {_MOST_TESTS:,} periodic tests; "
                    "shorten the interval with since"
                )
            for count in range(max(math.ceil(start), 0), math.floor(end) + 1):
                times.add((test.first + count * test.interval - law.hours) / law.pace)
    return sorted(time for time in times if since < time < until)


def _integral(
    diagram: Diagram, course: Callable[[Floats], Course], spans: Sequence[tuple[float, float]]
) -> Floats:
    """Halve the worst panel until the error is a negligible share of the whole."""
    with progress("Integrating", None, "panels") as bar:

        def panel(start: float, end: float) -> tuple[float, float, float, Floats]:
            bar.update()
            half = (end - start) / 2
            value, error = _panel(diagram, course(start + half * (_NODES + 1)), half)
            return -error, start, end, value

        panels = sorted(panel(*span) for span in spans)
        for _ in range(_MOST_SPLITS):
            total = np.sum([each[3] for each in panels], axis=0)
            if -sum(each[0] for each in panels) <= _TOLERANCE * np.abs(total).sum():
                return np.asarray(total)
            _, start, end, value = heapq.heappop(panels)
            if end - start < 1e-13 * end or end < 1e-290:  # No finer time can be told apart.
                heapq.heappush(panels, (0.0, start, end, value))
                continue
            heapq.heappush(panels, panel(start, (start + end) / 2))
            heapq.heappush(panels, panel((start + end) / 2, end))
    raise InputError(
        "the Barlow-Proschan integral does not settle; shorten the interval with since"
    )


def _panel(diagram: Diagram, course: Course, half_width: float) -> tuple[Floats, float]:
    """Each unit's integral over one panel, and an estimate of the error of them all."""
    failed, working, intensities = course
    down, up, birnbaum = diagram.gradient(failed, working)
    # The smaller of a chance and its complement holds the digits of a change.
    smaller = np.where(failed[:, :1] < 0.5, failed, -working)
    change = down[-1] - down[0] if down[0] < 0.5 else up[0] - up[-1]
    flow = birnbaum * ((smaller - smaller[:, :1]) @ _SLOPES)
    # A peak that falls between the nodes shows only here: the flows must add up to G's change.
    missed = abs(change - (flow @ _WEIGHTS).sum())
    for unit, intensity in intensities.items():
        flow[unit] = birnbaum[unit] * intensity * half_width
    tail = np.abs(flow @ _SERIES[-2:].T).sum()
    noise = _NOISE * (np.abs(birnbaum * smaller).max(axis=1).sum() + min(down[0], up[0]))
    return flow @ _WEIGHTS, max(missed + tail - noise, 0.0)

"""Which component gets the next test, for a rule that goes one test at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import Component, prior_of
from reliabkit.model.evidence import anticipated
from reliabkit.model.priors.base import Moments
from reliabkit.model.priors.conjugate import Conjugate
from reliabkit.model.study import Study
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.statistics.bound import Problem

# From the study as anticipated so far, a score for each component or unit.
OwnRule = Callable[[Study], Any]


class Progress:
    """The tests so far, and each unit's anticipated moments, kept up to date test by test."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.system, self.tracks = problem, problem.system, problem.tracks
        self._as_thesis = problem.standing.bound == "thesis"
        self.tests = self.tracks.nothing.tests.copy()
        # By unit: the three moments, then the variance to rank with.
        self._state = np.array([*self.system.prior, self.system.prior.variance])
        self.units, self.variance = Moments(*self._state[:3]), self._state[3]
        self._ahead: dict[int, tuple[int, slice, Floats]] = {}
        if self._as_thesis:
            for row in range(self.tests.size):
                self._set(row)
        self.moments, self.pan_tai = self.system.pan_tai(self.units)
        # No count is −1, so the first study also takes in the data that came before the plan.
        self._studied, self._study = np.full_like(self.tests, -1), problem.study

    def add(self, row: int) -> None:
        self.tests[row] += 1
        self._set(row)
        self.moments, self.pan_tai = self.system.pan_tai(self.units)

    def _set(self, row: int) -> None:
        count = int(self.tests[row])
        if row not in self._ahead or count - self._ahead[row][0] >= len(self._ahead[row][2]):
            self._ahead[row] = (count, *self._look_ahead(row, count))
        first, units, table = self._ahead[row]
        self._state[:, units] = table[count - first]

    def _look_ahead(self, row: int, count: int) -> tuple[slice, Floats]:
        posterior = self.system.posterior
        tests = np.arange(count, count + min(count + 32, 512))[None]
        evidence = self.tracks.evidence(
            Allocation(np.full_like(tests, self.tracks.nothing.track[row]), tests)
        )
        units, moments = posterior.moments(evidence)
        variance = moments.variance
        if self._as_thesis:
            # Var(q) = t² Var(λ) E[exp(−2λt)]
            own = posterior.exposure[units, None] ** 2 * posterior.rates(evidence)[1]
            own *= moments.working**2 + variance
            variance = np.where(posterior.has_exposure[units, None], own, variance)
        return slice(units[0], units[-1] + 1), np.array([*moments, variance]).transpose(2, 0, 1)

    def study(self) -> Study:
        """The study, had the tests so far come out as anticipated."""
        tracks, components = self.tracks, dict(self._study.components)
        for row in np.flatnonzero(self.tests != self._studied).tolist():
            name, tests = tracks.names[row], self.tests[[row]]
            component = self.problem.study.components[name]
            with located(f"components.{name}"):
                if tests[0]:
                    seen = tracks.evidence(Allocation(tracks.nothing.track[[row]], tests)).seen(0)
                    component = anticipated(component, seen, tests[0])
                components[name] = _as_known_now(component)
        self._studied, self._study = self.tests.copy(), replace(self._study, components=components)
        return self._study


def _as_known_now(component: Component) -> Component:
    """With its data taken into its Gamma or Beta prior, so that `alpha` is the current one.

    The mean stays under the key that stated it. Any other prior keeps its data beside it.
    """
    prior = prior_of(component)
    if component.failures is None or not isinstance(prior, Conjugate):
        return component
    means = {"beta": prior.beta, "mtbf": 1 / prior.mean}
    key = next((key for key in means if getattr(component, key) is not None), "rate")
    mean = {"probability": prior.mean} if prior.on_demand else {key: means.get(key, prior.mean)}
    no_data: dict[str, Any] = {"failures": None, "hours": None, "demands": None, "lives": ()}
    return replace(component, alpha=prior.alpha, _doubt=1.0, **mean, **no_data)


# From the progress so far, a score for each testable component.
Ranking = Callable[[Progress], Floats]


def _of_components(by_component: Callable[[Progress], Floats]) -> Ranking:
    return lambda progress: by_component(progress)[progress.tracks.components]


def _variance_improvement(progress: Progress) -> Floats:
    posterior, factors = progress.system.posterior, progress.pan_tai * progress.variance
    # The units of a shared rate move together, so their deviations add.
    if posterior.shared.size:
        return posterior.summed(np.sqrt(factors)) ** 2
    return posterior.summed(factors)


def _pan_tai(progress: Progress) -> Floats:
    return progress.system.posterior.summed(progress.pan_tai)


def _birnbaum(progress: Progress) -> Floats:
    factors = progress.system.diagram.gradient(*progress.units[:2])[2]
    return progress.system.posterior.summed(np.abs(factors))


def _variance_rrw(progress: Progress) -> Floats:
    system = progress.system
    if not system.exact or (pairs := system.diagram.pairs()) is None:
        raise InputError(f"variance_rrw cannot rank here, because {system.why_inexact}")
    return np.asarray(-pairs.variance_if_false(*progress.units)[system.posterior.first_unit])


# These need no new study at each step. Bier is the variance improvement over one common number.
QUICK_RANKINGS: dict[str, Ranking] = {
    "bier": _of_components(_variance_improvement),
    "pan_tai": _of_components(_pan_tai),
    "variance_improvement": _of_components(_variance_improvement),
    "variance_rrw": _of_components(_variance_rrw),
    "birnbaum": _of_components(_birnbaum),
    "equal": lambda progress: -progress.tests.astype(float),
}


def ranking_for(rank_by: str | OwnRule) -> Ranking:
    """From a function, or the name of a measure of `importance`."""
    if callable(rank_by):
        return by_own_rule(rank_by)
    if isinstance(rank_by, str) and rank_by in QUICK_RANKINGS:
        return QUICK_RANKINGS[rank_by]
    from reliabkit.analysis.measures import MEASURES, importance  # It loads pandas, which is slow.

    checks.choice("rank_by", rank_by, dict.fromkeys([*QUICK_RANKINGS, *MEASURES]))
    # Butler's is a rank, in which 1 matters most.
    sign = -1 if rank_by == "butler" else 1
    return by_own_rule(lambda study: sign * importance(study, measures=rank_by)[rank_by])


def by_own_rule(rule: OwnRule) -> Ranking:
    def ranking(progress: Progress) -> Floats:
        study = progress.study()
        try:
            given = rule(study)
        except KeyError as error:
            name = str(*error.args[:1])
            if name in study.components and name not in study.units:
                error.add_note(
                    f"`importance` has a row for each unit of {name}, and none for {name} itself. "
                    "Scores may be by unit: `study.units` gives each unit's component."
                )
            raise
        with located(f"rank_by, before test {progress.tests.sum() + 1:,}"):
            return _scores(given, progress)

    return ranking


def _scores(given: Any, progress: Progress) -> Floats:
    """A component with several units has the highest of their scores."""
    if not isinstance(given, Mapping) and getattr(given, "ndim", 0) * hasattr(given, "items") != 1:
        raise InputError(
            "the rule must return a score for each component, as a mapping or a Series, "
            f"not {checks.shown(given)}"
        )
    study, tracks = progress.system.study, progress.tracks
    owners, left = study.units, zip(tracks.names, progress.tests < tracks.cap, strict=True)
    scores: dict[str, list[float]] = {name: [] for name, is_open in left if is_open}
    for name, score in given.items():
        if name not in owners and name not in study.components:
            hint = checks.suggestion(name, study.components)
            raise InputError(f"there is no component {name!r}{hint}")
        if (component := owners.get(name, name)) in scores:
            infinite = isinstance(score, float) and np.isinf(score)
            scores[component].append(
                score if infinite else checks.finite(f"the score of {name}", score)
            )
    if missing := [name for name, own in scores.items() if not own]:
        raise InputError(f"the rule gives no score for {missing[0]!r}, which may be tested")
    return np.array([max(scores.get(name, [0.0])) for name in tracks.names])

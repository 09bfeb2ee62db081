"""Share a system's reliability objective among its components."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliabkit.analysis.measures import importance
from reliabkit.analysis.posterior.system import System, require_coherent, system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import Result, Table, format_probability
from reliabkit.common.errors import InputError
from reliabkit.common.progress import progress
from reliabkit.design.inputs import fixed_study
from reliabkit.model.priors.laws import survival
from reliabkit.model.study import Study, requirement_of

METHODS = {
    "equal": "Equal shares",
    "arinc": "ARINC",
    "bouissou-brizec": "Bouissou-Brizec",
    "relative-gain": "The relative-gain rule",
}
_MEASURES = ("fussell_vesely", "diagnostic", "criticality", "birnbaum")
_MOST_STEPS = 200_000
_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class Allocation(Result):
    """A system's objective, shared among its units.

    `probabilities` is the most that each unit may fail with; `reliability` is the system's then.

    `to_frame()` adds the `current` probability, the `factor` on the failure rate, and the
    constant `rate` that would use up the share.
    """

    method: str
    target: float
    before: float
    reliability: float
    unreliability: float
    _units: pd.DataFrame
    _failed_before: float

    @property
    def probabilities(self) -> dict[str, float]:
        return dict(zip(self._units.index, self._units["allocated"].tolist(), strict=True))

    @property
    def summary(self) -> str:
        reached = format_probability(self.reliability, self.unreliability, beside=self.target)
        today = format_probability(self.before, self._failed_before, beside=self.target)
        text = (
            f"{METHODS[self.method]}: with these shares the reliability is {reached}, for an "
            f"objective of {self.target:.15g}. It is {today} today"
        )
        factors = self._units["factor"]
        if factors.min() >= 1:
            return f"{text}, so nothing has to improve."
        return (
            f"{text}; no rate must fall further than that of {factors.idxmin()}, to "
            f"{factors.min():.3g} of what it is."
        )

    def to_frame(self) -> pd.DataFrame:
        return self._units.copy()

    def _tables(self) -> Sequence[Table]:
        shown = self._units
        if len(shown) > _MOST_SHOWN:
            shown = shown.nsmallest(_MOST_SHOWN, "factor")
        header = ["unit", "P(failure) today", "allocated", "factor on the rate", "rate (/h)"]
        rows = [
            (str(unit), *map(format_probability, row[:2]), *(f"{value:.4g}" for value in row[2:]))
            for unit, row in zip(shown.index, shown.to_numpy(), strict=True)
        ]
        return [Table(header[: 1 + shown.shape[1]], rows)]

    def _notes(self) -> Sequence[str]:
        more = len(self._units) > _MOST_SHOWN
        return [f"The {_MOST_SHOWN} hardest shares are shown; to_frame() has all."] if more else []


def allocate(
    study: Study,
    *,
    method: str = "arinc",
    reliability: float | None = None,
    time: float | None = None,
    reachable: Mapping[str, float] | None = None,
    constant: float = 1.0,
    measure: str = "fussell_vesely",
    difficulty: Mapping[str, float] | None = None,
    step: float = 0.9,
) -> Allocation:
    """An objective for each unit, such that the system reaches `reliability` at `time`.

    Both default to the requirement's. Today's values are taken at the mean rates, and
    `reachable` gives the best reliability that a component could be made to have.

    - "equal": the same reliability for all.
    - "arinc": one factor on every rate. In series, that shares the system's rate in proportion.
    - "bouissou-brizec": failure probabilities in proportion to q / (`constant` + `measure`).
    - "relative-gain": multiply one rate at a time by `step`, where that gains most for the
      effort. Each point of a component's `difficulty` (default 1) makes its effort ten times more.
    """
    checks.choice("method", method, METHODS)
    system = system_of(study, time)
    if reliability is None:
        reliability = requirement_of(study).reliability
    problem = _Problem(system, checks.fraction("reliability", reliability), reachable)
    if method == "relative-gain":
        factors = _relative_gain(problem, difficulty, checks.fraction("step", step))
    elif difficulty is not None:
        raise InputError(f"difficulty counts only with method='relative-gain', not {method!r}")
    elif method == "arinc":
        factors = problem.solved(lambda scale: scale * problem.hazards)
    elif method == "equal":
        factors = problem.solved(lambda scale: np.full_like(problem.hazards, scale))
    else:
        weights = _weights(system, checks.positive("constant", constant), measure)
        factors = problem.solved(lambda scale: -np.log1p(-np.minimum(scale * weights, 1 - 1e-16)))
    if not problem.met(factors):
        raise InputError(f"{METHODS[method]} finds no shares that reach {problem.target:.15g}")
    hazards = problem.scaled(factors)
    columns = {
        "current": system.posterior.nominal[0],
        "allocated": survival(hazards)[0],
        "factor": factors[system.posterior.owner],
    }
    if system.time > 0:
        columns["rate"] = hazards / system.time
    failed, working = problem.chances(factors)
    failed_before, before = problem.chances(np.ones_like(factors))
    table = pd.DataFrame(columns, index=pd.Index(system.units, name="component"))
    return Allocation(method, problem.target, before, working, failed, table, failed_before)


class _Problem:
    """The unknowns are a factor on each component's hazard, which its units share."""

    def __init__(
        self, system: System, target: float, reachable: Mapping[str, float] | None
    ) -> None:
        require_coherent(system, "allocation")
        self.system, self.target = system, target
        failed, working, _ = system.posterior.nominal
        with np.errstate(divide="ignore"):
            self.hazards: Floats = np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))
            best = self.by_component("reachable", reachable, 1.0, checks.probability)
            least = -np.log(best)[system.posterior.owner]
        # A unit that never fails, or always does, has no rate to scale.
        self.free = (self.hazards > 0) & np.isfinite(self.hazards)
        self.floors = np.minimum(self._factors(least, np.maximum, 0.0), 1)
        if not self.met(self.floors):
            limit = format_probability(*self.chances(self.floors)[::-1], beside=target)
            raise InputError(
                f"the objective, {target:.15g}, cannot be met: with every component at the best "
                f"that it can reach, the reliability is {limit}. Add redundancy, or lower it"
            )

    def by_component(
        self, name: str, given: object, default: float, check: Callable[[str, object], float]
    ) -> Floats:
        components = self.system.study.components
        values = checks.by_name(name, {} if given is None else given, components, check)
        return np.array([values.get(component, default) for component in components])

    def _factors(self, hazards: Floats, pick: np.ufunc, if_fixed: float = 1.0) -> Floats:
        with np.errstate(all="ignore"):
            ratios = np.where(self.free, hazards / self.hazards, if_fixed)
        picked: Floats = pick.reduceat(np.minimum(ratios, 1e300), self.system.posterior.first_unit)
        return picked

    def scaled(self, factors: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.hazards * np.where(self.free, factors[self.system.posterior.owner], 1.0)

    def chances(self, factors: Floats) -> tuple[float, float]:
        failed, working = self.system.diagram.probability(*survival(self.scaled(factors)))
        return float(failed), float(working)

    def reaches(self, failed: float, working: float) -> bool:
        return failed <= 1 - self.target and working >= self.target

    def met(self, factors: Floats) -> bool:
        return self.reaches(*self.chances(factors))

    def solved(self, hazards_at: Callable[[float], Floats]) -> Floats:
        """The loosest shares that meet the objective. Bisection keeps to the side that does."""

        def factors(log_scale: float) -> Floats:
            with np.errstate(over="ignore"):
                wanted = hazards_at(float(np.exp(log_scale)))
            return np.maximum(self._factors(wanted, np.minimum), self.floors)

        low, high = -740.0, 700.0
        if self.met(factors(high)):  # no share is too loose, so the units may stay as they are
            return np.ones_like(self.floors)
        while high - low > 1e-12:
            middle = (low + high) / 2
            low, high = (middle, high) if self.met(factors(middle)) else (low, middle)
        # A hair inside, so that the shares still pass when they are summed another way.
        return factors(low - 1e-11)


def _weights(system: System, constant: float, measure: str) -> Floats:
    checks.choice("measure", measure, _MEASURES)
    failed, working, _ = system.posterior.nominal
    if system.diagram.probability(failed, working)[0] == 0:
        return failed
    today = fixed_study(system.study.structure, dict(zip(system.units, failed, strict=True)))
    weights: Floats = failed / (
        constant + importance(today, measures=[measure])[measure].to_numpy()
    )
    return weights


def _relative_gain(
    problem: _Problem, difficulty: Mapping[str, float] | None, step: float
) -> Floats:
    posterior, diagram = problem.system.posterior, problem.system.diagram
    log_effort = np.log(10) * problem.by_component("difficulty", difficulty, 1.0, checks.positive)
    factors = np.ones_like(problem.floors)
    with progress("Allocating", unit="steps") as bar:
        for _ in range(_MOST_STEPS):
            q, p = survival(problem.scaled(factors))
            failed, working, birnbaum = diagram.gradient(q, p)
            if problem.reaches(float(failed), float(working)):
                return factors
            better = np.maximum(factors * step, problem.floors)
            new_q, new_p = survival(problem.scaled(better))
            gains = posterior.summed(birnbaum * np.where(q < 0.5, q - new_q, new_p - p))
            # Reliability is linear in one unit, but not in several that move together.
            for shared in np.flatnonzero(posterior.unit_count > 1):
                trial = np.where(np.arange(factors.size) == shared, better, factors)
                new_failed, new_working = problem.chances(trial)
                gains[shared] = failed - new_failed if failed < 0.5 else new_working - working
            movable = np.flatnonzero((better < factors) & (gains > 0))
            if not movable.size:
                return factors
            relative = gains[movable] / np.log(factors[movable] / better[movable])
            merit = np.log(relative) - log_effort[movable]
            chosen = movable[np.argmax(merit >= merit.max() - 1e-12)]
            factors[chosen] = better[chosen]
            bar.update()
    raise InputError(f"{_MOST_STEPS:,} steps did not reach the objective: give a smaller step")

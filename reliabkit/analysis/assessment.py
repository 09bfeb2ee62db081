"""Where do we stand?

If the exact decision diagram is too large, it is bracketed between an inner and an outer one.
The outer diagram fails wherever the system may, so it is at least as unreliable at every draw of
the rates. Its quantile is then a safe bound, and the inner diagram's shows how much that costs.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from reliabkit.analysis.bounds import BOUNDS, CLASSICAL, reaches
from reliabkit.analysis.bracket import Bracket, between, bracket_of, rounded_down, rounded_up
from reliabkit.analysis.credible_bound import CredibleBound, cautions
from reliabkit.analysis.posterior.sampling import Sampler, standard_error
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.analysis.standing import Assessment, assessed, target_of
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.display import Table, format_percent, over_time
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.common.lazy import pd
from reliabkit.common.randomness import derived, seed_from
from reliabkit.engine.limit import HOW_TO_RAISE
from reliabkit.model.requirement import Requirement
from reliabkit.model.study import Study


def assess(
    study: Study, *, time: float | None = None, bound: str = "posterior", rng: Seed = 0
) -> Assessment:
    """The system's reliability, its bounds, and the confidence that they really hold.

    `time`, the length of the mission, defaults to the requirement's.
    `bound` is one of:

    - "posterior": R's own quantile, by quasi-Monte Carlo on fixed points.
    - "moments": the quantile of the Beta law with R's mean and variance.
    - "delta": R at the mean rates, less a normal quantile of its delta-method deviation.
    - "thesis": as "delta", with the factor that Nicolas (2021) used. It holds less than it claims.
    - "classical": from failures, hours and demands alone. The result has `limiting`, the
      components that hold it down.

    `rng` seeds only the draws that check the bound, so no verdict depends on it.

    If the exact decision diagram passes the node limit, the result has a `bracket` of guaranteed
    bounds, and its other figures come from the end that claims less.
    """
    system = system_of(study, time)
    confidence = (study.requirement or Requirement).confidence
    if bound in (*BOUNDS, CLASSICAL) and system.too_large:
        return assess_bracketed(system, bound, confidence, seed_from(rng))
    if bound == CLASSICAL:
        from reliabkit.analysis.classical_bound import without_priors

        return without_priors(system, assess(study, time=time, rng=rng))
    return assessed(CredibleBound(system, bound, confidence), seed_from(rng))


_TOLERANCES = (1e-2, 1e-3, 1e-5)  # the later ones only while the verdict is in doubt


@dataclass(frozen=True, repr=False, kw_only=True)
class BracketedAssessment(Assessment):
    """Each figure comes from the end of `bracket` that claims less, so `met` errs only to False."""

    bracket: Bracket
    _kindest: float  # 1 − lower, had it come from the other end

    @property
    def _in_doubt(self) -> bool:
        return self.met is False and bool(reaches(self._kindest, self.target or 0))

    @property
    def summary(self) -> str:
        claim = f"Reliability{over_time(self.time, self._unit)} is at least "
        claim += _complement(rounded_up(self._complements[1]))
        if self.variance != 0:
            claim += f" with {format_percent(self.confidence)} confidence"
        claim += ", by a bracket in place of the exact value"
        if self.target is None:
            return claim + "."
        if self._in_doubt:
            verdict = "is not shown: the bracket is too wide to tell"
        elif self.met:
            verdict = "is met"
        elif reaches(self.bracket.lower, self.target):
            verdict = "is not shown yet"
        else:
            verdict = "is not met, even at the mean rates"
        return f"{claim}: the target of {self.target} {verdict}."

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "bracket": self.bracket.to_dict()}

    def to_frame(self) -> pd.DataFrame:
        ends = pd.DataFrame(
            [{"bracket_lower": self.bracket.lower, "bracket_upper": self.bracket.upper}]
        )
        return super().to_frame().drop(columns="bracket").join(ends)

    def _tables(self) -> list[Table]:
        def reliability(least: float, most: float) -> str:
            return f"between {_complement(rounded_up(most))} and {_complement(rounded_down(least))}"

        ends = self.bracket.lower, self.bracket.upper
        rows = [
            ("reliability at the mean rates", reliability(*ends)),
            ("unreliability at the mean rates", between(*ends)),
        ]
        if self.variance != 0:
            claim = f"({self.bound}, {format_percent(self.confidence)})"
            upper = _complement(rounded_down(self._complements[2]))
            rows += [
                (f"lower bound {claim}", reliability(self._kindest, self._complements[1])),
                (f"upper bound {claim}", f"at most {upper}"),
            ]
        return [Table((), rows)]


def assess_bracketed(system: System, bound: str, confidence: float, seed: int) -> Assessment:
    uncertain = bool(system.parts.uncertain.size)
    if bound == CLASSICAL or (uncertain and bound != "posterior"):
        raise InputError(
            f"the {bound} bound needs the exact decision diagram, which passes the node limit. "
            f"Use the posterior bound, which a bracket can give, or {HOW_TO_RAISE}"
        )
    standing, target = CredibleBound(system, "posterior", confidence), target_of(system)
    for tolerance in _TOLERANCES:
        bracket = bracket_of(system, tolerance)
        least, most = _draws(bracket, standing.sampler)
        kindest, worst = standing.bound_of(least), standing.bound_of(most)
        clear = target is None or reaches(kindest, target) == reaches(worst, target)
        if clear or not bracket.within_tolerance:
            break
    best = standing.bound_of(least, best=True)
    fresh = Sampler(system, standing.sampler.draws, derived(seed, 1))
    notes = [
        "The exact decision diagram passes the node limit, so the system is bracketed between two "
        "smaller ones. The bracket is guaranteed, and every other figure takes its safe end.",
        *bracket._notes(),
    ]
    if not bracket.within_tolerance:
        warnings.warn(notes[-1], ApproximationWarning, stacklevel=3)
    unknown = math.nan if uncertain else 0.0
    return BracketedAssessment(
        nominal=1 - bracket.upper,
        unreliability=bracket.upper,
        mean=1 - float(most.mean()),
        variance=unknown,
        exact=False,
        lower=1 - worst,
        upper=1 - best,
        achieved_confidence=float(np.mean(_draws(bracket, fresh)[1] <= worst * (1 + 1e-12))),
        mean_se=float(standard_error(most.reshape(BLOCKS, -1).mean(axis=1))) if uncertain else 0.0,
        variance_se=unknown,
        bound=bound,
        confidence=confidence,
        time=system.time,
        target=target,
        notes=(*system.study.notes, *notes, *cautions(standing)),
        bracket=bracket,
        _complements=(float(most.mean()), worst, best),
        _kindest=kindest,
        _unit=system.study.unit,
    )


def _draws(bracket: Bracket, sampler: Sampler) -> Floats:
    """A row of the least unreliability at each draw of the rates, and a row of the most."""
    parts, enclosure = sampler.system.parts, bracket._enclosure
    if not parts.uncertain.size:
        return np.array([[bracket.lower], [bracket.upper]])
    batches = sampler.each_batch(
        lambda rates: np.array(enclosure.bounds(*parts.true_chances(rates))),
        nodes=enclosure.size,
    )
    return np.hstack(list(batches))


def _complement(chance: Decimal) -> str:
    """1 − `chance`, with no further rounding."""
    return f"1 - {float(chance):.5g}" if 0 < chance < 1e-10 else f"{(1 - chance).normalize():f}"

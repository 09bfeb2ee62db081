"""An assessment: where a system stands, in figures and in words."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.credible_bound import (
    CredibleBound,
    cautions,
    falls_short,
    sample_moments,
    stated_confidence,
)
from reliabkit.analysis.posterior.sampling import standard_error
from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.common.arrays import alike
from reliabkit.common.display import (
    Result,
    Table,
    format_percent,
    format_probability,
    over_time,
)
from reliabkit.common.lazy import pd

_FIELDS = (
    *("nominal", "unreliability", "mean", "variance", "exact", "lower", "upper"),
    *("achieved_confidence", "mean_se", "variance_se", "bound", "confidence", "time", "target"),
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Assessment(Result):
    """The system's reliability R over `time`, in the study's unit.

    `nominal` is R at the mean rates, and `unreliability` its complement. `mean` and `variance` are
    R's own; unless `exact`, they are sampled, with the standard errors `mean_se` and
    `variance_se`. `lower` and `upper` each claim the one-sided `confidence`, and
    `achieved_confidence` is the simulated P(R ≥ lower). `target` is the requirement's, if that
    is for this time.
    """

    nominal: float
    unreliability: float
    mean: float
    variance: float
    exact: bool
    lower: float
    upper: float
    achieved_confidence: float
    mean_se: float
    variance_se: float
    bound: str
    confidence: float
    time: float
    target: float | None
    notes: tuple[str, ...]
    # 1 − mean, 1 − lower and 1 − upper, with the digits that subtraction would lose.
    _complements: tuple[float, float, float] = field(compare=False)
    _unit: str

    @property
    def met(self) -> bool | None:
        """Whether the lower bound reaches the target; None without one."""
        return None if self.target is None else bool(reaches(self._complements[1], self.target))

    @property
    def summary(self) -> str:
        over = over_time(self.time, self._unit)
        lower = format_probability(self.lower, self._complements[1], beside=self.target)
        if self.variance == 0:
            claim = f"Reliability{over} is {lower}, with no uncertainty"
        else:
            held = stated_confidence(self.bound, self.confidence, self.achieved_confidence)
            claim = f"Reliability{over} is at least {lower} with {format_percent(held)} confidence"
        if self.target is None:
            return claim + "."
        if self.met:
            doubt = falls_short(self.confidence, self.achieved_confidence, self.bound)
            but = f", but the bound falls short of {format_percent(self.confidence)} confidence"
            return f"{claim}: the target of {self.target} is met{but if doubt else ''}."
        if self.nominal <= self.target:
            return f"{claim}: the target of {self.target} is not met, even at the mean rates."
        return f"{claim}: the target of {self.target} is not shown yet."

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        return {
            **{key: getattr(self, key) for key in _FIELDS},
            "notes": list(self.notes),
            "met": self.met,
        }

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            [{key: value for key, value in self.to_dict().items() if key != "notes"}]
        )

    def _tables(self) -> list[Table]:
        def error(value: float) -> str:
            return "" if self.exact else f" ± {value:.1e}"

        mean, lower, upper = map(
            format_probability, (self.mean, self.lower, self.upper), self._complements
        )
        claim = f"({self.bound}, {format_percent(self.confidence)})"
        rows = [
            ("reliability at the mean rates", format_probability(self.nominal, self.unreliability)),
            ("unreliability at the mean rates", f"{self.unreliability:.6g}"),
            ("mean", mean + error(self.mean_se)),
            ("variance", f"{self.variance:.4g}" + error(self.variance_se)),
            (f"lower bound {claim}", lower),
            (f"upper bound {claim}", upper),
            ("confidence that the lower bound holds", format_percent(self.achieved_confidence)),
        ]
        return [Table((), rows if self.variance else rows[:2])]


def target_of(system: System) -> float | None:
    """The requirement's reliability, if that is for the system's time."""
    need = system.study.requirement
    return need.reliability if need and alike(need.time or system.time, system.time) else None


def assessed(standing: CredibleBound, seed: int) -> Assessment:
    system, study = standing.system, standing.system.study
    worst, best = standing.worst(), standing.best()
    achieved = standing.achieved(worst, seed)
    notes = cautions(standing, achieved)
    unreliability, nominal = system.diagram.probability(*system.posterior.nominal[:2])
    if system.exact:
        moments, mean_se, variance_se = system.moments(), 0.0, 0.0
    else:
        draws = standing.draws
        moments, blocks = sample_moments(draws), draws.reshape(BLOCKS, -1)
        mean_se = float(standard_error(blocks.mean(axis=1)))
        variance_se = float(standard_error(((blocks - moments.failed) ** 2).mean(axis=1)))
        notes.append(f"The mean and variance are sampled, because {system.why_inexact}.")
    return Assessment(
        nominal=float(nominal),
        unreliability=float(unreliability),
        mean=float(moments.working[0]),
        variance=float(moments.variance[0]),
        exact=system.exact,
        lower=1 - worst,
        upper=1 - best,
        achieved_confidence=achieved,
        mean_se=mean_se,
        variance_se=variance_se,
        bound=standing.bound,
        confidence=standing.confidence,
        time=system.time,
        target=target_of(system),
        notes=(*study.notes, *notes),
        _complements=(float(moments.failed[0]), worst, best),
        _unit=study.unit,
    )

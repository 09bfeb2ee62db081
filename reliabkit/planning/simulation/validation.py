"""A plan's risks, and how they read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reliabkit.common.display import Result, Table, format_percent, frame
from reliabkit.model.requirement import Requirement
from reliabkit.planning.rules.risks import limited_risks

if TYPE_CHECKING:
    import pandas as pd

MEANINGS = {
    "pass_probability": "P(pass)",
    "consumer_risk": "consumer's risk, P(pass | bad)",
    "producer_risk": "producer's risk, P(fail | good)",
    "posterior_consumer_risk": "P(bad | pass)",
    "posterior_producer_risk": "P(good | fail)",
}
_FIELDS = ("good_probability", "rule", "draws", "seed")
# For each risk: what it says, and the reason where it is unknown.
_SENTENCES = {
    "consumer_risk": ("It passes {} of bad systems", "No bad system was drawn"),
    "producer_risk": ("It fails {} of good systems", "No good system was drawn"),
    "posterior_consumer_risk": ("Of the systems that it passes, {} are bad", "None passed"),
    "posterior_producer_risk": ("Of the systems that it fails, {} are good", "None failed"),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Validation(Result):
    """A plan's risks, where "good" means that the true reliability meets the target.

    `consumer_risk` is P(pass | not good), and `producer_risk` P(fail | good). The posterior risks
    are P(not good | pass) and P(good | fail). Each has a standard error, `<name>_se`. A risk is
    None if its condition never came up. `rng=seed` repeats the simulation.

    With a `goal`, the two producer's risks count only systems that reach it.
    """

    pass_probability: float
    pass_probability_se: float
    consumer_risk: float | None
    consumer_risk_se: float | None
    producer_risk: float | None
    producer_risk_se: float | None
    posterior_consumer_risk: float | None
    posterior_consumer_risk_se: float | None
    posterior_producer_risk: float | None
    posterior_producer_risk_se: float | None
    good_probability: float
    rule: str
    draws: int
    seed: int
    notes: tuple[str, ...]
    _requirement: Requirement

    @property
    def summary(self) -> str:
        sentences = [f"The plan passes {format_percent(self.pass_probability)} of the time."]
        for key, limit in limited_risks(self._requirement).items():
            risk, error = getattr(self, key), getattr(self, f"{key}_se")
            name, (finding, unknown) = key.split("_")[-2], _SENTENCES[key]
            if risk is None:
                sentences.append(f"{unknown}, so the {name}'s risk is unknown.")
                continue
            side = "within" if risk <= limit else "above"
            side = "too close to call against" if abs(risk - limit) < 2 * error else side
            sentences.append(
                f"{finding.format(format_percent(risk))}, {side} the {name}'s risk "
                f"of {format_percent(limit)}."
            )
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        keys = [*(key for name in MEANINGS for key in (name, f"{name}_se")), *_FIELDS]
        return {**{key: getattr(self, key) for key in keys}, "notes": list(self.notes)}

    def to_frame(self) -> pd.DataFrame:
        rows = {name: (getattr(self, name), getattr(self, f"{name}_se")) for name in MEANINGS}
        table = frame(rows.values(), list(rows), ["probability", "standard_error"], "Float64")
        return table.rename_axis("quantity")

    def _tables(self) -> list[Table]:
        rows = []
        for name, meaning in MEANINGS.items():
            value, error = getattr(self, name), getattr(self, f"{name}_se")
            cells = (
                ("unknown", "") if value is None else (format_percent(value), f"{100 * error:.2g}%")
            )
            rows.append((meaning, *cells))
        return [Table(("", "probability", "standard error"), rows)]

    def _notes(self) -> tuple[str, ...]:
        goal = self._requirement.goal
        good = f"the goal of {goal}, and a bad one misses the target" if goal else "the target"
        runs = f"{self.draws:,} simulated runs (seed {self.seed})"
        method = (
            f"From {runs if self.draws else 'sums over all possible runs'}, each passing when "
            f"{self.rule}. A good system is one whose true reliability meets {good}."
        )
        return (method, *self.notes)

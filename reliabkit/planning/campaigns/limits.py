"""The two risks that a campaign must keep, and how close simulated campaigns come to them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from reliabkit.common.arrays import Floats, Ints
from reliabkit.model.requirement import Requirement
from reliabkit.planning.campaigns.balancing import Score
from reliabkit.planning.rules.risks import GOOD, grades, hits_and_totals, limited_risks

GRADES = GOOD + 1


@dataclass(frozen=True)
class Limits:
    """A simulated risk must lie so many standard `errors` under its limit."""

    need: Requirement
    errors: float = 2.25

    def warier(self, errors: float) -> Limits:
        return replace(self, errors=self.errors + errors)

    def grade(self, unreliability: Floats) -> Ints:
        return grades(unreliability, self.need)

    def score(self, verdicts: Ints, cost: float, draws: float = math.inf) -> Score:
        """Of a tally, with room for the error of so many `draws`."""
        counts, ratios = hits_and_totals(verdicts), []
        for name, limit in limited_risks(self.need).items():
            wrong, among = counts[name][0], max(counts[name][1], 1)
            error = math.sqrt(limit * (1 - limit) * verdicts.sum() / (among * draws))
            ratios.append(float(wrong / among + self.errors * error) / limit)
        return Score(float(cost), *ratios)

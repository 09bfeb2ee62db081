"""The cheapest plan found that keeps both risks: one stage, with a threshold on the mean."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliabkit.common.errors import InputError
from reliabkit.planning.allocators.outcome import Outcome
from reliabkit.planning.order.ranking import Ranking
from reliabkit.planning.rules.acceptance import MeanReaches
from reliabkit.planning.rules.staged import THRESHOLD
from reliabkit.planning.search import search
from reliabkit.planning.statistics.bound import Problem


@dataclass(frozen=True)
class RiskKeeping:
    """`ranking` sets the order of the tests. With none, each goes where it is worth most."""

    ranking: Ranking | None = None
    by_bound = False

    def allocate(self, problem: Problem) -> Outcome:
        tracks = problem.tracks
        if tracks.zero_failures:
            raise InputError("the risk method has its own acceptance rule: drop zero failures")
        MeanReaches(problem.system, 0)  # refuses what this rule cannot take
        finding, (rule, measured, _) = search(
            problem.system,
            THRESHOLD,
            stages=1,
            calendar=tracks.calendar,
            budget=problem.budget,
            ranking=self.ranking,
            seed=problem.seed,
        )
        status, reason, improve = finding
        found = Outcome(status=status, allocation=tracks.nothing, reason=reason, improve=improve)
        accepted_untested = status == "already-met" and problem.requirement.risks == "posterior"
        if improve or not (rule.first or accepted_untested):
            return found
        return replace(
            found,
            allocation=tracks.allocation_of(rule.options, rule.columns([rule.first])[:, 0]),
            threshold=float(np.clip(rule.looks[0].cut, 0, 1)),
            tally=np.array(measured.verdicts),
            exact=measured.exact,
        )

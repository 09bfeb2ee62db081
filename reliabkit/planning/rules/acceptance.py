"""When a fixed plan passes. `update` applies these rules, and `validate` simulates them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from reliabkit.analysis import bounds
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.factors import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.system import System
from reliabkit.common import checks
from reliabkit.common.arrays import Bools
from reliabkit.common.display import format_percent
from reliabkit.common.errors import InputError


class Rule(ABC):
    # Whether its risks hold only for the very tests that were planned.
    needs_whole_plan = True

    @abstractmethod
    def accepts(self, evidence: Evidence) -> Bools:
        """For each case."""

    def verdict(self, failures: int) -> bool:
        """For a rule on a system that holds its results already, with so many failures."""
        return bool(self.accepts(NO_EVIDENCE)[0])


@dataclass(frozen=True)
class BoundReaches(Rule):
    standing: CredibleBound
    target: float
    needs_whole_plan = False

    def accepts(self, evidence: Evidence) -> Bools:
        standing = self.standing
        if not standing.simulated and evidence.cases > 1:
            moments = standing.quick_moments(evidence)
            return bounds.shows(moments, standing.bound, standing.confidence, self.target)
        worst = [standing.worst(evidence.take([case])) for case in range(evidence.cases)]
        return bounds.reaches(np.array(worst), self.target)


@dataclass(frozen=True)
class MeanReaches(Rule):
    system: System
    threshold: float

    def __post_init__(self) -> None:
        if self.system.tied:
            raise InputError(
                "a threshold on the mean, as in the risk method, cannot take trials of "
                "assemblies: design a campaign, in one stage if need be"
            )

    def accepts(self, evidence: Evidence) -> Bools:
        return bounds.reaches(self.system.mean_unreliability(evidence), self.threshold)


@dataclass(frozen=True)
class NoFailure(Rule):
    def accepts(self, evidence: Evidence) -> Bools:
        return np.asarray(~evidence.failures.any(axis=0))

    def verdict(self, failures: int) -> bool:
        return not failures


def rule_for(
    standing: CredibleBound, target: float, threshold: float | None, no_failure: bool
) -> Rule:
    if no_failure:
        return NoFailure()
    if threshold is not None:
        return MeanReaches(standing.system, checks.probability("threshold", threshold))
    return BoundReaches(standing, target)


def passes_when(rule: Rule) -> str:
    if isinstance(rule, BoundReaches):
        claim = f"{rule.standing.bound} bound at {format_percent(rule.standing.confidence)}"
        return f"the {claim} reaches {rule.target}"
    if isinstance(rule, MeanReaches):
        return f"the posterior mean reliability reaches {rule.threshold}"
    return "no article fails"

"""Where a system stands under one bound, as every command defines it, and what to say of it."""

from __future__ import annotations

import math
import warnings
from functools import cached_property

import numpy as np

from reliabkit.analysis import bounds
from reliabkit.analysis.posterior.factors import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.sampling import Sampler, draws_for, standard_error
from reliabkit.analysis.posterior.system import FIXED_SEED, System
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import listed
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.common.randomness import derived
from reliabkit.model.component import has_range
from reliabkit.model.priors.base import Moments

_NOISE = 0.005
# This bound is simulated too, and after trials of assemblies its draws are not independent.
_POSTERIOR_NOISE = 0.02
_GLANCE, _GLANCE_ERRORS = 512, 7


def stated_confidence(bound: str, asked: float, achieved: float) -> float:
    """The confidence to put in a sentence. The posterior bound differs from `asked` by noise."""
    return asked if bound == "posterior" and not falls_short(asked, achieved, bound) else achieved


def falls_short(asked: float, achieved: float, bound: str | None = None) -> bool:
    """By more than the noise of the draws, which shrinks towards the tail."""
    noise = _POSTERIOR_NOISE if bound == "posterior" else _NOISE
    return achieved < asked - min(noise, (1 - asked) / 4)


def sample_moments(unreliability: Floats) -> Moments:
    mean = unreliability.mean(keepdims=True)
    # Measured from one draw, so that identical draws have no variance at all.
    return Moments(mean, 1 - mean, (unreliability - unreliability[0]).var(keepdims=True))


class CredibleBound:
    """A simulated bound always rests on the same points, so it is a function of the study alone."""

    def __init__(self, system: System, bound: str, confidence: float) -> None:
        self.system, self.confidence = system, confidence
        self.bound = checks.choice("bound", bound, (*bounds.BOUNDS, bounds.CLASSICAL))
        if bound == bounds.CLASSICAL:
            raise InputError(
                "the classical bound only judges data that are in, with assess or update. Plans "
                "and risks need the priors, to foresee what tests will show: use another bound"
            )
        self.is_normal = bound in bounds.NORMAL_BOUNDS
        if self.is_normal and system.tied:
            raise InputError(
                f"the {bound} bound takes the components to be independent, so it cannot take "
                "trials of assemblies: use the posterior bound"
            )
        if bound == "thesis" and any(map(has_range, system.study.components.values())):
            raise InputError(
                "the thesis bound cannot take a range of weibull_shape or acceleration: use the "
                "posterior bound"
            )

    @cached_property
    def simulated(self) -> bool:
        """Whether the bound needs draws. If so, `quick` only comes close to it."""
        if self.is_normal or not self.system.parts.uncertain.size:
            return False
        return self.bound == "posterior" or not self.system.exact

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.system, draws_for(self.system, self.confidence), FIXED_SEED)

    @cached_property
    def draws(self) -> Floats:
        """Of the unreliability, before any further test."""
        return self.sampler.unreliability()

    @cached_property
    def effort(self) -> float:
        """About how many nanoseconds one simulated bound takes."""
        system = self.system
        tables = sum(1e7 if prior.further_scores else 0 for prior in system.parts.priors)
        each_draw = 20.0 * len(system.units) + system.diagram.size
        return float(each_draw * self.sampler.draws * (10 if system.tied else 1) + tables)

    def quick_moments(self, evidence: Evidence, most_pairs: float = np.inf) -> Moments:
        if self.is_normal:
            return self.system.sensitivity(evidence)[0]
        return self.system.moments(evidence, most_pairs=most_pairs)

    def quick(self, evidence: Evidence) -> Floats:
        """The worst unreliability for each case, with no simulation."""
        return bounds.worst(self.quick_moments(evidence), self.bound, self.confidence)

    def worst(self, evidence: Evidence = NO_EVIDENCE) -> float:
        """The upper bound on the unreliability, for one case."""
        if not self.simulated:
            return float(self.quick(evidence)[0])
        tested = evidence.exposure.any() or evidence.failures.any()
        return self.bound_of(self.sampler.unreliability(evidence) if tested else self.draws)

    def bound_of(self, draws: Floats, *, best: bool = False) -> float:
        """The simulated bound: the worst unreliability, or else the best."""
        if self.bound == "posterior":
            return float(np.quantile(draws, 1 - self.confidence if best else self.confidence))
        side = bounds.best if best else bounds.worst
        return float(side(sample_moments(draws), self.bound, self.confidence)[0])

    def best(self) -> float:
        if self.simulated:
            return self.bound_of(self.draws, best=True)
        return float(bounds.best(self.quick_moments(NO_EVIDENCE), self.bound, self.confidence)[0])

    def at_a_glance(self, evidence: Evidence, target: float) -> bool | None:
        """Whether the bound reaches the target, if its first few draws leave no doubt."""
        if self.bound != "posterior" or not self.simulated or self.system.tied:
            return None
        good = bounds.reaches(self.sampler.unreliability(evidence, _GLANCE), target)
        share = float(good.mean())
        spread = max(share * (1 - share), self.confidence * (1 - self.confidence))
        clear = abs(share - self.confidence) > _GLANCE_ERRORS * math.sqrt(spread / good.size)
        return share > self.confidence if clear else None

    def achieved(self, worst: float, seed: int, evidence: Evidence = NO_EVIDENCE) -> float:
        """P(R ≥ 1 − worst), on draws that had no part in setting the bound."""
        if not self.system.parts.uncertain.size:
            return float(self.worst() <= worst * (1 + 1e-12))
        fresh = Sampler(self.system, self.sampler.draws, derived(seed, 1))
        # The margin absorbs rounding where R is certain.
        return float(np.mean(fresh.unreliability(evidence) <= worst * (1 + 1e-12)))


_APPROXIMATIONS = {
    "moments": "The moments bound is an approximation: it takes R to follow a Beta law.",
    "delta": "The delta bound is an approximation: it takes R to be linear in normal rates.",
    "thesis": "The thesis bound is there to reproduce printed results: it uses the normal "
    "distribution function in place of the quantile.",
}
_FEWEST_EFFECTIVE = 400


def cautions(standing: CredibleBound, achieved: float | None = None) -> list[str]:
    """Those that say that the answer cannot be trusted are also given as warnings."""
    system = standing.system
    if not system.parts.uncertain.size:
        return []
    if standing.bound == "posterior":
        kind = "draws, weighed by the assemblies' trials" if system.tied else "quasi-random draws"
        notes = [f"The bound is a quantile of {standing.sampler.draws:,} {kind}."]
    else:
        notes = [_APPROXIMATIONS[standing.bound]]
        if achieved is not None and falls_short(standing.confidence, achieved):
            notes[0] += " It holds less confidence than was asked; the posterior bound would not."
    priors = zip(system.names, system.parts.priors, strict=True)
    doubts = [f"The prior of {n} cannot be trusted: {p.caution}." for n, p in priors if p.caution]
    if system.tied:
        blocks = standing.draws.reshape(BLOCKS, -1)
        error = standard_error(np.array([standing.bound_of(block) for block in blocks]))
        notes.append(f"The Monte Carlo error of the lower bound is about {error:.1e}.")
        doubts += _sampling_doubts(standing)
    for doubt in doubts:
        warnings.warn(doubt, ApproximationWarning, stacklevel=4)
    return [*doubts, *notes]


def _sampling_doubts(standing: CredibleBound) -> list[str]:
    system, draws = standing.system, standing.draws
    marginals, scores = system.assemblies.joint(FIXED_SEED)
    error = standard_error(draws.reshape(BLOCKS, -1).mean(axis=1))
    remedy = "Check the structure and the priors against the trials."
    if stranded := [system.names[system.parts.uncertain[i]] for i in marginals.stranded(scores)]:
        return [
            f"The joint posterior cannot be trusted: the trials push {listed(stranded)} further "
            f"from the prior than can be computed. {remedy}"
        ]
    if draws.var() < _FEWEST_EFFECTIVE * error**2 or np.unique(draws).size < _FEWEST_EFFECTIVE:
        return [
            "The joint posterior cannot be trusted: its draws are worth fewer than "
            f"{_FEWEST_EFFECTIVE} independent ones. {remedy}"
        ] * bool(np.ptp(draws) > 1e-9 * draws.mean() or np.unique(scores[0]).size < BLOCKS**2)
    return []

"""What a reader must know of a bound, in sentences."""

from __future__ import annotations

import warnings

import numpy as np

from reliabkit.analysis.credible_bound import CredibleBound, falls_short
from reliabkit.analysis.posterior.sampling import standard_error
from reliabkit.analysis.posterior.system import FIXED_SEED
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.common.display import listed
from reliabkit.common.errors import ApproximationWarning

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

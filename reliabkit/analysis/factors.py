"""Importance from the unreliability G: with one unit failed or perfect, and from its variance."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.sampling import Sampler, draws_for, standard_error
from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError

CLASSICAL_MEASURES = ("birnbaum", "improvement", "criticality", "raw", "rrw", "diagnostic")
Reachable = float | Mapping[str, float]


def classical_measures(system: System, wanted: Collection[str]) -> tuple[float, dict[str, Floats]]:
    """G and the measures, at each unit's mean failure probability. Nothing here subtracts."""
    failed, working, _ = system.prior
    unreliability, _, birnbaum = system.diagram.gradient(failed, working)
    total = float(unreliability)
    # Adding zero turns −0 into 0.
    columns = {"birnbaum": birnbaum + 0.0, "improvement": failed * birnbaum + 0.0}
    columns["criticality"] = np.minimum(share_of(total, columns["improvement"]), 1)
    if any(name in wanted for name in ("raw", "rrw", "diagnostic")):
        if_failed, if_perfect = system.diagram.conditionals(failed, working)
        columns["raw"] = _ratio(if_failed, total)
        columns["rrw"] = _ratio(total, if_perfect)
        columns["diagnostic"] = np.minimum(share_of(total, failed * if_failed), 1)
    return total, columns


def share_of(total: float, parts: Floats) -> Floats:
    """Nobody has a share in a failure that cannot happen."""
    with np.errstate(over="ignore"):
        return parts / total if total else np.zeros_like(parts)


def _ratio(above: Floats | float, below: Floats | float) -> Floats:
    """Zero over zero is 1: the unit changes nothing."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(above == below, 1.0, np.divide(above, below))


def credible_improvement(system: System, birnbaum: Floats, reachable: Reachable) -> Floats:
    """The gain in system reliability if one unit had its reachable reliability."""
    failed = system.prior.failed
    reached = failed.copy()
    if not hasattr(reachable, "items"):
        reached[:] = 1 - checks.probability("reachable", reachable)
        return birnbaum * (failed - reached) + 0.0
    given: dict[Any, Any] = dict(reachable.items())
    owners = system.study.units
    for name, value in given.items():
        if name not in owners and name not in system.study.components:
            hint = checks.suggestion(name, owners)
            raise InputError(f"reachable: there is no component {checks.shown(name)}{hint}")
        checks.probability(f"reachable[{name!r}]", value)
    for row, (unit, component) in enumerate(owners.items()):
        if (value := given.get(unit, given.get(component))) is not None:
            reached[row] = 1 - value
    return birnbaum * (failed - reached) + 0.0


UNCERTAINTY_MEASURES = ("pan_tai", "bier", "variance_improvement", "variance_rrw")


def uncertainty_measures(system: System, wanted: Collection[str], seed: int) -> dict[str, Floats]:
    """A value for each unit. Sampled measures come with a `<measure>_se` beside them."""
    if not system.exact:
        return _sampled(system, wanted, seed)
    prior = system.prior
    if system.posterior.uncertain.size:
        moments, pan_tai = system.pan_tai(prior)
        variance = float(moments.variance)
    else:
        pan_tai, variance = system.diagram.gradient(prior.failed, prior.working)[2] ** 2, 0.0
    without = np.zeros_like(pan_tai)
    if variance and "variance_rrw" in wanted and (pairs := system.diagram.pairs()):
        without = pairs.variance_if_false(*prior)
    measures = _measures(pan_tai, pan_tai * prior.variance, np.array(variance), without)
    return {name: measures[name] for name in wanted}


def _measures(
    pan_tai: Floats, improvement: Floats, variance: Floats, without: Floats
) -> dict[str, Floats]:
    """With no variance at all, nobody has a share of it, and nobody can reduce it."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return {
            "pan_tai": pan_tai,
            "variance_improvement": improvement,
            "bier": np.where(variance > 0, improvement / variance, 0.0),
            "variance_rrw": np.where(variance > 0, variance / without, 1.0),
        }


def _sampled(system: System, wanted: Collection[str], seed: int) -> dict[str, Floats]:
    posterior, diagram = system.posterior, system.diagram
    sampler = Sampler(system, draws_for(system), seed, again=posterior.shared)
    centre = diagram.probability(system.prior.failed, system.prior.working)[0]
    centres = diagram.conditionals(system.prior.failed, system.prior.working)[1][:, None]

    def totals(rates: Floats) -> tuple[int, Floats]:
        """By unit, the sums of: (∂G/∂q)², the variance improvement, then G and G with the unit
        perfect, each followed by its square. The last two are centred, to keep their digits."""
        failed, working = system.parts.true_chances(rates)
        total, _, gradient = diagram.gradient(failed, working, careful=False)
        rows = np.zeros((6, len(system.units)))
        rows[0] = (gradient**2).sum(axis=1)
        rows[1] = rows[0] * system.prior.variance
        perfect = total - failed * gradient
        perfect[np.abs(perfect) <= 1e-13 * total] = 0
        for again, component in enumerate(posterior.shared, start=posterior.uncertain.size):
            own, _ = posterior.units_of(np.array([component]))
            kept = failed[own], working[own]
            # Jansen's estimate of the total Sobol variance: draw this one rate afresh.
            failed[own], working[own] = posterior.chances(own, rates[[again] * own.size])
            rows[1, own] = ((diagram.probability(failed, working)[0] - total) ** 2).sum() / 2
            if "variance_rrw" in wanted:
                failed[own], working[own] = 0, 1
                perfect[own] = diagram.probability(failed, working)[0]
            failed[own], working[own] = kept
        for row, centred in ((2, total - centre), (4, perfect - centres)):
            rows[row], rows[row + 1] = centred.sum(axis=-1), (centred**2).sum(axis=-1)
        return total.size, rows

    sums, done = np.zeros((6, BLOCKS, len(system.units))), 0
    for size, rows in sampler.each_batch(totals):
        sums[:, done * BLOCKS // sampler.draws] += rows
        done += size

    def measures(means: Floats) -> dict[str, Floats]:
        variance, without = means[3] - means[2] ** 2, means[5] - means[4] ** 2
        rounding = 1e-12 * means[5] + (1e-13 * centres[:, 0]) ** 2
        return _measures(means[0], means[1], variance, np.where(without > rounding, without, 0))

    by_block = sums * (BLOCKS / sampler.draws)
    overall, blocks = measures(by_block.mean(axis=1)), measures(by_block)
    columns = {}
    for name in wanted:
        columns[name] = overall[name]
        columns[f"{name}_se"] = standard_error(np.where(np.isinf(blocks[name]), 0, blocks[name]))
    return columns

"""Importance from the system's unreliability G, and from G with one unit failed or perfect."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.system import System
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

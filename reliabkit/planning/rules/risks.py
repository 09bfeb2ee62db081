"""How often a rule misleads, from counts of simulated runs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliabkit.analysis.bounds import reaches
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.model.requirement import Requirement

# A system misses the target, or meets it and not the goal, or meets both.
GRADES = 3
BAD, BETWEEN, GOOD = range(GRADES)
RISKS = ("consumer_risk", "producer_risk", "posterior_consumer_risk", "posterior_producer_risk")


def grades(unreliability: Floats, need: Requirement) -> Ints:
    goal = need.reliability if need.goal is None else need.goal
    return reaches(unreliability, need.reliability).astype(np.int64) + reaches(unreliability, goal)


def tally(grade: Ints, passed: Bools) -> Ints:
    """The numbers of campaigns, by grade and then by whether they passed."""
    return np.bincount(2 * grade + passed, minlength=6).reshape(3, 2)


def limited_risks(need: Requirement) -> dict[str, float]:
    """The consumer's and the producer's risk that the requirement caps, with their limits."""
    names = RISKS[2:] if need.risks == "posterior" else RISKS[:2]
    return dict(zip(names, (need.consumer_risk, need.producer_risk), strict=True))


def hits_and_totals(counts: Any) -> dict[str, tuple[Any, Any]]:
    """Each probability's numerator and denominator. A tally may have further axes."""
    failed, passed = counts.sum(axis=0)
    pairs = [
        (counts[BAD, 1], counts[BAD].sum(axis=0)),
        (counts[GOOD, 0], counts[GOOD].sum(axis=0)),
        (counts[BAD, 1], passed),
        (counts[GOOD, 0], failed),
    ]
    return {"pass_probability": (passed, passed + failed), **dict(zip(RISKS, pairs, strict=True))}


def shares(counts: Ints) -> dict[str, Any]:
    """Each probability of a tally and its standard error; None if its condition never came up."""
    values: dict[str, Any] = {}
    for name, (hits, total) in hits_and_totals(counts).items():
        # Shrunk towards a half, so that a count of zero does not claim to be certain.
        shrunk = (hits + 0.5) / (total + 1)
        values[name] = int(hits) / int(total) if total else None
        values[f"{name}_se"] = math.sqrt(shrunk * (1 - shrunk) / total) if total else None
    return values | {"good_probability": float(1 - counts[BAD].sum() / counts.sum())}

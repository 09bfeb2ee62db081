"""The system and its assemblies to first order, and the trials of assemblies folded into that.

A trial ties together the components under it. The exact posterior then needs draws, which a rule
cannot rest on. Here each assembly's chance of failing takes its trials as a Beta law would, and
all else follows it by regression, as in a Kalman filter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from reliabkit.common.arrays import Floats

_TINY = 1e-100


class Folded(NamedTuple):
    """`variance` is that of the system's log-odds. The last two have a row for each subject.

    Knowing a subject would remove its part of `shares`. `weights` are how well it is known: a
    component as a multiple of what its own evidence tells, and an assembly in trials.
    """

    odds: Floats
    variance: Floats
    shares: Floats
    weights: Floats


class Linear(NamedTuple):
    """Log-odds of failing, for the system and then each assembly. The last axis is the case.

    `slopes` says, by component, how far one standard deviation of it moves each of them.
    """

    odds: Floats
    slopes: Floats
    failures: Floats
    passes: Floats

    def folded(self) -> Folded:
        odds, slopes = self.odds, self.slopes
        if not len(self.failures):
            squares = slopes[0] ** 2
            variance = squares.sum(axis=0) + _TINY
            return Folded(odds, variance, squares / variance, np.ones(()))
        # Each one's covariance with each component's standard score, and that score's variance.
        links, doubts = slopes, np.ones_like(slopes[0])
        for row, (failures, passes) in enumerate(zip(self.failures, self.passes, strict=True), 1):
            covariances = np.einsum("kcn,cn->kn", slopes, links[row])
            variance = np.maximum(covariances[row], _TINY)
            size = _in_trials(odds[row], variance)
            # A Beta law is worth one trial less, unless that leaves next to nothing.
            worth = np.maximum(size - 1, size / 2)
            failed, passed = worth * special.expit([odds[row], -odds[row]]) + [failures, passes]
            after = np.log(failed / passed)
            left = _in_trials(after, size + failures + passes)
            odds = odds + covariances / variance * (after - odds[row])
            change = links[row] * (1 - left / variance) / variance
            links, doubts = links - covariances[:, None] * change, doubts - links[row] * change
        variances = np.maximum(np.einsum("kcn,kcn->kn", slopes, links), _TINY)
        with_system = np.einsum("kcn,cn->kn", slopes[1:], links[0])
        doubts = np.maximum(doubts, 1e-9)
        shares = np.vstack([links[0] ** 2 / doubts, with_system**2 / variances[1:]]) / variances[0]
        weights = np.vstack([1 / doubts, _in_trials(odds[1:], variances[1:])])
        return Folded(odds, variances[0], shares, weights)


def _in_trials(odds: Floats, variance: Floats) -> Floats:
    """How many trials know the log-odds to this variance; and, given trials, the other way."""
    return np.asarray(1 / np.maximum(variance * special.expit(odds) * special.expit(-odds), _TINY))

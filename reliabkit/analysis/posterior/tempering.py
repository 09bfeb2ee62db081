"""Draws from the priors, as normal scores, and the same draws weighed by a likelihood.

Quasi-random points are weighed and resampled. When few of them carry the weight, the likelihood
is brought in by steps instead, and the points are moved after each (sequential Monte Carlo).
Either way the draws come in BLOCKS that are resampled apart, so their spread shows the error.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.lazy import special
from reliabkit.common.progress import progress
from reliabkit.common.randomness import normal_scores
from reliabkit.model.priors.base import Parameters, Prior
from reliabkit.model.priors.expectations import FAR_SCORES, SCORES, quantile_tables, quantiles

BLOCKS = 16
# From scores, a column a draw: the log likelihood, and rows that say in which directions it acts.
# The draws are sorted by the last of those rows before they are resampled.
Likelihood = Callable[[Floats], tuple[Floats, Floats]]

_LEAST_SHARE = 0.05  # of the points that must count, for weighing alone to do
_MOST_FLOATS = 2**21
_MOST_STEPS = 80
_MOST_MOVES = 12
_MOST_COORDINATES = 24


def weighted_scores(likelihood: Likelihood, size: int, draws: int, seed: int) -> Floats:
    """`size` rows, and a column for each draw: `draws` of them, or fewer if they were moved."""
    rng = np.random.default_rng(seed)
    scores = normal_scores(size, draws, rng)
    logs, guides = likelihood(scores)
    if _share(logs) >= _LEAST_SHARE:
        return scores[:, _resampled(logs, guides[-1], rng)]
    kept = min(draws, max(1 << (_MOST_FLOATS // size).bit_length() - 1, 2**12), 2**15)
    return _Population(likelihood, scores[:, :kept].copy(), rng).tempered()


def _share(logs: Floats) -> float:
    """The effective number of draws under these log weights, as a share of all."""
    weights = np.exp(logs - logs.max())
    return float(weights.mean() ** 2 / np.mean(weights**2))


def _resampled(logs: Floats, key: Floats, rng: np.random.Generator) -> Ints:
    """Systematic, within each block and in the order of `key`, whose quantiles it then keeps."""
    picked = []
    for block in np.arange(logs.size).reshape(BLOCKS, -1):
        block = block[np.argsort(key[block])]
        levels = (np.arange(block.size) + rng.random()) / block.size
        places = np.searchsorted(np.cumsum(special.softmax(logs[block])), levels)
        picked.append(rng.permutation(block[np.minimum(places, block.size - 1)]))
    return np.concatenate(picked)


class _Population:
    def __init__(self, likelihood: Likelihood, scores: Floats, rng: np.random.Generator) -> None:
        self.likelihood, self.scores, self.rng = likelihood, scores, rng
        self.logs, self.guides = likelihood(scores)
        self.power, self.stride = 0.0, 0.7

    def tempered(self) -> Floats:
        with progress("Weighing the trials", 100, "%") as bar:
            for left in reversed(range(_MOST_STEPS)):
                step = self._next_step() if left else 1 - self.power
                kept = _resampled(step * self.logs, self.guides[-1], self.rng)
                self.scores, self.guides = self.scores[:, kept], self.guides[:, kept]
                self.logs, self.power = self.logs[kept], self.power + step
                done = self.power > 1 - 1e-12
                self._mix(2.0 if done else 1.0)
                bar.update(round(100 * self.power) - bar.n)
                if done:
                    break
        return self.scores

    def _next_step(self) -> float:
        """The most of the likelihood that leaves half of the draws effective."""
        step = 1 - self.power
        while _share(step * self.logs) < 0.5 and step > 1e-15:
            step *= 0.8
        return step

    def _directions(self) -> Floats:
        """Orthonormal columns that span the ways in which the draws are not standard normal."""
        mean, variance = self.scores.mean(axis=1), self.scores.var(axis=1)
        disturbed = np.argsort(-np.abs(mean) - np.abs(variance - 1))[:_MOST_COORDINATES]
        axes = np.zeros((mean.size, disturbed.size))
        axes[disturbed, np.arange(disturbed.size)] = 1
        along = self.scores @ (self.guides - self.guides.mean(axis=1, keepdims=True)).T
        return np.linalg.qr(np.hstack([axes, mean[:, None], along]))[0]

    def _mix(self, distance: float) -> None:
        """Crank-Nicolson moves, about a normal law fitted to the draws, until they add up."""
        basis = self._directions()
        inside = basis.T @ self.scores
        centre = inside.mean(axis=1, keepdims=True)
        root = np.linalg.cholesky(np.atleast_2d(np.cov(inside)) + 1e-10 * np.eye(len(inside)))
        whiten, count = np.linalg.inv(root), self.logs.size

        def excess(points: Floats) -> Floats:
            """The log of the standard normal density over the fitted one."""
            return np.asarray(((whiten @ (points - centre)) ** 2 - points**2).sum(axis=0) / 2)

        for _ in range(_MOST_MOVES):
            stride = np.minimum(self.stride * 2 ** self.rng.uniform(-1, 1, count), 1)
            keep, noise = np.sqrt(1 - stride**2), self.rng.standard_normal(self.scores.shape)
            own = basis.T @ noise
            moved = centre + keep * (inside - centre) + stride * (root @ own)
            noise *= stride
            tried = keep * self.scores + noise + basis @ (moved - keep * inside - stride * own)
            logs, guides = self.likelihood(tried)
            gain = self.power * (logs - self.logs) + excess(moved) - excess(inside)
            taken = self.rng.standard_exponential(count) > -gain
            for old, new in zip(
                (self.scores, self.guides, self.logs, inside),
                (tried, guides, logs, moved),
                strict=True,
            ):
                np.copyto(old, new, where=taken)
            self.stride = min(self.stride * np.exp(2 * (taken.mean() - 0.35)), 2)
            if (distance := distance - np.mean(taken * stride**2)) <= 0:
                break


class Drawn(NamedTuple):
    """A row of `rates` for each uncertain component; and by row, those with further unknowns."""

    rates: Floats
    further: dict[int, Parameters]

    def rates_for(self, posterior: Posterior) -> Floats:
        """The rates that the laws take at that posterior's time."""
        rates = self.rates.copy() if self.further else self.rates
        for row, parameters in self.further.items():
            rates[row] = posterior.priors[posterior.uncertain[row]].rate_of(parameters)
        return rates


class Marginals:
    """It takes `size` rows of scores. `far` keeps them exact deep in the tails."""

    def __init__(self, priors: list[Prior], *, far: bool = False) -> None:
        self.priors, self._tables = priors, quantile_tables(priors, far=far)
        self._rows: dict[int, list[int]] = {}
        self.size = len(priors)
        for row, prior in enumerate(priors):
            if prior.further_scores:
                self._rows[row] = [row, *range(self.size, self.size + prior.further_scores)]
                self.size += prior.further_scores

    def rows_of(self, row: int) -> list[int]:
        """The rows of scores that one prior takes."""
        return self._rows.get(row, [row])

    def draw(self, scores: Floats) -> Drawn:
        rates = quantiles(self._tables, np.ascontiguousarray(scores[: len(self.priors)]))
        further = {row: self.priors[row].parameters(scores[own]) for row, own in self._rows.items()}
        return Drawn(rates, further)

    def stranded(self, scores: Floats) -> list[int]:
        """The rows whose draws lie beyond their tables, where they no longer move the rate."""
        ends = np.array(
            [SCORES[-2] if prior.further_scores else FAR_SCORES[-2] for prior in self.priors]
        )
        beyond = np.abs(scores[: ends.size]) > ends[:, None] - 0.5
        return np.flatnonzero(beyond.mean(axis=1) > 1e-3).tolist()

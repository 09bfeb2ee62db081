"""True parameters from standard normal scores, one independent prior at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.common.arrays import Floats
from reliabkit.model.priors.base import Parameters, Prior
from reliabkit.model.priors.expectations import FAR_SCORES, SCORES, quantile_tables, quantiles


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

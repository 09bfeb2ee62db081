"""How far each prior's mean can move before the verdict changes.

All priors are drawn once. To try another prior for one component, only its own draws are redone,
at the same normal scores, so the bound is a smooth function of the factor on its mean.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.analysis.posterior.system import FIXED_SEED, System, system_of
from reliabkit.analysis.posterior.tempering import Drawn, Marginals
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import normal_scores
from reliabkit.engine.diagram import Diagram
from reliabkit.model.component import Component, prior_of
from reliabkit.model.priors.base import Prior

# The factors that are tried, or their inverses, until one changes the verdict.
_LADDER = np.log([1, 2, 4, 16, 256, 1e6, 1e12])
_MOST_FLOATS, _MOST_FLOATS_IN_PASSES = 2**22, 2**28
_LEAST_EFFECTIVE = 0.1
_AROUND = 300


class Doubt(NamedTuple):
    """`halved` and `doubled` are the lower bound with the prior's mean moved so."""

    prior_factor: float
    halved: float
    doubled: float


class _Outlook:
    """The draws of one diagram's chances, in which one component's rates can be exchanged."""

    def __init__(self, diagram: Diagram, posterior: Posterior, drawn: Drawn) -> None:
        self.diagram, self.posterior = diagram, posterior
        self.units = posterior.true_chances(drawn.rates_for(posterior))
        self.failed, self.working, self.birnbaum = diagram.gradient(*self.units, careful=False)

    def chances(self, number: int, prior: Prior, own: Drawn) -> tuple[Floats, Floats]:
        posterior = self.posterior
        rates = prior.at(posterior.time).rate_of(own.further[0]) if own.further else own.rates[0]
        rows = posterior.units_of(np.array([number]))[0]
        new = posterior.chances(rows, np.tile(rates, (rows.size, 1)))
        if rows.size == 1:  # The system's chances are linear in one unit's.
            rise = self.birnbaum[rows[0]] * (new[0][0] - self.units[0][rows[0]])
            return self.failed + rise, self.working - rise
        failed, working = self.units
        old = failed[rows], working[rows]
        failed[rows], working[rows] = new
        found = self.diagram.probability(failed, working)
        failed[rows], working[rows] = old
        return found


class Doubter:
    """`worst` is the study's own bound on the unreliability, from which every other is measured.

    The system's components must have their stated priors apart from their data.
    """

    def __init__(self, system: System, confidence: float, worst: float) -> None:
        self.system, self.confidence, self.worst = system, confidence, worst
        # A component of several units needs a pass over the diagram for each factor tried.
        passes = np.count_nonzero(system.parts.unit_count > 1)
        floats = min(_MOST_FLOATS, _MOST_FLOATS_IN_PASSES // max(int(passes), 1))
        usual = min(1 << max(floats // len(system.units), 1).bit_length() - 1, 2**16)
        draws = max(usual, 2**10, 1 << int(50 / min(confidence, 1 - confidence)).bit_length())
        if system.tied:
            self._marginals, scores = system.assemblies.joint(FIXED_SEED)
            self._scores = scores[:, :: max(scores.shape[1] // draws, 1)]
        else:
            self._marginals = Marginals(system.parts.priors_after())
            self._scores = normal_scores(
                self._marginals.size, draws, np.random.default_rng(FIXED_SEED)
            )
        drawn, assemblies = self._marginals.draw(self._scores), system.assemblies
        self._whole = _Outlook(system.diagram, system.parts, drawn)
        self._tried = {
            each: _Outlook(assemblies.diagrams[each], assemblies.posterior_for(each), drawn)
            for each in assemblies.tried.tolist()
        }

    def doubt(self, number: int, target: float) -> Doubt:
        """Of the component with this number."""
        worst_at = cache(lambda log_factor: self._worst(number, math.exp(log_factor)))
        factor = _crossing(lambda log_factor: target - (1 - worst_at(log_factor)))
        return Doubt(factor, 1 - worst_at(-_LADDER[1]), 1 - worst_at(_LADDER[1]))

    def _worst(self, number: int, factor: float) -> float:
        name = self.system.names[number]
        stated = self.system.study.components[name]
        doubted = replace(stated, _doubt=factor)
        prior = prior_of(doubted)
        if factor == 1 or prior == prior_of(stated):
            return self.worst
        own, logs = self._redrawn(number, prior), np.zeros(self._scores.shape[1])
        for each, outlook in self._tried.items():
            # The draws were weighed by the trials under the old rates.
            counts = self.system.assemblies.failures[each], self.system.assemblies.passes[each]
            before, after = (outlook.failed, outlook.working), outlook.chances(number, prior, own)
            for count, old, new in zip(counts, before, after, strict=True):
                logs += count * np.log(np.maximum(new, 1e-300) / np.maximum(old, 1e-300))
        weights = special.softmax(logs) if self._tried else None
        # Where few draws are left with any weight, only new ones will do.
        if weights is not None and weights @ weights * weights.size > 1 / _LEAST_EFFECTIVE:
            return self._afresh(name, doubted)
        moved = self._quantile(self._whole.chances(number, prior, own)[0], weights)
        return float(np.clip(self.worst + moved - self._unmoved, 0, 1))

    def _redrawn(self, number: int, prior: Prior) -> Drawn:
        if prior.certain:
            return Drawn(np.full((1, self._scores.shape[1]), prior.mean), {})
        row = int(np.searchsorted(self.system.parts.uncertain, number))
        scores = self._scores[self._marginals.rows_of(row)]
        return Marginals([prior], far=self.system.tied).draw(scores)

    @cached_property
    def _unmoved(self) -> float:
        return self._quantile(self._whole.failed, None)

    def _quantile(self, draws: Floats, weights: Floats | None) -> float:
        """The mean of the draws around it, which moves more smoothly than any one of them."""
        reach = min(_AROUND / draws.size, 0.4 * min(self.confidence, 1 - self.confidence))
        if weights is None:
            ordered, levels = np.sort(draws), np.arange(1, draws.size + 1) / draws.size
        else:
            order = np.argsort(draws)
            ordered, levels = draws[order], np.cumsum(weights[order])
        around = self.confidence + np.linspace(-reach, reach, 2 * _AROUND)
        return float(np.interp(around, levels, ordered).mean())

    def _afresh(self, name: str, doubted: Component) -> float:
        study = self.system.study
        other = system_of(replace(study, components={**study.components, name: doubted}))
        try:
            return CredibleBound(other, "posterior", self.confidence).worst()
        except InputError:  # The trials are impossible under this prior, so nothing is shown.
            return 1.0


def _crossing(shortfall: Callable[[float], float]) -> float:
    """The factor nearest to 1 that changes the verdict: above 1 if it is met, and else below."""
    met = shortfall(0.0) <= 0
    ladder = _LADDER if met else -_LADDER
    for near, far in itertools.pairwise(ladder):
        if (shortfall(far) <= 0) != met:
            return math.exp(optimize.brentq(shortfall, near, far, xtol=5e-4))
    return math.inf if met else 0.0

"""A study made ready for computing: its diagram, its assemblies, and its posterior at one time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np

from reliabkit.analysis.posterior.factors import NO_EVIDENCE, Evidence, Posterior, replaced
from reliabkit.analysis.posterior.tempering import Drawn, Marginals, weighted_scores
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import uncollected
from reliabkit.engine.diagram import Diagram, compile_graph
from reliabkit.engine.limit import TooLargeError, chosen_limit, past_limit
from reliabkit.model.bench import part_named
from reliabkit.model.common_cause import expanded
from reliabkit.model.component import laws_of, prior_of
from reliabkit.model.evidence import experiment_named
from reliabkit.model.priors.base import NOTHING_SEEN, Moments
from reliabkit.model.priors.conjugate import stand_in
from reliabkit.model.structure import Structure, failure_graph
from reliabkit.model.study import Study, timed_part

_BATCH_FLOATS = 2**19


def diagram_of(structure: Structure, units: tuple[str, ...]) -> Diagram:
    found = _within_limit(structure, units, limit := chosen_limit(None))
    if found is None:
        raise past_limit(limit)
    return found


@lru_cache(maxsize=4)
def _within_limit(structure: Structure, units: tuple[str, ...], limit: int) -> Diagram | None:
    """A failure is remembered too, for it takes longer than any success."""
    with uncollected(), suppress(TooLargeError):
        return compile_graph(failure_graph(structure, units), node_limit=limit)
    return None


def posterior_of(study: Study, time: float) -> Posterior:
    """From what is known of each component by itself."""
    components = study.components.values()
    return Posterior([prior_of(c) for c in components], [laws_of(c) for c in components], time)


def batch_size(units: int) -> int:
    """How many cases to hold at once: a power of two."""
    return 1 << min(max((_BATCH_FLOATS // max(units, 1)).bit_length() - 1, 3), 14)


_MOST_FLOATS = 2**23


class Assemblies:
    """A trial's likelihood is the assembly's own reliability, over the time of that trial.

    Each diagram is over all the system's units. `failures` and `passes` are the past trials.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.names = study, tuple(study.assemblies)
        self.trials = [experiment_named(study, name) for name in self.names]
        described = study.assemblies.values()
        self.failures = np.array([each.failures for each in described], float)
        self.passes = np.array([each.demands for each in described], float) - self.failures
        self.tried = np.flatnonzero(self.failures + self.passes)
        self._joint: dict[int, tuple[Marginals, Floats]] = {}

    @cached_property
    def diagrams(self) -> list[Diagram]:
        parts = (part_named(self.study.structure, name) for name in self.names)
        return [diagram_of(part, tuple(self.study.units)) for part in parts]

    @cached_property
    def _by_time(self) -> dict[float, Posterior]:
        times = dict.fromkeys(trial.hours for trial in self.trials)
        return {time: posterior_of(self.study, time) for time in times}

    @cached_property
    def _whole(self) -> Diagram:
        return diagram_of(self.study.structure, tuple(self.study.units))

    def posterior_for(self, number: int) -> Posterior:
        """The components' own, at the time of that assembly's trials."""
        return self._by_time[self.trials[number].hours]

    def chances(self, drawn: Drawn, numbers: Ints) -> Floats:
        """P(failed) and P(passed) of these assemblies, then of the system in the last trial."""
        units, found = {}, []
        for number in numbers.tolist():
            posterior = self.posterior_for(number)
            if posterior.time not in units:
                units[posterior.time] = posterior.true_chances(drawn.rates_for(posterior))
            found.append(self.diagrams[number].probability(*units[posterior.time]))
        found.append(self._whole.probability(*units[posterior.time]))
        return np.stack(found, axis=1)

    def joint(self, seed: int, evidence: Evidence = NO_EVIDENCE) -> tuple[Marginals, Floats]:
        """Scores drawn from the posterior after the past trials, and what turns them into rates.

        `evidence` is one case of further tests of components.
        """
        if evidence.subjects.size:
            return self._drawn(seed, evidence)
        if seed not in self._joint:
            self._joint[seed] = self._drawn(seed, evidence)
        return self._joint[seed]

    def _drawn(self, seed: int, evidence: Evidence) -> tuple[Marginals, Floats]:
        marginals = Marginals(self.posterior_for(0).priors_after(evidence), far=True)
        size, batch = max(marginals.size, 1), batch_size(len(self.study.units))
        self._check_possible(marginals.draw(np.tile(np.arange(-2.0, 3), (size, 1))))
        counts = np.array([self.failures[self.tried], self.passes[self.tried]])

        def likelihood(scores: Floats) -> tuple[Floats, Floats]:
            parts = (scores[:, start : start + batch] for start in range(0, scores.shape[1], batch))
            chances = np.dstack([self.chances(marginals.draw(part), self.tried) for part in parts])
            logs = np.log(np.maximum(chances, 1e-300))
            return np.tensordot(counts, logs[:, :-1]), logs[0] - logs[1]

        draws = min(max(1 << (_MOST_FLOATS // size).bit_length() - 1, 2**12), 2**16)
        return marginals, weighted_scores(likelihood, size, draws, seed)

    def _check_possible(self, drawn: Drawn) -> None:
        failed, passed = self.chances(drawn, self.tried)[:, :-1].max(axis=2)
        for number, *chances in zip(self.tried.tolist(), failed, passed, strict=True):
            counts = (self.failures[number], self.passes[number])
            for count, chance, verb in zip(counts, chances, ("fail", "pass"), strict=True):
                if count and not chance:
                    raise InputError(
                        f"assemblies.{self.names[number]}: under the model it can never {verb}, "
                        f"and yet {count:g} of its trials {verb}ed. The structure lacks a part, "
                        "or a probability of 0 or 1 is wrong"
                    )


# Whatever decides is computed on the draws of this seed, so that no verdict depends on a user's.
FIXED_SEED = 0
_MOST_GAUSS_NODES = 6


def system_of(study: Study, time: float | None = None) -> System:
    """`time` defaults to the requirement's, or else the study's own."""
    if not isinstance(study, Study):
        raise InputError(f"expected a Study, not {checks.shown(study)}; `load` reads one")
    if time is None:
        time = study.requirement.time if study.requirement else study.time
    if time is None:
        if timed_part(study):
            raise InputError("no time is given: pass one, or give the study a [requirement]")
        time = 0.0
    study = expanded(study)
    return System(study, checks.non_negative("time", time), Assemblies(study))


class System:
    """Results are the system's `Moments`, with one value for each case of the evidence.

    `parts` is the posterior from each component's own evidence. Where assemblies have been
    tried, `posterior` is made of independent stand-ins for the margins of the joint one: good for
    means and for a search, but only draws show how the components depend on each other.
    """

    def __init__(self, study: Study, time: float, assemblies: Assemblies) -> None:
        self.study, self.time, self.assemblies = study, time, assemblies
        self.units = tuple(study.units)
        self.names = tuple(study.components)
        self.parts = posterior_of(study, time)
        self.tied = bool(assemblies.tried.size)
        self.batch = batch_size(len(self.units))

    def at(self, time: float) -> System:
        return System(self.study, time, self.assemblies)

    @cached_property
    def subjects(self) -> dict[str, int]:
        """The number that evidence gives to each component, and after them to each assembly."""
        return {name: number for number, name in enumerate((*self.names, *self.assemblies.names))}

    @cached_property
    def diagram(self) -> Diagram:
        return diagram_of(self.study.structure, self.units)

    @property
    def too_large(self) -> bool:
        """Whether the diagram passes the node limit."""
        try:
            _ = self.diagram
        except TooLargeError:
            return True
        return False

    def joint_rates(self, seed: int, evidence: Evidence = NO_EVIDENCE) -> Floats:
        """Draws of each uncertain component's rate, after the assemblies' trials."""
        marginals, scores = self.assemblies.joint(seed, evidence)
        return marginals.draw(scores).rates_for(self.parts)

    @cached_property
    def posterior(self) -> Posterior:
        if not self.tied:
            return self.parts
        rates, priors = self.joint_rates(FIXED_SEED), list(self.parts.priors)
        for component, own in zip(self.parts.uncertain.tolist(), rates, strict=True):
            priors[component] = stand_in(priors[component], own.mean(), own.var())
        laws = [laws_of(component) for component in self.study.components.values()]
        matched = Posterior(priors, laws, self.time)
        failed, working = self.parts.true_chances(rates)
        matched.before = Moments(failed.mean(axis=1), working.mean(axis=1), failed.var(axis=1))
        return matched

    @property
    def prior(self) -> Moments:
        """Each unit's moments before any further test."""
        return self.posterior.before

    @cached_property
    def why_inexact(self) -> str | None:
        """Why `moments` is only close, if it is."""
        parts = self.parts
        if not parts.uncertain.size:
            return None
        if self.tied:
            return "trials of assemblies tie the components together"
        if parts.shared.size:
            return "some units share an uncertain rate"
        if not all(prior.smooth for prior in parts.priors):
            return "some events rest on a table of draws of their deviates"
        return None if self.diagram.pairs() else "the diagram is too large for an exact variance"

    @property
    def exact(self) -> bool:
        return self.why_inexact is None

    def batches(self, cases: int) -> Iterator[slice]:
        return (slice(start, start + self.batch) for start in range(0, cases, self.batch))

    def sensitivity(self, evidence: Evidence = NO_EVIDENCE) -> tuple[Moments, Floats]:
        """At the mean rates, with the delta-method variance; and dG/dλ for each component."""
        posterior = self.posterior
        mean, variance = posterior.rates(evidence)
        units, rows = posterior.units_of(evidence.subjects)
        rates = mean if units.size == len(mean) else mean[rows]
        failed, working = posterior.chances(units, rates)
        changed = (failed, working, posterior.slopes(units, rates, working))
        q, p, slopes = (
            replaced(a, units, b) for a, b in zip(posterior.nominal, changed, strict=True)
        )
        system_failed, system_working, birnbaum = self.diagram.gradient(q, p, careful=False)
        slopes *= birnbaum
        gradient = posterior.summed(slopes)
        variances = replaced(posterior.rate_variance, evidence.subjects, variance)
        total = np.einsum("ij,ij,ij->j", gradient, gradient, variances)
        return Moments(system_failed, system_working, total), gradient

    def moments(self, evidence: Evidence = NO_EVIDENCE, *, most_pairs: float = np.inf) -> Moments:
        """The mean and variance of R, quickly: exact if `exact`, and otherwise close.

        Each shared rate adds the correction that it would need if it were the only one. Past the
        pair budget, or `most_pairs`, the variance keeps its first-order terms only.
        """
        posterior = self.posterior
        units = posterior.unit_moments(evidence)
        apart = self._independent(units, most_pairs)
        total = np.array(apart)
        for component in posterior.shared:
            if posterior.priors[component].smooth:
                total += np.array(self._sharing(component, evidence, units, most_pairs)) - apart
        return Moments(*np.clip(total, 0, 1))

    def mean_unreliability(self, evidence: Evidence) -> Floats:
        if self.posterior.shared.size:
            return self.moments(evidence, most_pairs=0).failed
        return self.diagram.probability(*self.posterior.unit_moments(evidence)[:2])[0]

    def pan_tai(self, units: Moments) -> tuple[Moments, Floats]:
        """For one case, taking units as independent; past the pair budget, to first order."""
        if pairs := self.diagram.pairs():
            *system, factors = pairs.pan_tai(*units)
            return Moments(*map(np.asarray, system)), factors
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, birnbaum**2 @ units.variance), birnbaum**2

    def _independent(self, units: Moments, most_pairs: float) -> Moments:
        pairs = self.diagram.pairs() if self.parts.uncertain.size and most_pairs else None
        if pairs is not None and pairs.size <= most_pairs:
            return Moments(*pairs.moments(*units))
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, (birnbaum**2 * units.variance).sum(axis=0))

    def _sharing(
        self, component: int, evidence: Evidence, units: Moments, most_pairs: float
    ) -> Moments:
        """Given the rate its units are independent, so a Gauss rule over the rate finishes."""
        posterior, prior = self.posterior, self.posterior.priors[component]
        own, _ = posterior.units_of(np.array([component]))
        row = np.flatnonzero(evidence.subjects == component)
        seen = evidence.seen(row[0]) if row.size else NOTHING_SEEN
        hazard = posterior.exposure[own].max() * prior.mean or posterior.nominal[0][own].max()
        mission = 0.0 if prior.on_demand else float(np.clip(hazard, 1e-30, 3)) / prior.mean
        rates, weights = prior.nodes_after(mission, min(own.size + 1, _MOST_GAUSS_NODES), seen)
        given = Moments(*(each.copy() for each in units))
        given.variance[own] = 0
        results = []
        for rate in rates:
            chances = posterior.chances(own, np.tile(rate, (own.size, 1)))
            given.failed[own], given.working[own] = chances
            results.append(self._independent(given, most_pairs))
        failed, working, variance = np.array(results).transpose(1, 0, 2)
        mean = (weights * failed).sum(axis=0)
        total = (weights * (variance + (failed - mean) ** 2)).sum(axis=0)
        return Moments(mean, (weights * working).sum(axis=0), total)


def require_coherent(system: System, purpose: str, remedy: str = "") -> None:
    if not system.diagram.coherent:
        raise InputError(
            f"{purpose} needs a coherent structure, and in this one a failure can mend the system "
            f"(it has a not, xor, nand or nor gate){remedy}"
        )

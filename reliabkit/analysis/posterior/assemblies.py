"""Trials of assemblies, which tie together the components under them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from reliabkit.analysis.posterior.compiled import batch_size, diagram_of, posterior_of
from reliabkit.analysis.posterior.evidence import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.analysis.posterior.marginals import Drawn, Marginals
from reliabkit.analysis.posterior.tempering import weighted_scores
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.engine.diagram import Diagram
from reliabkit.model.assembly import part_named
from reliabkit.model.evidence import experiment_named
from reliabkit.model.study import Study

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

"""Simulated campaigns: true systems from the posterior, then what the tests would show."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.analysis.posterior.marginals import Drawn, Marginals
from reliabkit.analysis.posterior.system import FIXED_SEED, System
from reliabkit.common.arrays import Floats
from reliabkit.model.experiments.base import Experiment
from reliabkit.model.priors.base import Parameters


@dataclass(frozen=True)
class Truth:
    """True systems, one a case. `of` has each uncertain component and assembly, by subject."""

    unreliability: Floats
    of: Mapping[int, Parameters]

    def take(self, cases: Any) -> Truth:
        def taken(own: Parameters) -> Parameters:
            return Parameters(*(None if each is None else each[cases] for each in own))  # type: ignore[arg-type]

        return Truth(self.unreliability[cases], {key: taken(own) for key, own in self.of.items()})


class Truths:
    """Draws true systems from all that is known, past trials of assemblies included."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._pool: Floats | None = None
        if system.tied:
            # Other draws than those that decide.
            self._marginals, self._pool = system.assemblies.joint(FIXED_SEED + 1)
        else:
            self._marginals = Marginals(system.parts.priors_after())

    def draw(self, rng: np.random.Generator, cases: int) -> Truth:
        return self._truth(self.drawn(rng, cases))

    def drawn(self, rng: np.random.Generator, cases: int) -> Drawn:
        """The components' true values."""
        if self._pool is None:
            scores = rng.standard_normal((self._marginals.size, cases))
        else:
            scores = self._pool[:, rng.integers(self._pool.shape[1], size=cases)]
        return self._marginals.draw(scores)

    def _truth(self, drawn: Drawn) -> Truth:
        system, parts = self.system, self.system.parts
        unreliability = system.diagram.probability(*parts.true_chances(drawn.rates_for(parts)))[0]
        rates = np.maximum(drawn.rates, 1e-60 * parts.mean_rate[parts.uncertain, None])
        own = dict(enumerate(map(Parameters, rates))) | drawn.further
        subjects = dict(zip(parts.uncertain.tolist(), own.values(), strict=True))
        if count := len(system.assemblies.names):
            chances = system.assemblies.chances(drawn, np.arange(count))[0, :-1]
            subjects |= dict(enumerate(map(Parameters, chances), start=len(system.names)))
        return Truth(unreliability, subjects)


class Ordered(NamedTuple):
    """So many tests of one subject, and other sources of this worth."""

    experiment: Experiment
    tests: int
    worth: float = 0.0


# A fixed plan, by subject.
Programme = Mapping[int, Ordered]


class Batch(NamedTuple):
    number: int
    size: int


class Simulation:
    """A batch's draws depend on the seed and its number alone, so any worker gives the same.

    If `comparable`, each subject has its own stream, so that rival programmes share their luck.
    """

    def __init__(
        self, truths: Truths, programme: Programme, seed: int, *, comparable: bool = False
    ) -> None:
        self.truths, self.programme, self.seed = truths, programme, seed
        self.comparable = comparable

    def batches(self, draws: int) -> Iterator[Batch]:
        # Tests are simulated subject by subject, which pays only over many campaigns.
        size = min(4 * self.truths.system.batch, 2**14)
        return (Batch(start // size, min(size, draws - start)) for start in range(0, draws, size))

    def _rng(self, *key: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=key)
        return np.random.Generator(np.random.SFC64(sequence))

    def run(self, batch: Batch) -> tuple[Floats, Evidence]:
        """Each drawn system's true unreliability, and what its tests showed."""
        rng = self._rng(batch.number)
        truth, seen = self.truths.draw(rng, batch.size), {}
        for subject, (experiment, tests, worth) in self.programme.items():
            own = self._rng(batch.number, subject) if self.comparable else rng
            seen[subject] = experiment.simulate(truth.of[subject], tests, own, worth)
        return truth.unreliability, Evidence.of(seen, batch.size)

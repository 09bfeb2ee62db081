"""Results that their prior hardly allowed."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.lazy import special
from reliabkit.model.component import prior_of
from reliabkit.model.evidence import experiment_named, weighed
from reliabkit.model.readings import Reading
from reliabkit.model.study import Study
from reliabkit.posterior.simulation import Truths
from reliabkit.posterior.system import FIXED_SEED, system_of
from reliabkit.priors.base import Parameters

SURPRISING = 0.01
_POINTS = 1021
_LATTICE = np.array([1, 374, 428])
_ASSEMBLY_DRAWS = 2**14


class Conflict(NamedTuple):
    """The prior gave `chance` to so many failures or more, if `worse`, and else to so few."""

    name: str
    chance: float
    worse: bool


@lru_cache(maxsize=1)
def _scores() -> Floats:
    return np.asarray(special.ndtri((np.outer(_LATTICE, range(_POINTS)) % _POINTS + 0.5) / _POINTS))


def conflicts_of(study: Study, readings: Iterable[Reading]) -> list[Conflict]:
    """Against what `study` held before these results; the most surprising first."""
    found, truths = [], None
    for name, (_, seen) in weighed(study, readings).items():
        truth: Parameters
        if name in study.components:
            truth = prior_of(study.components[name]).parameters(_scores())
        else:
            rng = np.random.default_rng(FIXED_SEED)
            truths = truths or Truths(system_of(study)).draw(rng, _ASSEMBLY_DRAWS)
            truth = truths.of[len(study.components) + list(study.assemblies).index(name)]
        as_few, as_many = map(np.mean, experiment_named(study, name).tails(truth, seen))
        if min(as_few, as_many) < SURPRISING:
            found.append(Conflict(name, float(min(as_few, as_many)), bool(as_many < as_few)))
    return sorted(found, key=lambda conflict: conflict.chance)

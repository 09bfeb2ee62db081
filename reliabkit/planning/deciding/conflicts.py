"""Results that their prior hardly allowed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import FIXED_SEED, system_of
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common.arrays import Floats
from reliabkit.common.display import listed
from reliabkit.common.errors import Note
from reliabkit.common.lazy import special
from reliabkit.model.component import prior_of
from reliabkit.model.evidence import experiment_named, weighed
from reliabkit.model.priors.base import Parameters
from reliabkit.model.readings import Reading
from reliabkit.model.study import Study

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


def conflict_notes(conflicts: Sequence[Conflict]) -> list[str]:
    notes: list[str] = []
    for worse, how, remedy, advice in (
        (
            True,
            "more often",
            "The estimate still leans on that prior, so it may be too kind. Find the cause of "
            "the failures, and check the test's stress. If both are sound, weaken the prior",
            " (a smaller alpha) and apply the results again.",
        ),
        (
            False,
            "less often",
            "Check that the test really stresses it, and that its acceleration is not overstated. "
            "If so, the prior was too harsh",
            ".",
        ),
    ):
        own = [f"{each.name} ({_odds(each.chance)})" for each in conflicts if each.worse == worse]
        if own:
            fact = f"Conflict with the prior: {listed(own)} failed {how} than was believed."
            notes.append(Note(f"{fact} {remedy}", "conflict", advice))
    return notes


def _odds(chance: float) -> str:
    if chance < 1e-3:
        return "under 1 chance in 1,000"
    return f"about 1 chance in {float(f'{1 / chance:.2g}'):,.0f}"

"""Seeds from whatever was passed as `rng`, and quasi-random points."""

import secrets
from numbers import Integral
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special, stats


def seed_from(rng: Seed) -> int:
    """An integer is kept as it is, so that a result can tell the seed that repeats it."""
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**32))
    if isinstance(rng, bool) or not isinstance(rng, Integral) or rng < 0:
        raise InputError(
            f"the seed (rng) must be a whole number, 0 or more, or a NumPy Generator, "
            f"not {checks.shown(rng)}"
        )
    return int(rng)


def derived(seed: int, *purpose: int) -> int:
    """Another seed, for draws that must be independent of the first."""
    return int(np.random.SeedSequence(seed, spawn_key=purpose).generate_state(1, np.uint64)[0])


def sobol(rows: int, rng: np.random.Generator) -> Any:
    """Scrambled Sobol' points in so many dimensions, or in as many as SciPy has."""
    return stats.qmc.Sobol(min(rows, stats.qmc.Sobol.MAXDIM), rng=rng)


def normal_scores(rows: int, draws: int, rng: np.random.Generator) -> Floats:
    """Standard normal, a column a draw: quasi-random, unless there are too many rows for that."""
    if not 0 < rows <= stats.qmc.Sobol.MAXDIM:
        return rng.standard_normal((rows, draws))
    # The points are multiples of 2^-30, and 0 has no score.
    levels = np.ascontiguousarray(sobol(rows, rng).random(draws).T) + 2**-31
    return np.asarray(special.ndtri(levels))

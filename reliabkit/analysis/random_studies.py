"""Random systems, on which to try a rule."""

import math

import numpy as np

from reliabkit.analysis.assessment import assess
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.randomness import seed_from
from reliabkit.model.structure import Structure, k_of_n, parallel, series
from reliabkit.model.study import Study

_HOURS = 10_000


def random_study(size: int, *, rng: Seed) -> Study:
    """A random coherent system of `size` components, with a target that tests can reach.

    The components c1, c2, ... are merged at random into series, parallel and 2-out-of-3 blocks,
    until one block is left for every four of them; those are in series. Each has a Gamma prior,
    with `alpha` from 2 to 10 and a mean rate from 2 to 50 per million hours, scaled down past ten
    components. Every test costs 1. The target, over 10,000 h, lies halfway between today's lower
    bound and the reliability at the mean rates.

    An integer `rng` always gives the same study, and a Generator gives another at each call.
    """
    names = [f"c{i + 1}" for i in range(checks.whole("size", size, least=1))]
    draw, least_rate = np.random.default_rng(seed_from(rng)), 2e-6 * min(1, 10 / len(names))
    while True:
        rates = {name: float(f"{least_rate * 25 ** draw.random():.3g}") for name in names}
        known = {name: {"rate": rates[name], "alpha": int(draw.integers(2, 11))} for name in names}
        study = Study(_merged(list(names), draw), known, time=_HOURS)
        now = assess(study)
        # A very redundant system can be so skewed that the bound leaves no gap for tests to close.
        if (gap := now.nominal - now.lower) > now.unreliability / 1000 > 1e-9:
            target = round(now.lower + gap / 2, 2 - math.floor(math.log10(gap)))
            return study.changed({"reliability": target, "time": _HOURS})


def _merged(blocks: list[Structure | str], draw: np.random.Generator) -> Structure | str:
    in_series = max(len(blocks) // 4, 1)
    while len(blocks) > in_series:
        count = min(int(draw.integers(2, 4)), len(blocks) - in_series + 1)
        parts = [blocks.pop(draw.integers(len(blocks))) for _ in range(count)]
        redundant = parallel(*parts) if count == 2 else k_of_n(2, *parts)
        blocks.append(series(*parts) if draw.random() < 0.55 else redundant)
    return series(*blocks) if in_series > 1 else blocks[0]

"""The stopping boundaries: what each margin means at each look."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats, Ints

# Margins and boundaries are compared at this many decimals, so that they can be checked by eye.
DECIMALS = 3


class Band(NamedTuple):
    """From this margin up to the next band's, the next stage brings the cost up to `level`."""

    margin: float
    level: float


@dataclass(frozen=True)
class Look:
    """What to do after `stage`, if that stage brought the cost up to `level`.

    Accept from the margin `accept` up, reject under `reject`, and go on in between, as `bands`
    say. When nothing more can be tested, `cut` divides the two. One test at a time, `stage` is 0,
    and a look holds from its level to the next look's.
    """

    stage: int
    level: float
    reject: float
    cut: float
    accept: float
    bands: tuple[Band, ...] = ()

    @property
    def final(self) -> bool:
        return self.reject == self.accept

    def moved(self, wider: float, stricter: float) -> Look:
        """With more room to go on, and with every boundary raised. A final look stays final."""
        wider = 0 if self.final else wider
        reject, cut, accept = (
            round(margin + stricter, DECIMALS)
            for margin in (
                min(self.reject - wider, self.cut),
                self.cut,
                max(self.accept + wider, self.cut),
            )
        )
        first = max(sum(band.margin <= reject for band in self.bands) - 1, 0)
        bands = [Band(reject, band.level) for band in self.bands[first : first + 1]]
        bands += [band for band in self.bands[first + 1 :] if band.margin < accept]
        kept = tuple(bands) if reject < accept else ()
        return replace(self, reject=reject, cut=cut, accept=accept, bands=kept)


class Boundaries:
    """The looks as arrays, for many cases at once. They come sorted by stage, then by level."""

    def __init__(self, looks: Sequence[Look]) -> None:
        self.looks = looks
        self.stage = np.array([look.stage for look in looks])
        self.level, self.reject, self.cut, self.accept = np.array(
            [(look.level, look.reject, look.cut, look.accept) for look in looks]
        ).T

    def find(self, stage: int, level: Floats) -> Ints:
        """Each case's look: the last of its stage whose level it has reached."""
        first, last = np.searchsorted(self.stage, [stage, stage + 1])
        reached = np.searchsorted(self.level[first:last], level * (1 + 1e-9), side="right")
        return np.asarray(first + np.maximum(reached - 1, 0))

    def next_level(self, look: Ints, margin: Floats) -> Floats:
        """For cases that go on."""
        levels = np.zeros(margin.size)
        for index in np.flatnonzero(np.bincount(look)).tolist():
            cases = np.flatnonzero(look == index)
            starts, targets = np.array(self.looks[index].bands).T
            levels[cases] = targets[np.searchsorted(starts, margin[cases], side="right") - 1]
        return levels


def reachable(looks: Sequence[Look]) -> tuple[Look, ...]:
    """Without the looks that no band leads to."""
    wanted = {(looks[0].stage, looks[0].level)}
    kept = []
    for look in looks:
        if look.stage == 0 or (look.stage, look.level) in wanted:
            kept.append(look)
            wanted |= {(look.stage + 1, band.level) for band in look.bands}
    return tuple(kept)

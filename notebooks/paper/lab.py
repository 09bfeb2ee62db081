"""A made-up lab, whose results bear out the mean of each prior, with no luck either way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

import reliabkit as rk
from reliabkit import notebook as nb


@dataclass
class _Mode:
    """A way to fail, which strikes each time that the articles have borne one unit of hazard.

    `rate` is the hazard of one demand if there is no `shape`, and else that of a test of length 1.
    """

    name: str
    rate: float
    shape: float | None
    left: float = 0.5

    def hazard(self, time: float) -> float:
        return self.rate * time**self.shape if self.shape else self.rate

    def strikes_at(self) -> float:
        if not self.shape or not self.rate:
            return 0 if self.left <= self.rate else math.inf
        return (self.left / self.rate) ** (1 / self.shape)


def _modes(campaign: rk.Campaign, test: str, hazards: Mapping[str, float]) -> list[_Mode]:
    study = campaign.study
    if test in study.assemblies:
        failures, trials = campaign.credits().loc[test, ["failures", "exposure"]]
        return [_Mode(test, 1 - (1 - failures / trials) ** hazards[test], None)]
    modes = []
    for name, factor in study.benches[test].covers if test in study.benches else [(test, None)]:
        known = nb.belief(study, name)
        mean = known.weakened(hazards[name])
        pace = np.mean(factor or study.components[name].acceleration)
        if known.key == "probability":
            modes.append(_Mode(name, mean, None))
            continue
        rate = pace * mean if known.key == "rate" else (pace / mean) ** known.shape
        modes.append(mode := _Mode(name, rate, known.shape))
        # Tests that end at a failure leave no hazard over, so the first must bear a whole unit.
        mode.left = 1 - math.exp(-mode.hazard(campaign.test_hours[test])) / 2
    return modes


def _article(modes: list[_Mode], stop: float, interval: float | None) -> tuple[float | None, list]:
    """How long one article ran, and the modes in which it failed."""
    first = min(mode.strikes_at() for mode in modes if mode.shape) if stop else 0
    if interval and first < stop:
        first = math.ceil(first / interval) * interval
    time = min(first, stop)
    failed = [mode for mode in modes if mode.strikes_at() <= time]
    for mode in modes:
        mode.left = max(mode.left + (mode in failed) - mode.hazard(time), 1e-3)
    return time or None, [mode.name for mode in failed]


def made_up_results(
    campaign: rk.Campaign, hazard: float | Mapping[str, float] = 1
) -> pd.DataFrame | None:
    """A row for each article up to the verdict, if each hazard is `hazard` times the one believed.

    `hazard` may be given by component. There are no results if the campaign holds no test.
    """
    benches, modes, rows, step = campaign.study.benches, {}, [], campaign.decide()
    names, results = [*campaign.study.components, *campaign.study.assemblies], None
    hazards = hazard if isinstance(hazard, Mapping) else dict.fromkeys(names, hazard)
    while step.decision == "continue" and step.tests and not step.sources:
        stage = rows[-1]["stage"] + 1 if rows else 1
        for test, count in step.tests.items():
            own = modes.setdefault(test, _modes(campaign, test, hazards))
            stop = campaign.test_hours[test] if any(mode.shape for mode in own) else 0
            interval = benches[test].inspect_every if test in benches else None
            for _ in range(count):
                time, failed = _article(own, stop, interval)
                row = {"stage": stage, "component": test, "hours": time, "failed": bool(failed)}
                rows.append(row | ({"mode": ";".join(failed)} if test in benches else {}))
        results = pd.DataFrame(rows).astype({"hours": float})
        step = campaign.decide(results)
    return results

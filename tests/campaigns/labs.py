"""A laboratory written apart from the package's: true values in, rows of results out."""

import math
from collections import defaultdict

import numpy as np
from scipy import special, stats


def run(step, rates, hours, rng):
    """Exponential lives at these rates on the bench, or demands where a test has no hours."""
    rows = []
    for name, articles in step.tests.items():
        if not hours[name]:
            rows += [(name, None, bool(draw < rates[name])) for draw in rng.random(articles)]
            continue
        lives = rng.exponential(1 / rates[name], articles).tolist()
        rows += [(name, min(life, hours[name]), life < hours[name]) for life in lives]
    return rows


def play(campaign, rates, rng):
    """The last step of one campaign, and all its results."""
    rows, hours = [], campaign.test_hours
    while (step := campaign.decide(rows)).decision == "continue":
        rows += run(step, rates, hours, rng)
    return step, rows


def thesis_system(rng):
    """Rates drawn from the thesis's priors, and whether they meet its target."""
    priors = {"c1": (9e-6, 10), "c2": (5e-6, 2), "c3": (3e-6, 10), "c4": (5e-5, 3)}
    rates = {name: rng.gamma(alpha, rate / alpha) for name, (rate, alpha) in priors.items()}
    p1, p2, p3, p4 = (math.exp(-rate * 10_000) for rate in rates.values())
    return rates, p1 * p2 * (p3 + p4 - p3 * p4) >= 0.84


def at_mean_lives(study, tests, factors=None):
    """Each article fails at its component's mean life, times its factor."""
    lives = {name: (factors or {}).get(name, 1) / study.components[name].rate for name in tests}
    return [(name, lives[name], True) for name, articles in tests.items() for _ in range(articles)]


class PrintedRule:
    """A table rule as a lab holds it: three tables, and a calculator for many campaigns at once."""

    def __init__(self, campaign, reliability):
        """`reliability` gives the system's, from a dict of each component's."""
        self.levels, self.credits = campaign.levels(), campaign.credits()
        self.table, self.reliability = campaign.boundaries(), reliability

    def estimate(self, failures, exposure):
        works = {}
        for name, credit in self.credits.iterrows():
            ratio = (credit.failures + failures.get(name, 0)) / (
                credit.exposure + exposure.get(name, 0)
            )
            works[name] = 1 - ratio if math.isnan(credit["shape"]) else np.exp(-ratio)
        return self.reliability(works)

    def play(self, cases, run):
        """Whether each case is accepted, and its last level and stage.

        `run(test, articles, stage)` takes a count for each case, and gives each component's
        failures and exposure.
        """
        failures, exposure = defaultdict(float), defaultdict(float)
        counts = np.vstack([np.zeros(self.levels.shape[1], int), self.levels])
        before, level = np.zeros(cases, int), np.ones(cases, int)
        accepted, going, stages = np.zeros(cases, bool), np.ones(cases, bool), np.zeros(cases, int)
        for stage, rows in self.table.groupby("stage"):
            for test, articles in zip(self.levels, (counts[level] - counts[before]).T, strict=True):
                for name, (failed, seen) in run(test, articles, stage).items():
                    failures[name], exposure[name] = failures[name] + failed, exposure[name] + seen
            estimate, before, stages = (
                self.estimate(failures, exposure),
                level.copy(),
                stages + going,
            )
            for _, at, low, high, decision, onward in rows.itertuples(index=False):
                here = (stages == stage) & (before == at) & (low <= estimate) & (estimate < high)
                accepted |= here & (decision == "accept")
                going &= ~here | (decision == "continue")
                level[here] = onward if decision == "continue" else at
        assert not going.any()
        return accepted, level, stages

    def chance_of_acceptance(self, chances):
        """Exactly, for pass/fail parts with these true chances of failing: a row for each
        system."""
        names, accepted = list(self.levels), 0.0
        counts = np.vstack([np.zeros(len(names), int), self.levels])
        # The weight of each count of failures, by the level to come. It leaves out p^k q^(n−k).
        most = [min(n, _MOST_FAILURES) + 1 for n in counts[-1]]
        start = np.zeros(most)
        start[(0,) * len(names)] = 1
        waiting = [(0, 1, start)]
        for _, rows in self.table.groupby("stage"):
            arrived, waiting, earlier = defaultdict(float), [], waiting
            for before, level, ways in earlier:
                for axis, more in enumerate(counts[level] - counts[before]):
                    k = np.arange(most[axis])
                    step = special.comb(more, k[:, None] - k)
                    ways = np.moveaxis(np.tensordot(step, ways, (1, axis)), 0, axis)
                arrived[level] = arrived[level] + ways
            for level, ways in arrived.items():
                failures = dict(zip(names, np.indices(most), strict=True))
                estimate = self.estimate(failures, dict(zip(names, counts[level], strict=True)))
                for row in rows[rows.level == level].to_dict("records"):
                    own = ways * (row["from"] <= estimate) * (estimate < row["to"])
                    if row["decision"] == "continue":
                        waiting.append((level, int(row["next_level"]), own))
                    elif row["decision"] == "accept":
                        accepted = accepted + _summed(
                            own, counts[level], [chances[n] for n in names]
                        )
        return accepted


_MOST_FAILURES = 400


def _summed(ways, demands, chances):
    total = ways[None]
    for n, chance in zip(demands, chances, strict=True):
        k = np.arange(total.shape[1])
        each = stats.binom.pmf(k, n, chance[:, None]) / np.maximum(special.comb(n, k), 1)
        total = np.einsum(
            "sk...,sk->s...", np.broadcast_to(total, (chance.size, *total.shape[1:])), each
        )
    return total

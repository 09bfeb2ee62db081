"""The least expected number of tests that any rule can have on the thesis's case.

python -m tests.benchmarks.least_costs

It shares no code with the package. Articles of c1 and c2 run to failure, so each posterior is a
Gamma law, given by its number of articles and its total time. Backward induction over those four
numbers gives the least loss E[cost] + a × P(accept and bad) + b × P(reject and good). Less a and b
times what the limits allow, that is a lower bound on the cost of every rule that keeps the risks,
and the best a and b make it exact for rules that may toss a coin. c3 and c4 are not tested: an
article of either removes far less of the doubt.
"""

import math
from functools import cache

import numpy as np
from scipy import optimize, special, stats

TIME, TARGET, RISKS = 10_000, 0.84, np.array([0.1, 0.2])
ALPHA, MEAN = (10, 2), (0.09, 0.05)  # of the hazards of c1 and c2 over the mission
POINTS = 48
# Totals of articles at which a stage may end: every number at first, then about 12% apart.
STAGED = [
    np.unique(np.r_[0:13, np.geomspace(13, most, 15).round()]).astype(int) for most in (70, 50)
]
SERIAL = [np.arange(81), np.arange(56)]


def _levels(count):
    return (np.arange(count) + 0.5) / count


@cache
def _room():
    """What the pair c3, c4 leaves of the hazard that the target allows, at equally likely
    values."""
    c3, c4 = (stats.gamma.ppf(_levels(60), a, scale=h / a) for a, h in ((10, 0.03), (3, 0.5)))
    pair = -np.log1p(-np.outer(np.expm1(-c3), np.expm1(-c4)))
    return -math.log(TARGET) - np.sort(pair, axis=None).reshape(60, -1).mean(axis=1)


@cache
def _states(part, articles):
    """The posterior's rate parameter on a grid, over all but 1e-5 of what it can come to."""
    alpha, beta = ALPHA[part], ALPHA[part] / MEAN[part]
    if not articles:
        return np.array([beta])
    return np.geomspace(*beta / stats.beta.ppf([1 - 1e-5, 1e-5], alpha, articles), POINTS)


@cache
def _step(part, before, after):
    """From each state to each later one. The old parameter over the new has a Beta law."""
    if before == after:
        return np.eye(_states(part, before).size)
    ratios = stats.beta.ppf(_levels(400), ALPHA[part] + before, after - before)
    reached, grid = np.log(_states(part, before)[:, None] / ratios), np.log(_states(part, after))
    place = np.clip((reached - grid[0]) / (grid[1] - grid[0]), 0, POINTS - 1)
    # Quadratic interpolation, since a linear one would add variance at every step.
    middle = np.clip(place.round(), 1, POINTS - 2).astype(int)
    x, found = place - middle, np.zeros((len(place), POINTS))
    for shift, weight in ((-1, x * (x - 1) / 2), (0, 1 - x**2), (1, x * (x + 1) / 2)):
        np.add.at(found, (np.arange(len(place))[:, None], middle + shift), weight / 400)
    return found


@cache
def _good(n1, n2):
    """The posterior chance of meeting the target, at each state."""
    hazards = np.linspace(0, _room().max(), 161)
    middles = (hazards[1:] + hazards[:-1]) / 2
    second = np.diff(special.gammainc(ALPHA[1] + n2, np.outer(_states(1, n2), hazards)))
    return _fits(n1, tuple(middles)) @ second.T


@cache
def _fits(n1, second):
    """The chance that c1 and the pair fit within the target, given each hazard of c2."""
    left = np.maximum(_room()[:, None] - second, 0)
    return special.gammainc(ALPHA[0] + n1, _states(0, n1)[:, None, None] * left).mean(axis=1)


def _stopping(n1, n2, penalties):
    good = _good(n1, n2)
    return np.minimum(penalties[0] * (1 - good), penalties[1] * good)


def _one_at_a_time(penalties):
    loss = {}
    for n1 in SERIAL[0][::-1]:
        for n2 in SERIAL[1][::-1]:
            ways = [_stopping(n1, n2, penalties)]
            if (n1 + 1, n2) in loss:
                ways.append(1 + _step(0, n1, n1 + 1) @ loss[n1 + 1, n2])
            if (n1, n2 + 1) in loss:
                ways.append(1 + loss[n1, n2 + 1] @ _step(1, n2, n2 + 1).T)
            loss[n1, n2] = np.min(ways, axis=0)
    return loss[0, 0].item()


def _in_stages(stages, penalties):
    sizes = [(n1, n2) for n1 in STAGED[0] for n2 in STAGED[1]]
    loss = stopping = {size: _stopping(*size, penalties) for size in sizes}
    for left in range(stages, 0, -1):
        # Only the first stage starts from nothing, and later ones from a first stage of any use.
        starts = [(0, 0)] if left == 1 else [s for s in sizes if sum(s) <= 24 * left]
        better = dict(stopping)
        for n1 in {n1 for n1, _ in starts}:
            halves = {(m1, m2): _step(0, n1, m1) @ loss[m1, m2] for m1, m2 in sizes if m1 >= n1}
            for n2 in (n2 for first, n2 in starts if first == n1):
                for (m1, m2), half in halves.items():
                    if m2 >= n2:
                        onward = m1 + m2 - n1 - n2 + half @ _step(1, n2, m2).T
                        better[n1, n2] = np.minimum(better[n1, n2], onward)
        loss = better
    return loss[0, 0].item()


@cache
def least_cost(stages):
    good = _good(0, 0).item()
    allowed = RISKS * [1 - good, good]

    def shortfall(logs):
        penalties = np.exp(logs)
        loss = _one_at_a_time(penalties) if math.isinf(stages) else _in_stages(stages, penalties)
        return penalties @ allowed - loss

    start = np.log([700, 260]) - (0.5 if stages > 1 else 0)
    simplex = start + np.array([[0, 0], [0.3, 0], [0, 0.3]])
    options = {"initial_simplex": simplex, "xatol": 0.02, "fatol": 0.01}
    return -optimize.minimize(shortfall, start, method="Nelder-Mead", options=options).fun


if __name__ == "__main__":
    for stages in (1, 2, 3, math.inf):
        print(f"{stages} stages: at least {least_cost(stages):.1f} tests", flush=True)

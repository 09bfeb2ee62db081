"""A laboratory written apart from the package's: true values in, rows of results out."""

import math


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

"""A Weibull shape and an acceleration factor that are known only as ranges."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import reliabkit as rk
from reliabkit.analysis.posterior.system import system_of
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.planning.options.catalogue import stated_options
from reliabkit.planning.simulation.simulator import Batch, Simulator

ACCELERATED = [("a", 400, True), ("a", 700, True)] + [("a", 1000, False)] * 18


def single(keys, reliability=0.9, time=1e4):
    return rk.Study("a", {"a": keys}, rk.Requirement(reliability, time))


@pytest.mark.parametrize(
    ("shape", "expected"), [(3.16, (0.961848, 0.947535)), ([1, 6], (0.959440, 0.925957))]
)
def test_the_shock_absorbers(root, shape, expected):
    data = pd.read_csv(root / "data/shock_absorbers.csv").rename(columns={"distance": "hours"})
    study = single({"weibull_shape": shape, "scale": 30_000, "alpha": 1})
    found = rk.assess(study.updated(data.assign(component="a")))
    assert found.mean == pytest.approx(expected[0], abs=1e-6)
    assert found.lower == pytest.approx(expected[1], abs=2e-5)


def test_update_says_what_was_learned_of_the_shape(root):
    data = pd.read_csv(root / "data/shock_absorbers.csv").rename(columns={"distance": "hours"})
    shapes, lives = np.linspace(1, 6, 2001), data.hours.to_numpy() / 30_000
    failed = lives[data.failed.astype(bool)]
    exposure = (lives ** shapes[:, None]).sum(axis=1)
    density = shapes**failed.size * failed.prod() ** shapes / (1 + exposure) ** (1 + failed.size)
    expected = np.interp([0.05, 0.95], density.cumsum() / density.sum(), shapes)

    study = single({"weibull_shape": [1, 6], "scale": 30_000, "alpha": 1})
    told = re.search(
        r"shape of a between (\S+) and (\S+)\.", str(rk.update(study, data.assign(component="a")))
    )
    assert [float(end) for end in told.groups()] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("factor", "expected"), [(25, (0.943075, 0.906097)), ([10, 40], (0.935716, 0.888392))]
)
def test_an_accelerated_test(factor, expected, tmp_path):
    study = single({"mtbf": 1e5, "alpha": 2, "acceleration": factor})
    half = rk.load(rk.save(study.updated(ACCELERATED[:7]), tmp_path / "half.toml"))
    # The factor is one number, so results taken in two sheets share it.
    found = rk.assess(half.updated(ACCELERATED[7:]))
    assert found.mean == pytest.approx(expected[0], abs=1e-6)
    assert found.lower == pytest.approx(expected[1], abs=2e-5)


def on_a_grid(multipliers, log_prior, shapes, factors, scale, rows, time):
    """The mean and the 90% bound, by brute force over all three unknowns."""
    m, k, a = np.meshgrid(multipliers, shapes, factors, indexing="ij", sparse=True)
    logs = log_prior(m) + 0 * k * a
    for _, hours, failed in rows:
        hazard = m * (hours * a / scale) ** k
        logs = logs - hazard + failed * np.log(k * hazard)
    weights = special.softmax(logs).sum(axis=2).ravel()
    reliability = np.exp(-m * (time / scale) ** k).ravel()
    order = np.argsort(reliability)
    return weights @ reliability, np.interp(
        0.1, np.cumsum(weights[order]) - weights[order] / 2, reliability[order]
    )


def middles(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def test_both_ranges_at_once():
    keys = {"weibull_shape": [1.5, 3], "scale": 5e4, "alpha": 2, "acceleration": [10, 40]}
    grids = np.geomspace(1e-3, 20, 300), lambda m: 2 * (np.log(m) - m), middles(1.5, 3, 90)
    expected = on_a_grid(*grids, middles(10, 40, 60), 5e4, ACCELERATED, 1e4)
    found = rk.assess(single(keys).updated(ACCELERATED))
    assert (found.mean, found.lower) == pytest.approx(expected, abs=2e-4)


def test_a_lognormal_rate_with_a_range_of_acceleration():
    sigma = np.log(5) / stats.norm.ppf(0.95)
    law = stats.norm(np.log(1e-5) - sigma**2 / 2, sigma)
    grids = np.geomspace(1e-8, 1e-3, 3000), lambda m: law.logpdf(np.log(m)), [1.0]
    expected = on_a_grid(*grids, middles(10, 40, 200), 1, ACCELERATED, 1e4)
    found = rk.assess(
        single({"rate": 1e-5, "error_factor": 5, "acceleration": [10, 40]}).updated(ACCELERATED)
    )
    assert (found.mean, found.lower) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("articles", [0, 5, 1000])
def test_the_shape_alone_is_learned(articles):
    lives = 3e4 * np.random.default_rng(1).weibull(2.5, articles)
    rows = [("a", life, True) for life in lives]
    study = single({"weibull_shape": [1, 6], "scale": 3e4})
    expected = on_a_grid([1.0], np.log, middles(1, 6, 4000), [1.0], 3e4, rows, 1e4)
    found = rk.assess(study.updated(rows) if rows else study)
    assert (found.mean, found.lower) == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(("articles", "hours"), [(6, 900), (150, np.inf)])
def test_simulated_results_are_those_that_the_posterior_expects(articles, hours):
    """The truth lies about each posterior mean as the posterior's own variance says."""
    keys = {"weibull_shape": [1.5, 3], "scale": 3e4, "alpha": 2, "acceleration": [20, 30]}
    study = single(keys | ({"test_hours": hours} if np.isfinite(hours) else {}))
    system = system_of(study)
    options, counts = stated_options([("a", hours, articles, ())])
    true, evidence = Simulator(system, options, Truths(system)).fixed_plan(
        counts, Batch(1, 0, 4000)
    )
    moments = system.moments(evidence)
    errors = (true - moments.failed) / np.sqrt(moments.variance)
    assert (errors.mean(), errors.std()) == pytest.approx((0, 1), abs=0.07)
    assert moments.variance.mean() < 0.8 * system.moments().variance[0]


def test_a_range_enters_the_plan():
    keys = {"mtbf": 1e5, "alpha": 2, "test_hours": 1000}
    known, ranged = (rk.plan(single(keys | {"acceleration": a}, 0.85)) for a in (25, [15, 35]))
    assert (known.status, ranged.status) == ("met", "met")
    assert ranged.total > 1.15 * known.total
    hopeless = rk.plan(single(keys | {"acceleration": [10, 40]}, 0.9))
    assert hopeless.status == "improve-design"


def test_the_chance_of_no_failure():
    study = single({"mtbf": 1e5, "alpha": 2, "acceleration": [10, 40], "test_hours": 1000})
    plan = rk.plan(study, zero_failures=True)
    expected = np.mean((1 + plan.total * 1000 * middles(10, 40, 2000) / 2e5) ** -2.0)
    assert plan.pass_probability == pytest.approx(expected, rel=1e-6)


def test_what_cannot_be_taken_is_refused_by_name():
    keys = {"weibull_shape": [1.5, 3], "scale": 3e4, "alpha": 2}
    for change, message in (
        ({"weibull_shape": [3, 1.5]}, r"weibull_shape is reversed: write \[1.5, 3\]"),
        ({"acceleration": [0, 3]}, "each end of acceleration must be above 0"),
        ({"acceleration": [1, 2, 3]}, "a range such as"),
    ):
        with pytest.raises(rk.InputError, match=f"components.a: .*{message}"):
            single(keys | change)
    with pytest.raises(rk.InputError, match="thesis bound cannot take a range"):
        rk.assess(single(keys), bound="thesis")
    with pytest.raises(rk.InputError, match="row 1: a: a failure at time 0"):
        single(keys).updated([("a", 0, True)])

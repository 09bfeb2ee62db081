"""A researcher's own prior."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import reliabkit as rk

ROWS = [("a", 4e4, True), ("a", 9e4, True), ("a", 2e5, False)]
LAWS = {
    "weibull": stats.weibull_min(0.7, scale=1e-5),
    "triangular": stats.triang(0.2, 1e-6, 3e-5),
    "inverse gamma": stats.invgamma(4, scale=3e-5),
}


def single(prior, key="rate"):
    return rk.Study("a", {"a": {key: prior}}, rk.Requirement(0.85, 1e4))


@pytest.mark.parametrize("name", LAWS)
def test_the_posterior_matches_adaptive_quadrature(name):
    def integral(power, top=40.0):
        def density(x):
            return LAWS[name].pdf(x * 1e-5) * x**2 * math.exp(-x * (3.3 + 0.1 * power))

        points = [each for each in (0.1, 0.7, 3.1) if each < top]
        return integrate.quad(density, 0, top, points=points, epsrel=1e-10)[0]

    found = rk.assess(single(LAWS[name]).updated(ROWS))
    mean, second = integral(1) / integral(0), integral(2) / integral(0)
    assert (found.mean, found.variance) == pytest.approx((mean, second - mean**2), rel=1e-5)
    assert integral(0, -10 * math.log(found.lower)) / integral(0) == pytest.approx(0.9, abs=2e-4)


@pytest.mark.parametrize("data", [(0, 0), (0, 1e9), (5000, 1e7), (1e6, 1e11)])
def test_a_frozen_gamma_follows_the_conjugate_one_far_from_its_mean(data):
    past = {"failures": data[0], "hours": data[1]}
    own = rk.Component(rate=stats.gamma(3, scale=1e-5 / 3), **past)._prior
    exact = rk.Component(rate=1e-5, alpha=3, **past)._prior
    assert (own.mean, own.variance) == pytest.approx((exact.mean, exact.variance), rel=1e-4, abs=0)


def test_it_plans_sweeps_and_validates_as_the_same_built_in_prior(thesis):
    own = thesis.changed({"c2.alpha": None, "c2.rate": stats.gamma(2, scale=2.5e-6)})
    plan = rk.plan(own)
    assert plan.tests == rk.plan(thesis).tests
    tables = [rk.sweep(each, {"reliability": [0.83]}, bound="delta") for each in (own, thesis)]
    assert tables[0].tests.equals(tables[1].tests)
    risks = [rk.validate(each, plan, bound="moments", draws=5000, rng=1) for each in (own, thesis)]
    assert risks[0].pass_probability == pytest.approx(risks[1].pass_probability, abs=1e-3)


def test_a_probability_learns_from_demands():
    study = single(stats.beta(2, 30), "probability").updated([("a", None, False)] * 8)
    found = rk.assess(study)
    assert (found.mean, found.lower) == pytest.approx((0.95, stats.beta.ppf(0.1, 38, 2)), abs=1e-5)


@pytest.mark.parametrize("size", [400, 100_000])
def test_samples_are_weighed_by_the_results(size):
    rng = np.random.default_rng(1)
    samples = np.where(rng.random(size) < 0.7, 3e-6, 3e-5) * rng.lognormal(0, 0.3, size)
    assert rk.assess(single(samples)).mean == pytest.approx(np.exp(-1e4 * samples).mean(), abs=1e-4)
    weights = samples**2 * np.exp(-3.3e5 * samples)
    expected = np.average(np.exp(-1e4 * samples), weights=weights)
    assert rk.assess(single(samples).updated(ROWS)).mean == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("outlier", [1e-2, 1])
def test_one_outlier_leaves_the_other_quantiles_alone(outlier):
    samples = np.append(1e-5 * np.random.default_rng(0).lognormal(0, 0.3, 1999), outlier)
    found = rk.assess(single(samples), time=1000)
    assert found.lower == pytest.approx(np.quantile(np.exp(-1000 * samples), 0.1), abs=1e-4)
    assert found.nominal == pytest.approx(np.exp(-1000 * samples.mean()))


def test_a_distribution_with_arrays_of_parameters_is_refused():
    with pytest.raises(rk.InputError, match=r"components\.a.*one distribution"):
        single(stats.gamma([1, 2], scale=1e-5))


def test_results_beyond_the_samples_get_a_warning():
    study = single(np.linspace(1e-6, 2e-6, 200)).updated([("a", 1e3, True)] * 500)
    with pytest.warns(rk.ApproximationWarning, match="a cannot be trusted.*edge of its samples"):
        rk.assess(study)


@pytest.mark.parametrize("prior", [*LAWS.values(), np.geomspace(1e-6, 1e-4, 50)])
def test_it_is_a_value_that_saves_and_pickles(prior, tmp_path):
    study = single(prior).updated(ROWS)
    again = rk.load(rk.save(study, tmp_path / "study.toml"))
    assert again == study == pickle.loads(pickle.dumps(study))
    assert hash(again) == hash(study)
    assert study != single(stats.expon(scale=1e-5)).updated(ROWS)


def test_a_law_with_no_name_is_not_saved(tmp_path):
    study = single(stats.rv_histogram(([1, 3], [0, 1e-5, 2e-5]), density=False))
    assert rk.assess(study).nominal == pytest.approx(math.exp(-0.125), abs=1e-5)
    with pytest.raises(rk.InputError, match=r"components\.a: .*Give samples"):
        rk.save(study, tmp_path / "study.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rate": stats.norm(1e-5, 1e-6)}, "cannot be negative"),
        ({"rate": np.linspace(-1e-6, 1e-5, 50)}, "cannot be negative"),
        ({"probability": stats.gamma(2, scale=0.01)}, "cannot be above 1"),
        ({"rate": stats.halfcauchy(scale=1e-5)}, "finite mean and variance"),
        ({"rate": stats.gamma(-1)}, "parameters that are not valid"),
        ({"rate": stats.poisson(3)}, "continuous"),
        ({"rate": stats.gamma}, "needs its parameters"),
        ({"rate": [1e-6, 1e-5]}, "rate_min and rate_max"),
        ({"rate": [math.nan] * 20}, "finite"),
        ({"rate": [1e-6] * 20}, "one value only"),
        ({"rate": {"distribution": "gamma", "shape": 2}}, "gamma takes a, loc and scale"),
        ({"rate": {"distribution": "describe"}}, "name a continuous law"),
        ({"rate": stats.expon(scale=1e-5), "alpha": 2}, "alpha contradicts rate"),
    ],
)
def test_bad_priors_are_refused(keys, message):
    with pytest.raises(rk.InputError, match=f"components.a: .*{message}"):
        rk.Study("a", {"a": keys})

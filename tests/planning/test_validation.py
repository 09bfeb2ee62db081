import math

import numpy as np
import pytest
from scipy import integrate, stats

import reliabkit as rk
from reliabkit.model.experiments import censored

PLAN = {"c1": 13, "c2": 6}


def single(**keys):
    return rk.Study(
        "a", {"a": {"alpha": 2, "beta": 2e5, **keys}}, {"reliability": 0.88, "time": 1e4}
    )


def test_case_study(thesis):
    result = rk.validate(thesis, PLAN, bound="thesis", draws=500_000, rng=1)
    expected = {
        "pass_probability": 0.528,
        "consumer_risk": 0.096,
        "producer_risk": 0.312,
        "posterior_producer_risk": 0.484,
    }
    assert {key: getattr(result, key) for key in expected} == pytest.approx(expected, abs=0.003)
    assert "above the producer's risk" in result.summary


def test_standard_errors_match_the_spread_between_seeds(thesis):
    runs = [
        rk.validate(thesis, PLAN, bound="delta", draws=3000, rng=s).to_frame() for s in range(80)
    ]
    values = np.array([run.to_numpy(float) for run in runs])
    assert values[:, :, 0].std(axis=0) == pytest.approx(values[:, :, 1].mean(axis=0), rel=0.25)


@pytest.mark.parametrize("keys", [{}, {"sources": {"expert": {"cost": 1, "worth": 3}}}])
def test_runs_to_failure_match_the_closed_form(keys):
    tests, bought = (5, {"a": ["expert"]}) if keys else (8, None)
    result = rk.validate(single(**keys), {"a": tests}, threshold=0.9, sources=bought, rng=1)
    hours = 1e4 / (0.9 ** (-1 / 10) - 1) - 2e5
    prior, worst_good = stats.gamma(2, scale=1 / 2e5), -math.log(0.88) / 1e4
    passed = integrate.quad(lambda x: prior.pdf(x) * stats.gamma.sf(hours * x, 8), worst_good, 3e-4)
    assert result.pass_probability == pytest.approx(
        stats.betaprime.sf(hours / 2e5, 8, 2), abs=0.004
    )
    assert result.consumer_risk == pytest.approx(passed[0] / prior.sf(worst_good), abs=0.004)


@pytest.mark.parametrize("articles", [10, 200])
def test_censored_campaigns_match_the_closed_form(articles):
    study = single(test_hours=5e4 / articles, acceleration=4)
    # Only a campaign with no failure has a posterior mean this high.
    result = rk.validate(study, {"a": articles}, threshold=(40 / 41) ** 2 - 1e-6, rng=2)
    assert result.pass_probability == pytest.approx(0.25, abs=0.004)
    bad = stats.gamma(2, scale=1 / 4e5).sf(-math.log(0.88) / 1e4)
    assert result.posterior_consumer_risk == pytest.approx(bad, abs=0.003)


@pytest.mark.parametrize("articles", [7, 500])
@pytest.mark.parametrize("limit", [0.01, 1.3, 90])
def test_censored_sums_have_the_exact_moments(articles, limit):
    failures, hazard = censored(np.random.default_rng(3), articles, np.full(40_000, float(limit)))
    chance = 1 - math.exp(-limit)
    variance = 2 * (chance - limit * (1 - chance)) - chance**2
    assert [failures.mean(), hazard.mean()] == pytest.approx([articles * chance] * 2, rel=0.04)
    assert hazard.var() == pytest.approx(articles * variance, rel=0.1)
    # Failures less hazard is a martingale, whose variance is the expected number of failures.
    assert (failures - hazard).var() == pytest.approx(articles * chance, rel=0.05)


def test_a_range_is_updated_by_quadrature_in_each_campaign():
    study = rk.Study("a", {"a": {"rate_min": 0, "rate_max": 3e-5}}, single().requirement)
    # The posterior mean rises with the hours, so it passes from this many on.
    threshold = rk.assess(study.updated([("a", 1e5, True)] * 4)).mean
    expected = integrate.quad(lambda x: stats.gamma.sf(4e5 * x, 4), 0, 3e-5)[0] / 3e-5
    result = rk.validate(study, {"a": 4}, threshold=threshold, rng=1)
    assert result.pass_probability == pytest.approx(expected, abs=0.004)


def test_shared_rates_match_the_closed_form():
    pump = {"alpha": 2, "beta": 4e4, "units": ["a", "b"]}
    study = rk.Study(rk.parallel("a", "b"), {"pump": pump}, {"reliability": 0.8, "time": 1e4})
    threshold = 2 * (14 / 15) ** 7 - (14 / 16) ** 7  # after five failures in 100,000 h
    result = rk.validate(study, {"pump": 5}, threshold=threshold, rng=1)
    assert result.pass_probability == pytest.approx(stats.betaprime.sf(2.5, 5, 2), abs=0.004)
    with pytest.raises(rk.InputError, match="'a' is tested as 'pump'"):
        rk.validate(study, {"a": 5})


def test_tests_that_run_to_failure_are_pointed_out(thesis):
    options = {"bound": "moments", "draws": 100}
    assert "c1, c2 are taken to run to failure" in rk.validate(thesis, PLAN, **options).notes[0]
    assert not rk.validate(thesis, PLAN, calendar=4000, **options).notes


def test_no_test_is_decided_by_the_real_bound(thesis):
    study = thesis.changed({"reliability": 0.80937})
    assert rk.assess(study, bound="moments").lower < 0.80937 < rk.assess(study).lower
    result = rk.validate(study, {}, draws=1000, rng=1)
    assert (result.pass_probability, result.consumer_risk) == (1, 1)
    assert result.posterior_producer_risk is None
    assert "nan" not in repr(result).lower()


def test_the_reported_seed_repeats_the_result(thesis):
    first = rk.validate(thesis, PLAN, draws=2000)
    assert rk.validate(thesis, PLAN, draws=2000, rng=first.seed) == first


@pytest.mark.parametrize(
    ("tests", "options", "message"),
    [
        ({"c9": 1}, {}, "no component 'c9'"),
        ({"c1": -1}, {}, "whole number"),
        (PLAN, {"bound": "delta", "threshold": 0.9}, "give one"),
        (PLAN, {"threshold": 85}, "between 0 and 1"),
        (PLAN, {"draws": 0}, "draws must be"),
        (PLAN, {"rng": -1}, "seed"),
        (PLAN, {"sources": {"c1": ["expert"]}}, "offers none"),
        (PLAN, {"executor": 2}, "Executor"),
    ],
)
def test_bad_input(thesis, tests, options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.validate(thesis, tests, **options)

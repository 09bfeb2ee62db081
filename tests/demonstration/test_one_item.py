import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk
from reliabkit import demonstration as demo
from reliabkit.demonstration import (
    mtbf_bounds,
    mtbf_plan,
    operating_characteristic,
    weibull_plan,
)


@pytest.mark.parametrize(("failures", "chi_square"), [(0, 4.605), (1, 7.779), (5, 18.549)])
def test_time_matches_the_chi_square_table(failures, chi_square):
    plan = mtbf_plan(1000, confidence=0.9, failures=failures)
    assert plan.hours == approx(500 * chi_square, abs=0.3)
    assert plan.pass_probability(1000) == approx(0.1)
    assert mtbf_bounds(plan.hours, failures, confidence=0.9).lower == approx(1000)


def test_nist_bayesian_time(examples):
    nist = examples["nist_bayesian"]
    asked = {"confidence": nist["confidence"], "failures": nist["failures"]}
    plan = mtbf_plan(nist["mtbf"], prior=(nist["alpha"], nist["beta"]), **asked)
    assert plan.hours == approx(nist["hours"], abs=0.05)
    posterior = stats.gamma(nist["alpha"] + 2, scale=1 / (nist["beta"] + plan.hours))
    assert posterior.cdf(1 / 500) == approx(0.8)
    assert "posterior probability" in repr(plan)
    elicited = rk.gamma_from_percentiles(mtbf={0.5: 600, 0.05: 250})
    assert mtbf_plan(nist["mtbf"], prior=elicited, **asked).hours == approx(plan.hours, abs=0.5)


def test_a_component_brings_its_field_data_to_the_prior():
    component = rk.Component(alpha=2, beta=1000, failures=1, hours=500)
    assert mtbf_plan(500, confidence=0.8, prior=component).prior == (3, 1500)


def test_a_strong_prior_needs_no_test():
    plan = mtbf_plan(500, confidence=0.8, prior=(2, 1e5))
    assert plan.hours == 0
    assert plan.summary.startswith("No test is needed")
    assert (operating_characteristic(plan).pass_probability == 1).all()


def test_a_vague_prior_keeps_its_digits():
    plan = mtbf_plan(1, confidence=0.999, prior=(0.001, 1e-9))
    assert stats.gamma.cdf(plan.hours + 1e-9, 0.001) == approx(0.999)


def test_nist_interval(examples):
    nist = examples["nist_interval"]
    found = mtbf_bounds(
        nist["hours"], nist["failures"], confidence=nist["confidence"], two_sided=True
    )
    assert (found.lower, found.upper) == approx((nist["lower"], nist["upper"]), abs=5e-4)
    assert found.estimate == 400
    one_sided = mtbf_bounds(800, 2, confidence=0.95)
    assert (one_sided.lower, one_sided.upper) == (approx(found.lower), math.inf)


@pytest.mark.parametrize(("two_sided", "tail"), [(False, 0.1), (True, 0.05)])
def test_no_failure_gives_the_lower_bound_alone(two_sided, tail):
    found = mtbf_bounds(800, 0, confidence=0.9, two_sided=two_sided)
    assert (found.estimate, found.upper) == (None, math.inf)
    assert found.lower == approx(-800 / math.log(tail))
    assert "no estimate" in repr(found)


def test_failure_terminated_interval_covers_exactly():
    totals = np.random.default_rng(1).exponential(100, (4000, 3)).sum(axis=1)
    found = [
        mtbf_bounds(t, 3, confidence=0.8, terminated="failure", two_sided=True) for t in totals
    ]
    assert np.mean([b.lower > 100 for b in found]) == approx(0.1, abs=0.015)
    assert np.mean([b.upper < 100 for b in found]) == approx(0.1, abs=0.015)


@pytest.mark.parametrize("expected", [0.5, 2.31, 3.9, 12])
def test_time_terminated_bound_covers_at_least_its_confidence(expected):
    wrong = [r for r in range(60) if mtbf_bounds(expected, r, confidence=0.9).lower > 1]
    assert stats.poisson.pmf(wrong, expected).sum() <= 0.1


def test_reliawiki_weibull_plan(examples):
    case = examples["reliawiki_weibull"]
    asked = {key: case[key] for key in ("life", "confidence", "hours")}
    plan = weibull_plan(case["shape"], fraction=1 - case["reliability"], **asked)
    assert plan.articles == case["articles"]
    assert plan.scale == approx(case["scale"], abs=0.05)
    fewer = weibull_plan(1.5, life=100, fraction=0.1, hours=48, articles=plan.articles - 1)
    assert fewer.confidence < 0.95 < plan.confidence


@pytest.mark.parametrize(("failures", "articles"), [(0, 22), (1, 38), (2, 52)])
def test_success_run_sample_sizes(failures, articles):
    plan = weibull_plan(3, life=1, hours=1, fraction=0.1, confidence=0.9, failures=failures)
    assert plan.articles == articles


@pytest.mark.parametrize("unknown", ["life", "fraction", "confidence", "hours", "articles"])
@pytest.mark.parametrize(
    ("shape", "articles", "failures", "hours", "fraction"),
    [(0.6, 1, 0, 900, 0.1), (2, 12, 2, 170, 0.1), (4, 5, 4, 210, 0.1), (1, 10**6, 3, 5e5, 1e-9)],
)
def test_each_unknown_solves_the_binomial_equation(
    unknown, shape, articles, failures, hours, fraction
):
    failing = -math.expm1(math.log1p(-fraction) * (hours / 100) ** shape)
    whole = {"life": 100, "fraction": fraction, "hours": hours, "articles": articles}
    whole["confidence"] = stats.binom.sf(failures, articles, failing)
    given = {key: value for key, value in whole.items() if key != unknown}
    plan = weibull_plan(shape, failures=failures, **given)
    assert getattr(plan, unknown) == approx(whole[unknown], rel=1e-8, abs=0)


def test_weibull_plan_holds_its_confidence_in_simulation():
    plan = weibull_plan(2.5, life=1000, fraction=0.05, confidence=0.8, articles=8, failures=2)
    lives = plan.scale * np.random.default_rng(2).weibull(2.5, (100_000, 8))
    assert np.quantile(lives, 0.05) == approx(1000, rel=0.01)
    for better in (1, 1.4):
        passed = ((better * lives < plan.hours).sum(axis=1) <= 2).mean()
        assert plan.pass_probability(1000 * better) == approx(passed, abs=0.005)
    assert plan.pass_probability(1000) == approx(0.2)


@pytest.mark.parametrize("shape", [0.3, 1, 20])
def test_default_curve_spans_the_rise(shape):
    plan = weibull_plan(shape, life=50, fraction=0.1, confidence=0.9, articles=4, failures=1)
    curve = operating_characteristic(plan)
    assert list(curve) == ["life", "pass_probability"]
    assert curve.pass_probability.is_monotonic_increasing
    assert curve.pass_probability.iloc[0] <= 0.01
    assert curve.pass_probability.iloc[-1] >= 0.95


def test_curve_at_given_values():
    curve = operating_characteristic(mtbf_plan(100, confidence=0.9), [100, 200])
    assert curve.to_dict("list") == {
        "mtbf": [100, 200],
        "pass_probability": approx([0.1, 0.1**0.5]),
    }


@pytest.mark.filterwarnings("ignore::reliabkit.ApproximationWarning")
def test_no_test_is_rounded_up_to_certainty():
    plan = demo.weibull_plan(2, life=100, fraction=0.1, hours=1000, articles=50)
    assert plan.confidence < 1
    assert "with over 99.9999999% confidence" in plan.summary
    extreme = {"fraction": 0.1, "confidence": 1 - 1e-15}
    for result in (
        plan,
        demo.mtbf_plan(500, confidence=0.6, failures=5000),
        demo.fixed_duration_from(2, duration=5000, accept=0),
        demo.series_plan([1, 2], 100, risk=0.5, method="product", **extreme),
        demo.series_life([1, 9], [100, 1e9], method="mean-shape", **extreme),
    ):
        assert not re.search(r"\b(100(\.0*)?|(?<![.\d])0)%", repr(result)), result


def test_a_blank_stop_after_a_filled_one_changes_nothing():
    accept = [2, 3, 4, None]
    blank, filled = (
        rk.demonstration.sequential_from(2, accept=accept, reject=[None, 0.5, second, 4])
        for second in (None, 0.5)
    )
    assert (blank.consumer_risk, blank.producer_risk) == (
        filled.consumer_risk,
        filled.producer_risk,
    )

"""Censoring, acceleration, costs, sources and every kind of knowledge, through `plan`."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import reliabkit as rk
from tests import oracles

NEED = {"reliability": 0.88, "time": 1e4}
KNOWLEDGE = {
    "field data": {"failures": 1, "hours": 1.5e5},
    "range": {"rate_min": 0, "rate_max": 2e-5},
    "lognormal": {"rate": 1e-5, "error_factor": 4},
    "normal": {"rate": 9e-6, "sd": 6e-6},
    "weibull": {"weibull_shape": 2, "scale": 3.2e4, "alpha": 2},
}


def single(**keys):
    return rk.Study("a", {"a": {"rate": 1e-5, "alpha": 2, **keys}}, NEED)


def test_censored_tests_count_for_their_chance_of_failing(thesis):
    study = thesis.changed({"*.test_hours": 2000, "*.acceleration": 10, "*.hour_cost": 0.001})
    plan = rk.plan(study, bound="delta")
    tests = np.array(list(plan.tests.values()))
    rates = np.array([c.rate for c in study.components.values()])
    chance = 1 - np.exp(-rates * 20_000)
    assert plan.lower == pytest.approx(oracles.lower_bound(study, tests * chance, "delta"))
    assert plan.cost == pytest.approx(tests @ (1 + 0.001 * chance / rates / 10))
    assert plan.test_hours["c1"] == 2000


def test_ageing_articles_pay_for_their_expected_hours():
    keys = {**KNOWLEDGE["weibull"], "test_hours": 9000, "acceleration": 3, "hour_cost": 1}
    plan = rk.plan(rk.Study("a", {"a": keys}, NEED))
    hours = integrate.quad(lambda t: math.exp(-((3 * t / 3.2e4) ** 2)), 0, 9000)[0]
    assert plan.cost == pytest.approx(plan.total * (1 + hours))


def test_a_shorter_calendar_needs_more_articles():
    plans = [rk.plan(single(hour_cost=1e-4), calendar=c, bound="delta") for c in (5e3, 2e4, 2e5)]
    assert plans[0].total > plans[1].total > plans[2].total
    assert plans[0].cost > plans[1].cost > plans[2].cost
    assert [p.test_hours["a"] <= c for p, c in zip(plans, (5e3, 2e4, 2e5), strict=True)] == [
        True
    ] * 3


def test_tests_stop_before_the_calendar_limit_when_hours_are_dear():
    study = single(hour_cost=1).changed({"reliability": 0.84})
    chosen = rk.plan(study, calendar=2e5, bound="delta")
    assert chosen.test_hours["a"] < 2e5
    assert chosen.cost < rk.plan(study.changed({"a.test_hours": 2e5}), bound="delta").cost


@pytest.mark.parametrize("method", ["optimal", "bier"])
@pytest.mark.parametrize("target", [0.88, 0.95])
def test_zero_failure_plan_matches_the_closed_form(method, target):
    study = single(test_hours=1e4).changed({"reliability": target})
    plan = rk.plan(study, method=method, zero_failures=True)
    beta = stats.gamma.ppf(0.9, 2) * 1e4 / -math.log(target)
    assert plan.total == math.ceil((beta - 2e5) / 1e4)
    assert plan.pass_probability == pytest.approx((2e5 / (2e5 + 1e4 * plan.total)) ** 2)
    simulated = rk.validate(study, plan, draws=50_000, rng=1)
    assert simulated.pass_probability == pytest.approx(plan.pass_probability, abs=0.008)


def test_zero_failure_optimum_equals_exhaustive_search():
    components = {"a": (3e-6, 1, 1), "b": (3e-5, 2, 2), "c": (4e-5, 1.5, 3)}
    keys = {n: {"rate": r, "alpha": a, "test_cost": c} for n, (r, a, c) in components.items()}
    study = rk.Study(rk.series("a", rk.parallel("b", "c")), keys, {**NEED, "reliability": 0.92})
    tests = np.indices((50, 25, 17)).reshape(3, -1)
    chances = [
        oracles.gamma_chance(a, a / r + 2e4 * n, 1e4)
        for (r, a, _), n in zip(components.values(), tests, strict=True)
    ]
    mean, variance = oracles.mean_and_variance(
        oracles.failed_states(study), *zip(*chances, strict=True)
    )
    size = mean * (1 - mean) / variance - 1
    enough = stats.beta.cdf(0.08, mean * size, (1 - mean) * size) >= 0.9
    plan = rk.plan(study, bound="moments", zero_failures=True, calendar=2e4)
    assert plan.cost == ([1, 2, 3] @ tests)[enough].min() < 50


def test_sources_compete_with_tests():
    plain = rk.plan(single(), bound="delta")
    offers = {"expert": {"cost": 2, "worth": 5}, "similar": {"cost": 9, "worth": 6}}
    plan = rk.plan(single(sources=offers), bound="delta")
    assert (plan.sources, plan.total, plan.cost) == (
        {"a": ["expert"]},
        plain.total - 5,
        plain.cost - 3,
    )
    capped = rk.plan(single(sources=offers, max_tests=plain.total - 8), bound="delta")
    assert capped.sources == {"a": ["expert", "similar"]}


@pytest.mark.parametrize("kind", KNOWLEDGE)
def test_every_kind_of_knowledge_goes_from_plan_to_verdict(kind):
    keys = {"a": KNOWLEDGE[kind], "b": {"rate": 2e-6, "alpha": 30}, "c": {"probability": 0.001}}
    study = rk.Study(rk.series(*keys), keys, {**NEED, "reliability": 0.86})
    assert rk.importance(study).bier.idxmax() == "a"
    best, greedy = rk.plan(study), rk.plan(study, method="bier")
    assert (best.status, best.tests["c"]) == ("met", 0)
    assert 0 < best.cost <= greedy.cost
    assert best.achieved_confidence == pytest.approx(0.9, abs=0.005)
    # A Bayesian rule that asks for 90% is wrong in under 10% of the campaigns that it passes.
    assert 0 < rk.validate(study, best, draws=20_000, rng=1).posterior_consumer_risk < 0.1
    assert rk.update(study, [("a", 2e5, False)] * 9).verdict == "met"
    assert rk.update(study, [("a", 10, True)] * 9).verdict == "not-met"


def test_anticipated_tests_keep_the_mean_of_a_lognormal():
    study = rk.Study("a", {"a": KNOWLEDGE["lognormal"]}, {**NEED, "reliability": 0.9})
    plan = rk.plan(study, bound="delta")
    # So many tests that the prior hardly counts: the variance is mean² / tests.
    expected = (stats.norm.ppf(0.9) * 0.1 / (1 - 0.9 * math.exp(0.1))) ** 2
    assert plan.total == pytest.approx(expected, abs=3)


def test_units_that_share_a_rate_are_tested_once():
    pump = {"rate": 5e-5, "alpha": 2, "units": ["a", "b"]}
    study = rk.Study(rk.parallel("a", "b"), {"pump": pump}, {**NEED, "reliability": 0.77})

    def lower(tests):
        rate = stats.gamma.ppf(0.9, 2 + tests, scale=5e-5 / (2 + tests))
        return 1 - (1 - math.exp(-1e4 * rate)) ** 2

    needed = next(tests for tests in range(100) if lower(tests) >= 0.77)
    for method in ("optimal", "bier"):
        assert rk.plan(study, method=method).tests == {"pump": needed}


@pytest.mark.parametrize("method", ["optimal", "bier", "risk"])
def test_caps_that_block_the_target_are_named(thesis, method):
    plan = rk.plan(thesis.changed({"c2.max_tests": 1}), method=method)
    assert plan.status == "over-budget"
    assert re.search(r"(Raise|raising) max_tests of c2(,| to about \d+\.)", plan.summary)


def test_a_target_above_perfect_knowledge_says_what_to_change(thesis):
    plan = rk.plan(thesis.changed({"reliability": 0.9}))
    assert (plan.status, plan.improve) == ("improve-design", "c1")
    assert "only 0.8592" in plan.summary


@pytest.mark.parametrize("method", ["optimal", "bier", "risk"])
@pytest.mark.parametrize(("rate", "status"), [(1e-6, "already-met"), (1e-4, "improve-design")])
def test_with_nothing_uncertain_the_answer_is_known(method, rate, status):
    assert rk.plan(rk.Study("a", {"a": {"rate": rate}}, NEED), method=method).status == status


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"method": "best"}, "optimal, bier, risk"),
        ({}, {"budget": -1}, "budget cannot be negative"),
        ({}, {"budget": math.nan}, "finite"),
        ({}, {"calendar": 0}, "calendar must be above 0"),
        ({}, {"zero_failures": True}, "components.c1: .*give it test_hours"),
        ({}, {"rounds": 3}, "belong to"),
        ({"c3.test_cost": 0}, {}, "components.c3: .*free and unlimited"),
    ],
)
def test_bad_input(thesis, changes, options, message):
    with pytest.raises(rk.InputError, match=message):
        rk.plan(thesis.changed(changes), **options)

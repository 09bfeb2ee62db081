"""Searches that once missed a plan, and statuses and advice that must be true."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import reliabkit as rk


def exact_risks(mean, target, demands, allowed):
    """Of one pass/fail part whose Beta prior has alpha 1."""
    prior, edge = stats.beta(1, 1 / mean - 1), 1 - target

    def accepted(low, high):
        chance = lambda u: stats.binom.cdf(allowed, demands, prior.ppf(u))  # noqa: E731
        return integrate.quad(chance, low, high)[0] / (high - low)

    return accepted(prior.cdf(edge), 1), 1 - accepted(0, prior.cdf(edge))


def failures_allowed(campaign):
    ((name, demands),) = campaign.tests.items()
    rows = ([{"component": name, "demands": demands, "failures": k}] for k in range(20))
    return sum(campaign.decide(each).decision == "accept" for each in rows) - 1


def test_a_feasible_size_is_found_though_larger_ones_are_not(case):
    study = case("planning/igniter")
    plan, campaign = rk.plan(study, method="risk", budget=180), rk.campaign(study, stages=1)
    assert (plan.status, plan.total, campaign.tests) == ("met", 161, {"igniter": 161})
    exact = exact_risks(0.02, 0.97, 161, failures_allowed(campaign))
    assert (campaign.consumer_risk, campaign.producer_risk) == pytest.approx(exact, abs=2e-5)
    assert (plan.consumer_risk, plan.producer_risk) == pytest.approx(exact, abs=2e-5)
    assert exact_risks(0.02, 0.97, 160, 3)[0] > 0.1


@pytest.mark.parametrize("nines", [5, 6])
def test_a_target_of_many_nines(case, nines):
    target, mean = 1 - 10.0**-nines, 0.4 * 10.0**-nines
    study = case("planning/five-nines").changed({"reliability": target, "b.probability": mean})
    fixed = rk.campaign(study, stages=1)
    consumer, producer = exact_risks(mean, target, fixed.tests["b"], failures_allowed(fixed))
    assert (fixed.status, consumer < 0.10002, producer <= 0.2) == ("met", True, True)
    assert fixed.max_cost <= 6 * 10.0 ** (nines - 3)
    if nines == 5:
        staged = rk.campaign(study)
        assert (staged.status, staged.expected_cost < fixed.max_cost) == ("met", True)


def test_more_stages_cost_no_more_for_one_pass_fail_part(case):
    study = case("planning/one-part")
    costs = [rk.campaign(study, stages=n).expected_cost for n in (1, 2, 10, math.inf)]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] <= 27.2


def test_the_part_to_improve_is_the_one_that_gains_most(case):
    study = case("planning/weak-pump")
    assert rk.plan(study).improve in ("pump_a", "pump_b")
    assert "starting with pump_" in rk.campaign(study.changed({"reliability": 0.99})).summary
    for seed in range(8):
        study = rk.random_study(6, rng=seed)
        known = {name: {"rate": each.rate} for name, each in study.components.items()}
        study = rk.Study(study.structure, known, study.requirement).changed(
            {"reliability": 1 - 1e-12}
        )
        perfect = {name: rk.assess(study.changed({f"{name}.rate": 0})).nominal for name in known}
        assert perfect[rk.plan(study).improve] == pytest.approx(max(perfect.values()), abs=1e-12)


def test_a_prior_with_no_mean_life_gives_no_mean_duration(case):
    study = case("planning/vague")
    campaign = rk.campaign(study, stages=1)
    assert (campaign.expected_hours, "no mean duration" in campaign.summary) == (math.inf, True)
    assert np.isfinite(rk.campaign(study.changed({"a.alpha": 1.5}), stages=1).expected_hours)


def test_trials_of_accelerated_parts_are_said_not_to_be_accelerated(case):
    notes = rk.campaign(case("planning/accelerated-parts"), stages=1).notes
    assert any("trials of system are not accelerated" in note for note in notes)


def number_after(words, text):
    return float(re.search(rf"{words} ([\d,.e+]*\d)", text)[1].replace(",", ""))


def test_advice_on_one_limit_or_on_several_works_when_followed(thesis):
    capped = thesis.changed({"c2.max_tests": 3})
    advice = rk.campaign(capped, stages=1, budget=20).summary
    budget, cap = number_after("budget of about", advice), number_after("c2 to about", advice)
    assert (
        rk.campaign(capped.changed({"c2.max_tests": int(cap)}), stages=1, budget=budget).status
        == "met"
    )
    capped = thesis.changed({"*.max_tests": 40})
    advice = rk.campaign(capped, stages=1, calendar=2e4).summary
    assert (
        rk.campaign(capped, stages=1, calendar=number_after("calendar of", advice)).status == "met"
    )


def test_over_budget_needs_a_limit(thesis):
    sure = thesis.changed({"reliability": 0.7, "confidence": 0.99999})
    for found in (rk.campaign(sure), rk.plan(sure, method="risk")):
        assert found.status == "already-met"
        assert "not shown with 99.999% confidence" in found.summary
    tiny = rk.campaign(thesis.changed({"consumer_risk": 1e-7}), stages=1)
    assert (tiny.status, "cannot be confirmed by simulation" in tiny.summary) == (
        "improve-design",
        True,
    )

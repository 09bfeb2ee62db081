import numpy as np
import pytest

import reliabkit as rk


def test_case_study_keeps_both_risks_in_an_independent_simulation(thesis):
    plan = rk.plan(thesis, method="risk")
    assert (plan.status, plan.total <= 42) == ("met", True)
    assert plan.threshold == pytest.approx(0.854, abs=0.001)

    rng, tests = np.random.default_rng(5), np.array(list(plan.tests.values()))[:, None]
    alpha, rate = np.array([(c.alpha, c.rate) for c in thesis.components.values()]).T[:, :, None]
    true = rng.gamma(alpha, rate / alpha, (4, 1_000_000))
    beta = alpha / rate + rng.gamma(tests, 1 / true)

    def reliability(r):
        return r[0] * r[1] * (1 - (1 - r[2]) * (1 - r[3]))

    good = reliability(np.exp(-1e4 * true)) >= 0.84
    passed = reliability((beta / (beta + 1e4)) ** (alpha + tests)) >= plan.threshold
    risks = passed[~good].mean(), 1 - passed[good].mean()
    assert risks[0] <= 0.1
    assert risks[1] <= 0.2
    assert (plan.consumer_risk, plan.producer_risk) == pytest.approx(risks, abs=0.003)
    assert rk.validate(thesis, plan, rng=1).producer_risk == pytest.approx(risks[1], abs=0.004)


def test_a_budget_too_small_is_said_with_the_risks_that_it_buys(thesis):
    plan = rk.plan(thesis, method="risk", budget=10)
    assert (plan.status, plan.cost) == ("over-budget", 10)
    assert plan.consumer_risk > 0.1
    assert "a budget of about" in plan.summary


@pytest.mark.parametrize(("target", "status"), [(0.5, "already-met"), (0.97, "improve-design")])
def test_a_foregone_conclusion_needs_no_test(thesis, target, status):
    plan = rk.plan(thesis.changed({"reliability": target}), method="risk")
    assert (plan.status, plan.total, plan.threshold) == (status, 0, None)

import math
from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

import reliabkit as rk
from reliabkit.planning.allocators import knapsack
from tests import oracles

COSTS = {
    "equal": None,
    "whole": lambda rng: int(rng.integers(1, 11)),
    "real": lambda rng: rng.uniform(1, 10),
}


@pytest.mark.parametrize(
    ("bound", "confidence", "equal", "unequal"),
    [
        ("thesis", 0.9, 17, 40),
        ("delta", 0.9, 62, 181),
        ("delta", 0.95, 115, 342),
        ("moments", 0.9, 58, 171),
    ],
)
def test_case_study(thesis, bound, confidence, equal, unequal):
    study = thesis.changed({"confidence": confidence})
    plan = rk.plan(study, bound=bound)
    assert (plan.cost, plan.proven) == (equal, bound != "moments")
    assert plan.least_cost <= plan.cost
    assert (
        rk.plan(study.changed({"c1.test_cost": 5, "c4.test_cost": 2}), bound=bound).cost == unequal
    )


def every_plan(study, most, bound):
    tests = np.array(list(product(range(most + 1), repeat=len(study.components)))).T
    prices = np.array([c.test_cost for c in study.components.values()])
    return prices @ tests, oracles.lower_bound(study, tests, bound)


@pytest.mark.parametrize("bound", ["delta", "thesis", "moments"])
@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("seed", range(4))
def test_equals_exhaustive_search(seed, costs, bound):
    size, most = (3, 20) if seed % 2 else (4, 9)
    study = oracles.random_study(seed, size, repeats=seed // 2, costs=COSTS[costs])
    cost, lower = every_plan(study, most, bound)
    target = lower[0] + 0.75 * (lower.max() - lower[0])
    study = study.changed({"*.max_tests": most, "reliability": target})
    plan = rk.plan(study, bound=bound)
    assert plan.cost == pytest.approx(cost[lower >= target].min())
    assert plan.lower == pytest.approx(oracles.lower_bound(study, plan.tests.values(), bound))
    budget = 0.7 * plan.cost
    short = rk.plan(study, bound=bound, budget=budget)
    assert (short.status, short.cost <= budget) == ("over-budget", True)
    assert short.lower == pytest.approx(lower[cost <= budget].max(), rel=1e-10)


@pytest.mark.parametrize("bound", ["delta", "moments", "posterior"])
@pytest.mark.parametrize("seed", range(6))
def test_never_costs_more_than_bier(seed, bound):
    study = oracles.random_study(50 + seed, 3 + seed, costs=list(COSTS.values())[seed % 3])
    best, greedy = (rk.plan(study, method=method, bound=bound) for method in ("optimal", "bier"))
    assert best.lower >= study.requirement.reliability
    assert best.cost <= greedy.cost


@pytest.mark.parametrize("seed", range(12))
def test_knapsack_matches_scipy_milp(seed):
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(12), 5)
    weight = rng.uniform(0, 10, group.size)
    value = 20 - weight + rng.uniform(0, 3, group.size)
    value = value.round() if seed % 2 else value
    items = knapsack.Items(group, value, weight)
    choice, proven = knapsack.solve(items, 55, knapsack.relax(items, 55), seed % 2, 10**6)
    one_each = optimize.LinearConstraint(group == np.arange(12)[:, None], 1, 1)
    best = optimize.milp(
        value,
        integrality=np.ones(group.size),
        constraints=[one_each, optimize.LinearConstraint(weight, ub=55)],
        options={"mip_rel_gap": 0},
    )
    assert proven
    assert weight[choice].sum() <= 55
    assert value[choice].sum() == pytest.approx(best.fun)


@pytest.mark.parametrize("tests", [7, 12_345, 3_000_001])
def test_one_component_needs_the_closed_form_number(tests):
    nominal = math.exp(-0.1)
    target = nominal * (1 - 1.2815515655446004 * 0.1 / math.sqrt(2 + tests - 0.5))
    study = rk.Study("a", {"a": {"rate": 1e-5, "alpha": 2}}, {"reliability": target, "time": 1e4})
    plan = rk.plan(study, bound="delta")
    assert (plan.total, plan.proven) == (tests, True)


def test_default_plan_holds_its_confidence_with_weak_priors():
    components = {name: {"rate": 2e-5, "alpha": 0.5} for name in "abc"}
    study = rk.Study(rk.parallel(*"abc"), components, {"reliability": 0.993, "time": 1e4})
    plan = rk.plan(study)
    alphas = 0.5 + np.array(list(plan.tests.values()))[:, None]
    rates = np.random.default_rng(2).gamma(alphas, 2e-5 / alphas, (3, 400_000))
    truth = 1 - (1 - np.exp(-1e4 * rates)).prod(axis=0)
    assert (plan.status, plan.lower >= 0.993) == ("met", True)
    assert np.mean(truth >= plan.lower) == pytest.approx(0.9, abs=0.003)


@pytest.mark.parametrize("seed", range(4))
def test_no_cheaper_plan_holds_the_posterior_bound(seed):
    rng = np.random.default_rng(seed)
    alphas, prices = rng.choice([0.5, 1, 3], 2), rng.integers(1, 8, 2)
    keys = {
        name: {"rate": 10 ** rng.uniform(-5.5, -4.3), "alpha": alpha, "test_cost": price}
        for name, alpha, price in zip("ab", alphas, prices, strict=True)
    }
    study = rk.Study((rk.series, rk.parallel)[seed % 2](*"ab"), keys, rk.Requirement(0.5, 1e4))
    now = rk.assess(study)
    study = study.changed({"reliability": now.lower + 0.55 * (now.nominal - now.lower)})
    cheaper = int(rk.plan(study).cost) - 1
    assert cheaper > 0
    for a in range(cheaper // prices[0] + 1):
        b = (cheaper - a * prices[0]) // prices[1]
        assert not rk.assess(
            study.changed({"a.alpha": alphas[0] + a, "b.alpha": alphas[1] + b})
        ).met


def test_a_target_that_the_moments_bound_misjudges_gets_a_modest_plan():
    # R is bunched against one end, so that no Beta law fits it.
    keys = {"a": {"rate": 3e-4, "alpha": 3}, "b": {"probability": 1e-3}}
    study = rk.Study(rk.parallel("a", "b"), keys, rk.Requirement(0.999043, 1e4, confidence=0.7))
    tests = np.arange(1000)
    worst = -1e-3 * np.expm1(-stats.gamma.ppf(0.7, 3 + tests, scale=3 / (3 + tests)))
    needed, plan = np.argmax(1 - worst >= 0.999043), rk.plan(study)
    assert (plan.status, plan.total) == ("met", pytest.approx(needed, abs=1))
    assert needed > 20
    assert abs(rk.plan(study, bound="moments").total - needed) > 0.2 * needed


def test_frontier_is_the_exhaustive_one(thesis):
    study = thesis.changed({"c1.test_cost": 2, "*.max_tests": 6})
    cost, lower = every_plan(study, 6, "delta")
    found = rk.frontier(study, bound="delta", budget=25)
    assert found.cost.tolist() == list(range(26))
    assert found.lower.tolist() == pytest.approx([lower[cost <= b].max() for b in range(26)])
    assert found.plan[1] == "c2=1"


def test_frontier_passes_through_the_optimal_plan(thesis):
    found = rk.frontier(thesis, points=8)
    assert found[found.lower >= 0.84].cost.min() == rk.plan(thesis).cost
    assert found.lower.is_monotonic_increasing

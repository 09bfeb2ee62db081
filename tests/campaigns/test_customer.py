"""The consumer's limit, for a customer who does not share the supplier's priors."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import reliabkit as rk
from tests.campaigns import labs
from tests.campaigns.test_table_rule import PRIORS, T, thesis_reliability


def test_one_unknown_part_in_one_stage_is_the_classical_plan(case):
    campaign = rk.campaign(case("lab/one-unknown"), stages=1)
    rows = [[{"component": "igniter", "demands": 65, "failures": k}] for k in (3, 4)]
    assert campaign.tests == {"igniter": 65}
    assert [campaign.decide(each).decision for each in rows] == ["accept", "reject"]
    assert campaign.consumer_risk_at_worst == pytest.approx(stats.binom.cdf(3, 65, 0.1), abs=1e-6)
    assert campaign.producer_risk == pytest.approx(0.07561, abs=2e-5)
    assert campaign.consumer_risk_by_customer is None


def on_the_target(reliability, names, target, points):
    """Systems that just miss it: a grid over all parts but the last, which takes the rest."""
    grid = np.r_[0, np.geomspace(0.02, 1, points)]
    others = dict(zip(names[:-1], np.array([*product(grid, repeat=len(names) - 1)]).T, strict=True))
    ends = [
        reliability({n: 1 - q for n, q in others.items()} | {names[-1]: p})
        + np.zeros(len(grid) ** len(others))
        for p in (0, 1)
    ]
    crosses = (ends[0] <= target) & (target <= ends[1]) & (ends[0] < ends[1])
    last = (ends[1] - target)[crosses] / (ends[1] - ends[0])[crosses]
    return {name: chances[crosses] for name, chances in others.items()} | {names[-1]: last}


def worst_by_enumeration(campaign, reliability, points):
    rule, names = labs.PrintedRule(campaign, reliability), list(campaign.study.components)
    target = campaign.study.requirement.reliability
    turns = (names[n:] + names[:n] for n in range(len(names)))
    systems = (on_the_target(reliability, each, target, points) for each in turns)
    return max(rule.chance_of_acceptance(each).max() for each in systems)


@pytest.mark.parametrize(
    ("name", "reliability", "most"),
    [
        ("one", lambda p: p["igniter"], 42),
        ("three", lambda p: p["igniter"] * p["valve"] * p["latch"], 165),
    ],
)
def test_three_stages_keep_the_limit_at_every_true_value(case, name, reliability, most):
    campaign = rk.campaign(case(f"lab/{name}-unknown"))
    assert (campaign.status, campaign.expected_cost <= most) == ("met", True)
    worst = worst_by_enumeration(campaign, reliability, 14)
    assert campaign.consumer_risk_at_worst - 0.004 < worst <= 0.1


def bridge(p):
    either = lambda x, y: 1 - (1 - x) * (1 - y)  # noqa: E731
    closed = either(p["a"], p["b"]) * either(p["d"], p["e"])
    return p["c"] * closed + (1 - p["c"]) * either(p["a"] * p["d"], p["b"] * p["e"])


SHAPES = {
    "parallel": (rk.parallel("a", "b"), lambda p: 1 - (1 - p["a"]) * (1 - p["b"]), 200),
    "2 of 3": (
        rk.k_of_n(2, *"abc"),
        lambda p: p["a"] * p["b"] + p["c"] * (p["a"] + p["b"] - 2 * p["a"] * p["b"]),
        25,
    ),
    "bridge": (
        rk.parallel(*(rk.series(*path) for path in ("ad", "be", "ace", "bcd"))),
        bridge,
        7,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_enumeration_finds_no_true_values_that_break_the_limit(shape):
    structure, reliability, points = SHAPES[shape]
    parts = {name: {"probability": 0.1, "alpha": 2} for name in structure.units}
    need = {"reliability": 0.7, "goal": 0.9, "consumer_risk": 0.15}
    campaign = rk.campaign(rk.Study(structure, parts, need, customer="unknown"), stages=2)
    assert campaign.status == "met"
    assert 0.08 < worst_by_enumeration(campaign, reliability, points) <= 0.15


def test_unknown_lives_keep_the_limit_in_a_simulation_of_the_tests_own():
    keys = {"alpha": 1, "test_hours": 2000}
    parts = {"a": {"rate": 1e-5, **keys}, "b": {"rate": 3e-5, "test_cost": 3, **keys}}
    need = {"reliability": 0.85, "goal": 0.93, "time": 1000}
    campaign = rk.campaign(rk.Study(rk.series("a", "b"), parts, need, customer="unknown"), stages=2)
    rule, rng = labs.PrintedRule(campaign, lambda p: p["a"] * p["b"]), np.random.default_rng(0)
    shares = np.repeat(np.linspace(1e-9, 1 - 1e-9, 7), 40_000)
    hazard = {"a": -np.log(0.85) * shares, "b": -np.log(0.85) * (1 - shares)}

    def run(name, articles, _):
        used = np.arange(articles.max())[:, None] < articles
        life = rng.exponential(size=used.shape) / hazard[name]
        return {name: ((used & (life < 2)).sum(axis=0), (used * np.minimum(life, 2)).sum(axis=0))}

    worst = rule.play(shares.size, run)[0].reshape(7, -1).mean(axis=1).max()
    assert worst < 0.103
    assert worst == pytest.approx(campaign.consumer_risk_at_worst, abs=0.005)


@pytest.mark.parametrize("view", ["prior", "unknown"])
def test_a_doubted_part_among_trusted_ones(case, view, tmp_path):
    study, rng, cases = case("lab/two-views"), np.random.default_rng(1), 200_000
    campaign = rk.campaign(study if view == "prior" else replace(study, customer={"c3": "unknown"}))
    assert rk.load(rk.save(campaign, tmp_path / "c.toml")) == campaign
    hazard = {name: T * rng.gamma(a, rate / a, cases) for name, (rate, a) in PRIORS.items()}
    fixed = np.repeat(np.geomspace(0.02, 1, 10), cases // 10)
    hazard["c3"] = T * rng.gamma(1, 8e-6, cases) if view == "prior" else fixed
    rule = labs.PrintedRule(campaign, thesis_reliability)
    accepted = rule.play(cases, lambda name, n, _: {name: (n, rng.gamma(n) / hazard[name])})[0]
    bad = thesis_reliability({name: np.exp(-h) for name, h in hazard.items()}) < 0.84
    assert campaign.consumer_risk <= 0.1
    if view == "prior":
        assert accepted[bad].mean() == pytest.approx(campaign.consumer_risk_by_customer, abs=0.004)
        assert campaign.consumer_risk_by_customer <= 0.1
        theirs = rk.sensitivity(campaign).scenarios["customers_priors"]
        assert theirs["consumer_risk"] == campaign.consumer_risk_by_customer
    else:
        worst = (accepted & bad).reshape(10, -1).mean(axis=1).max()
        assert worst == pytest.approx(campaign.consumer_risk_at_worst, abs=0.008)
        assert campaign.consumer_risk_at_worst <= 0.1


@pytest.mark.parametrize(
    ("latch", "status", "words"),
    [
        ({"probability": 0.01}, "improve-design", "accepts no prior for latch"),
        ({"probability": 0.01, "alpha": 1, "max_tests": 0}, "over-budget", "max_tests of latch"),
    ],
)
def test_an_unknown_part_that_cannot_be_tested_is_named(case, latch, status, words):
    study = case("lab/three-unknown")
    campaign = rk.campaign(
        replace(study, components={**study.components, "latch": latch}), stages=1
    )
    assert (campaign.status, words in campaign.summary) == (status, True)
    assert campaign.decide().decision != "accept"


def test_priors_that_suffice_for_the_supplier_do_not_for_the_customer():
    need = {"reliability": 0.8, "goal": 0.95}
    study = rk.Study("a", {"a": {"probability": 0.01, "alpha": 4}}, need)
    assert rk.campaign(study, stages=1).status == "already-met"
    doubted = rk.campaign(replace(study, customer="unknown"), stages=1)
    # With no failure allowed, 0.8^n must be under 0.1.
    assert doubted.tests == {"a": 11}
    with pytest.raises(rk.InputError, match="adaptive rule cannot take a customer"):
        rk.campaign(doubted.study, rule="adaptive")

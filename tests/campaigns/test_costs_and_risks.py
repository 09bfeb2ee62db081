"""Campaigns against computed limits, published designs and a laboratory of the tests' own."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

import reliabkit as rk
from reliabkit.planning.options.catalogue import Lesson, TestOption
from reliabkit.planning.rules.staged import ADAPTIVE, Band, Look, StagedRule
from tests.campaigns import labs


def test_three_stages_come_within_a_tenth_of_the_limit_on_the_thesis_case(staged):
    assert staged.status == "met"
    assert 21.4 < staged.expected_cost <= 23.6
    # On fresh draws: the campaign's own figures are those that set its status.
    fresh = staged.simulate(400_000, rng=20)
    good = fresh.reliability >= staged.study.requirement.reliability
    for wrong, asked in ((fresh.accepted[~good], 0.1), (~fresh.accepted[good], 0.2)):
        assert asked - 0.008 < wrong.mean() <= asked + 3 * wrong.astype(float).sem()
    assert staged.good_probability == pytest.approx(0.73, abs=0.005)


def test_more_stages_cost_less_and_never_less_than_the_limit(thesis):
    limits = {1: 37.2, 2: 24.8, math.inf: 15.1}
    for stages, limit in limits.items():
        campaign = rk.campaign(thesis, stages=stages)
        assert (campaign.status, campaign.stages) == ("met", stages)
        assert limit < campaign.expected_cost < 1.3 * limit
    assert sum(campaign.tests.values()) == 1


def test_one_stage_is_no_dearer_than_the_plan_that_keeps_the_risks(thesis):
    fixed = rk.campaign(thesis, stages=1)
    assert fixed.expected_cost == fixed.max_cost == sum(fixed.tests.values())
    assert 37.2 < fixed.max_cost <= rk.plan(thesis, method="risk").cost


def test_deciding_on_results_made_apart_has_the_risks_and_cost_that_were_stated(staged):
    rng, played = np.random.default_rng(1), []
    for _ in range(700):
        rates, good = labs.thesis_system(rng)
        step, rows = labs.play(staged, rates, rng)
        played.append((good, step.decision == "accept", len(rows), step.stage))
    good, accepted, cost, stages = map(np.array, zip(*played, strict=True))
    assert accepted[~good].mean() == pytest.approx(staged.consumer_risk, abs=0.06)
    assert 1 - accepted[good].mean() == pytest.approx(staged.producer_risk, abs=0.05)
    assert cost.mean() == pytest.approx(staged.expected_cost, abs=3 * cost.std() / 700**0.5)
    assert cost.max() <= staged.max_cost
    assert (stages > 1).mean() == pytest.approx(staged.schedule().reached.iloc[1], abs=0.06)


def by_hand(campaign, first, looks, hours=0.0):
    """The campaign with a published rule, on its one component."""
    option = TestOption("a", hours, 1.0, 1.0, math.inf, hours, lessons={"a": Lesson(0.1, 0.0)})
    rule = StagedRule(ADAPTIVE, (option,), {"a": first}, tuple(looks), ceiling=looks[-1].level)
    return dataclasses.replace(campaign, _rule=rule)


def one_part(keys, **requirement):
    return rk.Study("a", {"a": keys | {"max_tests": 0}}, requirement)


def test_simons_two_stage_design():
    """Stop at 3 successes or fewer in 13; else accept at over 12 in 43 (Simon 1989)."""
    blank = rk.campaign(one_part({"probability": 0.7, "alpha": 5}, reliability=0.3))

    def margin(successes, trials):
        row = {"component": "a", "demands": trials, "failures": trials - successes}
        with pytest.warns(UserWarning, match="depart"):
            return blank.decide([row]).margin

    go_on, accept = margin(4, 13), margin(13, 43)
    looks = [Look(1, 13, go_on, go_on, 99, (Band(go_on, 43),)), Look(2, 43, *[accept] * 3)]
    simon = by_hand(blank, 13, looks)
    for chance in (0.2, 0.4):
        first = np.arange(4, 14)
        exact = stats.binom.pmf(first, 13, chance) @ stats.binom.sf(12 - first, 30, chance)
        truth = one_part({"probability": 1 - chance}, reliability=0.3)
        played = simon.simulate(100_000, truth=truth)
        assert played.accepted.mean() == pytest.approx(exact, abs=0.004)
        assert (exact < 0.05) if chance == 0.2 else (exact > 0.8)
        if chance == 0.2:
            assert played.cost.mean() == pytest.approx(20.58, abs=0.13)


def test_medlins_assurance_test():
    """50 h with 8 failures allowed (Medlin 2023). Short tests stand for one continuous one."""
    keys = {"rate": 65.001 / 300.001, "alpha": 65.001}
    target, goal = math.exp(-1 / 4.2), math.exp(-1 / 6)
    blank = rk.campaign(one_part(keys, reliability=target, time=1))
    with pytest.warns(UserWarning, match="depart"):
        cut = np.mean([blank.decide([("a", 50 / n, True)] * n).margin for n in (8, 9)])
    medlin = by_hand(blank, 50_000, [Look(1, 50_000, cut, cut, cut)], hours=0.001)
    played = medlin.simulate(200_000)
    passed, failed = played[played.accepted], played[~played.accepted]
    assert (passed.reliability < target).mean() == pytest.approx(0.0907, abs=0.004)
    # His producer's risk is about the systems that reach the goal.
    assert (failed.reliability >= goal).mean() == pytest.approx(0.0128, abs=0.001)


def test_a_pass_fail_campaign_has_the_risks_that_enumeration_gives():
    study = rk.Study("a", {"a": {"probability": 0.2, "alpha": 2}}, {"reliability": 0.75})
    campaign, prior = rk.campaign(study), stats.beta(2, 8)
    wrong, cost = {"accept": 0, "reject": 0}, 0
    waiting = [([], 0, 0, 1.0)]
    while waiting:
        rows, demands, failures, chance = waiting.pop()
        step, a, b = campaign.decide(rows), 2 + failures, 8 + demands - failures
        if step.decision != "continue":
            good = stats.beta.cdf(0.25, a, b)
            wrong[step.decision] += chance * (good if step.decision == "reject" else 1 - good)
            cost += chance * demands
            continue
        n = step.tests["a"]
        for k, share in enumerate(stats.betabinom.pmf(range(n + 1), n, a, b)):
            row = {"component": "a", "demands": n, "failures": k}
            waiting.append(([*rows, row], demands + n, failures + k, chance * share))
    consumer, producer = wrong["accept"] / prior.sf(0.25), wrong["reject"] / prior.cdf(0.25)
    assert consumer <= 0.1
    assert producer <= 0.2
    assert campaign.consumer_risk == pytest.approx(consumer, abs=3 * campaign.consumer_risk_se)
    assert campaign.producer_risk == pytest.approx(producer, abs=3 * campaign.producer_risk_se)
    assert campaign.expected_cost == pytest.approx(cost, rel=0.02)


def test_posterior_risks_with_a_goal_are_the_ones_kept(thesis):
    study = thesis.changed({"risks": "posterior", "goal": 0.85, "consumer_risk": 0.05})
    campaign = rk.campaign(study, stages=2)
    played = campaign.simulate(50_000, rng=5)
    assert 0.04 < (played[played.accepted].reliability < 0.84).mean() < 0.052
    assert 0.16 < (played[~played.accepted].reliability >= 0.85).mean() < 0.205
    assert "Of the systems that it accepts" in campaign.summary


def test_a_structure_that_is_not_coherent_and_flat_at_its_means():
    halves = {name: {"probability": 0.5, "alpha": 1} for name in "ab"}
    study = rk.Study(rk.gate("xor", "a", "b"), halves, {"reliability": 0.55})
    campaign = rk.campaign(study)
    assert campaign.status == "met"
    assert set(campaign.tests) == {"a", "b"}
    played = campaign.simulate(20_000, rng=5)
    assert played[played.reliability < 0.55].accepted.mean() < 0.105

"""A campaign's scenarios and worst system, against simulating studies that are written out."""

import numpy as np
import pytest
from pytest import approx

import reliabkit as rk


@pytest.fixture(scope="module")
def campaign(thesis):
    return rk.campaign(thesis.changed({"c3.max_tests": 0, "c4.max_tests": 0}), stages=1)


@pytest.fixture(scope="module")
def found(campaign):
    return rk.sensitivity(campaign)


def consumer_risk(campaign, changes):
    runs = campaign.simulate(40_000, truth=campaign.study.changed(changes), rng=5)
    return runs["accepted"][runs["reliability"] < campaign.study.requirement.reliability].mean()


def test_the_scenarios_match_studies_written_with_those_faults(campaign, found):
    parts, time = campaign.study.components, campaign.study.requirement.time
    doubled = {f"{name}.rate": 2 * parts[name].rate for name in ("c3", "c4")}
    reshaped = {}
    for name in ("c1", "c2"):
        scale = time * (parts[name].rate * time) ** (-1 / 1.25)
        reshaped |= {f"{name}.rate": None, f"{name}.weibull_shape": 1.25, f"{name}.scale": scale}
    for name, changes in (
        ("untested_worse", doubled),
        ("acceleration_overstated", {"*.acceleration": 0.8}),
        ("shape_higher", reshaped),
    ):
        risk = found.scenarios[name]["consumer_risk"]
        assert risk == approx(consumer_risk(campaign, changes), abs=0.025), name
    assert found.scenarios["as_believed"]["consumer_risk"] == campaign.consumer_risk


def test_the_thesis_case_has_the_reference_risks(found):
    assert found.scenarios["untested_worse"]["consumer_risk"] == approx(0.29, abs=0.04)
    assert found.scenarios["acceleration_overstated"]["consumer_risk"] == approx(0.40, abs=0.04)


def test_the_worst_system_hides_in_the_untested_parts(found):
    assert found.worst_consumer_risk > 0.999
    assert "come from c3, c4" in found.summary or "come from c4, c3" in found.summary


def test_the_search_matches_a_scan_of_every_system_of_two_parts():
    parts = {"a": {"rate": 5e-4, "alpha": 1}, "b": {"rate": 4e-4, "alpha": 4}}
    study = rk.Study(rk.series("a", "b"), parts, {"reliability": 0.88, "time": 100})
    campaign, total = rk.campaign(study, stages=2), -np.log(0.88) / 100

    def accepted(a, b):
        truth = study.changed({"*.alpha": None, "a.rate": a, "b.rate": b})
        return campaign.simulate(10_000, truth=truth)["accepted"].mean()

    scanned = max(accepted(s * total, (1 - s) * total) for s in np.linspace(1e-4, 1 - 1e-4, 9))
    found = rk.sensitivity(study, campaign=campaign)
    assert found.worst_consumer_risk == approx(scanned, abs=0.025)
    worst = found.worst_system
    assert 5e-4 * worst["a"] + 4e-4 * worst["b"] == approx(total, rel=1e-6)


def test_pass_fail_parts_have_no_scenario_on_acceleration_or_shape():
    study = rk.Study("a", {"a": {"probability": 0.1, "alpha": 1}}, {"reliability": 0.85})
    campaign = rk.campaign(study, stages=1)
    found = rk.sensitivity(campaign)
    on_the_target = study.changed({"a.alpha": None, "a.probability": 0.15})
    assert list(found.scenarios) == ["as_believed"]
    expected = campaign.simulate(truth=on_the_target)["accepted"].mean()
    assert found.worst_consumer_risk == approx(expected, abs=0.02)


def test_a_campaign_of_another_study_is_refused(campaign, thesis):
    with pytest.raises(rk.InputError, match="another requirement"):
        rk.sensitivity(thesis.changed({"reliability": 0.8}), campaign=campaign)

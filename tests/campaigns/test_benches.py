"""Benches, against a lab of the tests' own that runs whole articles."""

import math
from dataclasses import replace

import numpy as np
import pytest

import reliabkit as rk
from tests.campaigns import labs

WEEK = 168
# By mode: the mean hazard over the mission, the shape, and the acceleration on the bench.
BEARING = {
    name: (-math.log(0.9) * (1.2e6 / b10) ** shape, shape, speed)
    for name, b10, shape, speed in [
        ("raceway", 4.5e6, 1.5, 8),
        ("rollers", 7e6, 1.5, 8),
        ("cage", 3.5e6, 2.5, 3),
        ("seal", 2.8e6, 2, 3),
        ("grease", 2e6, 3, 3),
    ]
}
CHAMBER = dict.fromkeys(("solder", "capacitor", "connector"), (0.01, 1, 16))


class Lab:
    def __init__(self, study, modes, cases):
        self.modes, self.rng, self.log = modes, np.random.default_rng(0), []
        (self.name, self.bench), self.time = *study.benches.items(), study.requirement.time
        self.hazard = {
            name: self.rng.exponential(mean, cases) for name, (mean, *_) in modes.items()
        }
        self.reliability = np.exp(-sum(self.hazard.values()))
        self.cost, self.hours = np.zeros((2, cases))

    def run(self, _, articles, stage):
        bench, used = self.bench, np.arange(articles.max())[:, None] < articles
        lives = {
            name: self.time
            / speed
            * (self.rng.exponential(size=used.shape) / self.hazard[name]) ** (1 / shape)
            for name, (_, shape, speed) in self.modes.items()
        }
        first, step = np.min([*lives.values()], axis=0), bench.inspect_every or 0
        stop = np.minimum(np.ceil(first / step) * step if step else first, bench.test_hours)
        runs = np.ceil(articles / bench.slots)
        self.cost += runs * bench.run_cost + articles * bench.test_cost
        self.hours += runs * bench.run_time
        self.log.append((stage, articles, stop, lives))
        seen = {}
        for name, (_, shape, speed) in self.modes.items():
            failed = lives[name] <= stop
            missions = (speed * (stop - failed * step / 2) / self.time) ** shape
            seen[name] = (used & failed).sum(axis=0), (used * missions).sum(axis=0)
        return seen

    def rows(self, case):
        for stage, articles, stop, lives in self.log:
            for n in range(articles[case]):
                found = ";".join(name for name in lives if lives[name][n, case] <= stop[n, case])
                yield {
                    "stage": stage,
                    "component": self.name,
                    "hours": stop[n, case],
                    "failed": bool(found),
                    "mode": found or None,
                }


@pytest.fixture(scope="module")
def designs(case):
    bearing = rk.campaign(case("lab/bearing"), calendar="12 months")
    return {"bearing": (bearing, BEARING), "chamber": (rk.campaign(case("lab/chamber")), CHAMBER)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["bearing", "chamber"])
def test_whole_articles_confirm_the_risks_the_cost_and_the_duration(designs, name):
    campaign, modes = designs[name]
    lab, need = Lab(campaign.study, modes, 100_000), campaign.study.requirement
    rule = labs.PrintedRule(campaign, lambda p: math.prod(p.values()))
    accepted, _, stages = rule.play(100_000, lab.run)
    bad, good = lab.reliability < need.reliability, lab.reliability >= need.goal
    assert campaign.status == "met"
    assert accepted[bad].mean() == pytest.approx(campaign.consumer_risk, abs=0.01)
    assert 1 - accepted[good].mean() == pytest.approx(campaign.producer_risk, abs=0.006)
    means = lab.cost.mean(), lab.hours.mean()
    assert means == pytest.approx((campaign.expected_cost, campaign.expected_hours), rel=0.006)
    assert (lab.cost.max(), lab.hours.max()) == (campaign.max_cost, campaign.max_hours)
    steps = [campaign.decide(list(lab.rows(case))) for case in range(300)]
    assert [(s.decision == "accept", s.stage) for s in steps] == [
        *zip(accepted[:300], stages, strict=False)
    ]


def test_the_chamber_costs_what_is_known_to_be_possible(designs, case):
    assert designs["chamber"][0].expected_cost <= 35_000
    fixed = rk.campaign(case("lab/chamber"), stages=1)
    articles = fixed.tests["chamber"]
    assert fixed.max_cost == 450 * articles + 3 * 6000 <= 50_000
    assert fixed.max_hours == 21 * WEEK


def test_a_deadline_in_months_holds_for_a_study_in_km(designs, tmp_path):
    campaign = designs["bearing"][0]
    assert campaign.max_hours <= campaign.calendar == 8760
    assert "One more rig" in " ".join(campaign.notes)
    assert rk.load(rk.save(campaign, tmp_path / "c.toml")) == campaign
    assert rk.sensitivity(campaign).scenarios["acceleration_overstated"]["consumer_risk"] > 0.3


def test_a_budget_counts_every_run_that_is_begun(case):
    campaign = rk.campaign(case("lab/chamber").changed({"chamber.slots": 30}), budget=55_000)
    assert campaign.status == "met"
    assert campaign.simulate().cost.max() <= campaign.max_cost <= 55_000


def test_too_short_a_calendar_names_one_that_does(case):
    study = case("lab/chamber")
    short = rk.campaign(study, stages=1, calendar="10 weeks")
    assert (short.status, short.max_hours, short.tests) == (
        "over-budget",
        7 * WEEK,
        {"chamber": 24},
    )
    assert "a calendar of" in short.summary


def test_the_length_is_chosen_and_benches_mix_with_ranges_and_parts_alone():
    parts = {
        "seal": {"weibull_shape": [1.5, 2.5], "scale": 40_000, "alpha": 1},
        "board": {"rate": 4e-6, "alpha": 1, "acceleration": [4, 6]},
        "frame": {"rate": 1e-6},
        "latch": {"probability": 0.01, "alpha": 1},
        "fuse": {"probability": 0.01, "alpha": 1, "test_cost": 0.05},
    }
    rig = {
        "covers": {"seal": 5, "board": [4, 6], "frame": 1, "latch": 1},
        "run_time": "6 weeks",
        "inspect_every": 250,
    }
    need = {"reliability": 0.88, "goal": 0.94, "time": 5000}
    study = rk.Study(rk.series(*parts), parts, need, benches={"rig": rig})
    campaign = rk.campaign(study, stages=2, calendar="12 weeks")
    assert (campaign.status, set(campaign.levels())) == ("met", {"rig", "fuse"})
    assert 250 <= campaign.test_hours["rig"] <= 6 * WEEK
    hours, fuses = campaign.test_hours["rig"], campaign.tests.get("fuse", 0)
    rows = [("rig", hours, False)] * campaign.tests["rig"] + [("fuse", None, False)] * fuses
    assert campaign.decide(rows).estimate > campaign.decide().estimate
    assert (
        campaign.decide([("rig", 250, "frame"), *rows[1:]]).estimate
        < campaign.decide(rows).estimate
    )


def test_an_unknown_mode_on_a_bench(case):
    study = replace(case("lab/chamber"), customer={"solder": "unknown"}).changed(
        {"chamber.slots": None}
    )
    campaign = rk.campaign(study, stages=1)
    truth = {name: {"rate": 1e-12, "acceleration": 16} for name in CHAMBER}
    truth["solder"]["rate"] = -math.log(0.9499) / 8000
    played = campaign.simulate(truth=rk.Study(study.structure, truth))
    assert campaign.status == "met"
    assert played.accepted.mean() <= 0.105


def test_what_cannot_be_done_is_said(case):
    with pytest.raises(rk.InputError, match=r"benches\.endurance: one run takes .*13 weeks"):
        rk.campaign(case("lab/bearing"), calendar="2 months")
    with pytest.raises(rk.InputError, match="in km, and nothing says how long"):
        rk.campaign(case("lab/bearing").changed({"endurance.run_time": None}), calendar="2 months")
    with pytest.raises(rk.InputError, match="campaign --stages 1"):
        rk.plan(case("lab/bearing"))

"""The commands' answers to "what if the priors are wrong?"."""

import math
from pathlib import Path

import pytest

import reliabkit as rk

STUDY = """
structure = "series(a, parallel(b, c))"
[requirement]
reliability = 0.85
[components]
a = { probability = 0.05, alpha = 1 }
b = { demands = 20, failures = 0 }
c = { probability = 0.1, alpha = 2 }
"""


@pytest.fixture(autouse=True)
def files(run):
    Path("s.toml").write_text(STUDY)
    Path("r.csv").write_text("component,demands,failures\na,30,0\n")


def test_the_classical_bound_survives_saving(run):
    found = run("update s.toml r.csv --bound classical --save after.toml --json").json
    assert found["lower"] == pytest.approx(0.1 ** (1 / 20))
    assert (found["verdict"], found["bound"], found["limiting"][0]) == ("met", "classical", "b")
    assert run("assess after.toml --bound classical --json").json["lower"] == found["lower"]


def test_sensitivity_takes_results_and_prints_infinity_as_text(run):
    before = run("sensitivity s.toml --json").json
    after = run("sensitivity s.toml --results r.csv --json").json
    assert 1 < before["components"]["a"]["prior_factor"] < math.inf
    assert after["components"]["a"] == {"prior_factor": "inf"}
    assert "scenarios" not in after


def test_sensitivity_takes_a_campaign(run):
    campaign = rk.campaign(rk.load("s.toml").changed({"reliability": 0.94}), stages=1)
    rk.save(campaign, "campaign.toml")
    found = run("sensitivity campaign.toml --json").json
    assert found["scenarios"]["as_believed"]["consumer_risk"] == campaign.consumer_risk
    assert found["worst_consumer_risk"] > campaign.consumer_risk

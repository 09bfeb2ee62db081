import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk


@pytest.fixture(scope="module")
def stored(root):
    return lambda name: rk.load(root / f"tests/report/campaigns/{name}.toml")


@pytest.fixture(scope="module")
def loop(root):
    return rk.load(root / "data/cooling_loop_campaign.toml")


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    plt.close(figure)


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        (rk.plot.acceptance_curve, lambda r: (r - 0.8) / 0.2),
        (rk.plot.cost_curve, lambda r: 500 * (1 - r)),
    ],
)
def test_a_curve_recovers_a_known_law(loop, ax, draw, law):
    rng = np.random.default_rng(0)
    true = 0.8 + 0.2 * rng.beta(3, 3, 400_000)
    columns = {"accepted": rng.random(true.size) < law(true), "cost": law(true)}
    assert draw(loop, pd.DataFrame({"reliability": true, **columns}), ax=ax) is ax
    curve, target, goal = ax.lines
    assert curve.get_ydata() == approx(law(curve.get_xdata()), abs=0.02)
    assert (target.get_xdata()[0], goal.get_xdata()[0]) == (0.9, 0.93)


def test_each_look_lies_in_the_zone_of_its_decision(root, loop, ax):
    step = loop.decide(rk.read_results(root / "data/cooling_loop_results.csv", study=loop.study))
    rk.plot.boundaries(loop, step, ax=ax)
    path = ax.lines[0].get_xydata()
    assert path[:, 1] == approx(step.to_frame()["margin"].to_numpy())
    zones = [
        bars.get_label()
        for point in path[1:]
        for bars in ax.containers
        if any(bar.get_bbox().contains(*point) for bar in bars)
    ]
    assert zones == ["continue", "accept"]


def test_the_stages_follow_one_another_on_the_bench(loop, ax):
    rk.plot.schedule(loop, ax=ax)
    bars = {each.get_label(): each[0] for each in ax.containers}
    spans = [bars[f"controller, {stage}"].get_bbox().intervalx.tolist() for stage in (1, 2, 3)]
    assert spans == [[0, 672], [672, 1344], [1344, 2016]]
    assert "pump, 1" not in bars
    assert [text.get_text() for text in ax.texts[:2]] == [str(n) for n in loop.tests.values()]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda c: rk.plot.schedule(c.study), "expected a Campaign"),
        (lambda c: rk.plot.boundaries(c, [("pump", 1, True)]), "step must come from"),
        (lambda c: rk.plot.cost_curve(c, c.schedule()), "runs must be the table"),
    ],
)
def test_a_wrong_argument_is_named(loop, draw, message):
    with pytest.raises(rk.InputError, match=message):
        draw(loop)


def test_an_estimate_lies_in_the_zone_of_its_decision(stored, ax):
    campaign = stored("one")
    step = campaign.decide([("igniter", None, n < 2) for n in range(50)])
    rk.plot.boundaries(campaign, step, ax=ax)
    path = ax.lines[0].get_xydata()[1:]
    assert path[:, 1] == approx([1 - 2.5 / 30, 1 - 2.5 / 51])
    zones = [
        bars.get_label()
        for point in path
        for bars in ax.containers
        if any(bar.get_bbox().contains(*point) for bar in bars)
    ]
    assert zones == ["continue", "continue"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Level", "Estimate of the reliability")


def test_the_timeline_has_each_run_of_the_longest_path(stored, ax):
    campaign = stored("chamber")
    rk.plot.schedule(campaign, ax=ax)
    spans = [bar.get_bbox().intervalx.tolist() for bars in ax.containers for bar in bars]
    assert spans == [[7 * run, 7 * run + 7] for run in range(5)]
    assert ax.get_xlim()[1] * 168 == campaign.max_hours
    assert [text.get_text() for text in ax.texts] == ["24"] * 5


def test_a_campaign_with_no_mean_duration_is_drawn_by_stage(stored, ax):
    rk.plot.schedule(stored("bridge"), ax=ax)
    assert ax.get_xlim() == (0, 3)


def test_the_band_of_one_part_is_its_binomial_curve(stored, ax):
    rk.plot.acceptance_curve(stored("one"), spread=True, ax=ax)
    for edge in ax.lines[-2:]:
        law = stats.binom(np.array([29, 21, 27, 39])[:, None], 1 - edge.get_xdata())
        none, one, two = (law.pmf(k) for k in range(3))
        # Accept 0 of 29 or 1 of 50; from 2 of 50, 3 of 77; from 3 of 50, 4 of 89.
        exact = none[0] + one[0] * none[1]
        exact += (one[0] * one[1] + two[0] * none[1]) * (none[2] + one[2])
        exact += (one[0] * two[1] + two[0] * one[1]) * (none[3] + one[3])
        assert edge.get_ydata() == approx(exact, abs=0.035)


def test_the_band_finds_the_part_that_is_never_tested(stored, ax):
    rk.plot.acceptance_curve(stored("loop"), spread=True, ax=ax)
    least, most = (dict(edge.get_xydata().round(9)) for edge in ax.lines[-2:])
    assert least[0.9] < 0.05
    assert most[0.9] > 0.99

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reliabkit as rk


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

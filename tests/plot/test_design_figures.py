import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk
from reliabkit import design

SHEET = {
    "item": [r"$\bad{$", "pump"],
    "mode": ["stalls", "seizes"],
    "severity": [2, 8],
    "occurrence": [6, 5],
    "detection": [5, 6],
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_nomograph_s_ruler_is_straight_and_cuts_the_right_mark():
    ax = rk.plot.nomograph(200, -200 * math.log(0.99))
    left, middle, right = ax.lines[0].get_ydata()
    mark = next(text for text in ax.texts if text.get_text() == "0.99")
    assert middle == approx((left + right) / 2) == mark.get_position()[1]


def test_lives_draws_reliability_or_hazard():
    named = {"unit": stats.weibull_min(2)}
    assert rk.plot.lives(named, [1, 2]).lines[0].get_ydata() == approx(np.exp([-1, -4]))
    assert rk.plot.lives(named, [1, 2], show="hazard").lines[0].get_ydata() == approx([2, 4])


@pytest.mark.parametrize(
    "pair", [(stats.norm(20, 6), stats.norm(30, 7)), (stats.norm(), 1), (0, stats.norm(1))]
)
def test_the_shaded_area_is_the_probability_of_failure(pair):
    x, y = rk.plot.stress_strength(*pair).collections[0].get_paths()[0].vertices.T
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    assert area == approx(design.stress_strength(*pair), rel=0.03)


def test_the_growth_line_is_carried_on_to_the_goal():
    fit = design.reliability_growth([5, 40, 43, 175, 389, 712], end=800)
    ax = rk.plot.growth(fit, goal=600)
    assert ax.lines[-1].get_xydata()[-1] == approx([fit.time_to(600), 600])


def test_the_fmeca_figures_show_the_worksheet_s_numbers():
    analysis = design.fmeca({**SHEET, "occurrence_after": [None, 1]})
    ax = rk.plot.pareto(analysis)
    ax.figure.canvas.draw()
    assert [bar.get_width() for bar in ax.patches] == [240, 60]
    assert ax.figure.axes[1].lines[0].get_xdata() == approx([0.8, 1])
    assert [bar.get_width() for bar in rk.plot.before_after(analysis).patches] == [240, 60, 48, 60]
    *cells, key = rk.plot.criticality_matrix(analysis, after=True).texts
    assert {text.get_position(): text.get_text() for text in cells} == {(6, 2): "B", (1, 8): "A"}
    assert key.get_text().startswith("A  pump: seizes\nB  ")


def test_the_matrix_counts_the_modes_that_it_has_no_letter_for():
    sheet = {name: values * 10 for name, values in SHEET.items()} | {"mode": [*map(str, range(20))]}
    cells = rk.plot.criticality_matrix(design.fmeca(sheet), key=False).texts
    assert [text.get_text() for text in cells] == ["LMN\nPQ\n+5", "ABC\nDEF\nGHJ\nK"]


@pytest.mark.parametrize(("mtbf", "time"), [(200, 2), (1e6, 1e5), (1, 0.1), (1e3, 100), (1e6, 0.1)])
def test_the_nomograph_s_ruler_misses_its_readings(mtbf, time):
    ax = rk.plot.nomograph(mtbf, time)
    ax.figure.canvas.draw()
    ruler = ax.lines[0].get_path().transformed(ax.transData)
    assert ax.texts[-2].get_text().startswith("R = ")
    assert not any(ruler.intersects_bbox(t.get_window_extent(), False) for t in ax.texts[-3:])


def test_a_gate_is_never_given_the_importance_of_one_of_its_events():
    shared = rk.gate("or", "a", "b", name="Power")
    tree = rk.gate("and", rk.gate("or", "c", shared), rk.gate("or", "d", shared))
    values = {"a": 0.14, "b": 0.11, "c": 0.5, "d": 0.5}
    whole, folded = (rk.plot.diagram(tree, colour_by=values, depth=depth) for depth in (3, 2))
    assert [t.get_text() for t in whole.texts if "Power" in t.get_text()] == ["Power"] * 2
    assert "Power\n(2 events)\nworst one: 0.14" in [t.get_text() for t in folded.texts]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.plot.pareto(SHEET), "result of design.fmeca"),
        (lambda: rk.plot.before_after(design.fmeca(SHEET)), "revises no rating"),
        (lambda: rk.plot.nomograph(1e9, 1), "scales hold"),
        (lambda: rk.plot.lives(stats.expon(), [1]), "name: distribution"),
        (lambda: rk.plot.growth([1, 2, 3]), "result of reliability_growth"),
        (lambda: rk.plot.stress_strength(stats.poisson(1), 2), "only continuous"),
    ],
)
def test_bad_input_gets_a_message(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()

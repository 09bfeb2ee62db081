import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import reliabkit as rk

ODD = [r"$\oops$", "_spare"]
BIER = {"method": "bier", "bound": "thesis"}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def odd():
    parts = {name: {"rate": 6e-6, "alpha": 2} for name in ODD}
    return rk.Study(rk.series(*ODD), parts, {"reliability": 0.87, "time": 1e4})


@pytest.fixture(scope="module")
def grid(odd):
    return rk.sweep(odd, {f"{ODD[0]}.alpha": [8, 2], "budget": [100, 1]}, **BIER)


def legend(ax):
    ax.figure.draw_without_rendering()  # Raises if a name is read as a formula.
    return [text.get_text().strip("\N{ZERO WIDTH SPACE}") for text in ax.get_legend().get_texts()]


def test_history_has_a_point_for_each_test(ax, thesis):
    plan = rk.plan(thesis, **BIER)
    assert rk.plot.history(plan, target=0.84, ax=ax) is ax
    assert legend(ax) == ["c1 (13)", "c2 (6)", "target 0.84"]
    c1, c2 = ax.lines[2:4]
    assert sorted([*c1.get_xdata(), *c2.get_xdata()]) == list(range(1, 20))
    assert c2.get_color() == rk.plot.colours(thesis.components)["c2"]


@pytest.mark.parametrize("target", [0.5, 0.99])
def test_a_plan_with_no_test_is_one_point(ax, thesis, target):
    plan = rk.plan(thesis.changed({"reliability": target}), **BIER)
    assert rk.plot.history(plan, ax=ax).lines[1].get_xydata().tolist() == [[0, plan.lower]]


def test_history_keeps_names_as_text(ax, odd):
    names = [label.split()[0] for label in legend(rk.plot.history(rk.plan(odd, **BIER), ax=ax))]
    assert names == [r"\$\oops\$", "_spare"]


def test_frontier_is_drawn_as_steps(ax):
    table = pd.DataFrame({"cost": [0, 2, 5], "lower": [0.8, 0.82, 0.85]})
    rk.plot.frontier(table, label=ODD[0], ax=ax)
    assert ax.lines[0].get_xydata().tolist() == table.to_numpy().tolist()
    assert ax.lines[0].get_drawstyle() == "steps-post"
    assert legend(ax) == [r"\$\oops\$"]


def test_a_sweep_draws_no_plan_where_the_target_is_missed(ax, grid):
    rows = grid[grid[f"{ODD[0]}.alpha"] == 2]
    rk.plot.sweep(rows, "budget", ax=ax)
    assert legend(ax) == [r"\$\oops\$", "_spare", "target\nnot shown"]
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [np.nan, rows.tests.iloc[0]])
    (band,) = ax.patches
    assert len(ax.lines) == 2 and band.get_x() < 1 < band.get_x() + band.get_width() < 100


def test_a_sweep_of_many_components_draws_the_most_tested_in_colours_of_their_own(ax):
    names = [f"c{number}" for number in range(20)]
    table = pd.DataFrame({"x": "a", "component": names, "tests": range(20), "status": "met"})
    rk.plot.sweep(table, "x", ax=ax)
    assert legend(ax) == names[12:] and len({line.get_color() for line in ax.lines}) == 8


def test_bounds_that_agree_do_not_hide_each_other(ax, thesis):
    rk.plot.distribution(thesis, bounds=["posterior", "moments", "delta"], ax=ax)
    stretches = [line.get_ydata() for line in ax.lines[:3]]
    assert stretches[0][0] >= stretches[1][1] > stretches[1][0] >= stretches[2][1]


def test_a_heat_map_puts_each_total_in_its_cell(ax, grid):
    key = f"{ODD[0]}.alpha"
    rk.plot.heat_map(grid, key, "budget", ax=ax).figure.draw_without_rendering()
    total = grid[grid.budget == 100].groupby(key).total.first()
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (0.5, 0.5): "×",
        (1.5, 0.5): "×",
        (0.5, 1.5): str(total[2]),
        (1.5, 1.5): str(total[8]),
    }


def test_importance_is_sorted_and_shows_infinity(ax):
    table = pd.DataFrame({"rrw": [1.5, np.inf, 3.0]}, index=["a", *ODD])
    rk.plot.importance(table, top=2, ax=ax).figure.draw_without_rendering()
    assert [text.get_text() for text in ax.texts] == ["∞", "3"]
    assert ax.get_yticklabels()[0].get_text() == r"\$\oops\$"
    assert ax.get_xlabel().endswith("(2 of 3)")


def test_distribution_is_a_density_with_its_bounds(ax, thesis):
    rk.plot.distribution(thesis, bounds=["thesis", "delta"], ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    assert heights @ np.diff(edges) == pytest.approx(1, abs=0.005)
    places = [line.get_xdata()[0] for line in ax.lines]
    assert places == pytest.approx([0.8266018, 0.80878, 0.84], abs=1e-5)


def test_a_nearly_sure_system_is_drawn_by_its_unreliability(ax):
    study = rk.Study("a", {"a": {"rate": 4e-7, "alpha": 2}}, time=1)
    rk.plot.distribution(study, ax=ax)
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "Unreliability over 1 h")
    assert ax.lines[0].get_xdata()[0] == pytest.approx(3.8897 * 2e-7, rel=2e-3)


def test_a_certain_system_says_that_it_is(ax):
    rk.plot.distribution(rk.Study("a", {"a": {"probability": 0.1}}), ax=ax)
    assert legend(ax)[0] == "no uncertainty to draw"


def test_bad_input_is_refused(ax, grid, thesis):
    for call, message in [
        (lambda: rk.plot.sweep(grid, "budget", ax=ax), "several plans share"),
        (lambda: rk.plot.sweep(grid, "budgit", ax=ax), "did you mean 'budget'"),
        (lambda: rk.plot.heat_map(grid, "budget", "budget", ax=ax), "two keys"),
        (lambda: rk.plot.frontier(grid.iloc[:0], ax=ax), "at least one row"),
        (lambda: rk.plot.history(rk.plan(thesis, bound="thesis"), ax=ax), 'method="bier"'),
        (lambda: rk.plot.importance(rk.importance(thesis), "bear", ax=ax), "did you mean 'bier'"),
        (lambda: rk.plot.distribution(thesis, ax="axes"), "one matplotlib Axes"),
    ]:
        with pytest.raises(rk.InputError, match=message):
            call()

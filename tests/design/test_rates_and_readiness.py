import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit import design

OUTAGES = [2.1, 7.1, 4.2, 1.8, 3.5, 8.3]
PARTS = {"part": ["relay", "diode"], "quantity": [4, 50], "rate": [5e-6, 1e-6], "factor": [2, None]}


def test_censored_units_match_megnounif_example_1():
    found = design.failure_rate([75, 125, 130, 325, 525] + [600] * 5, [True] * 5 + [False] * 5)
    assert (found.failures, found.hours, round(found.rate, 6)) == (5, 4180, 0.001196)


def test_down_time_matches_megnounif_example_2():
    assert design.failure_rate(169, 6, down_time=OUTAGES).mtbf == approx(142 / 6)
    assert design.failure_rate(169, 6, down_time=27).mtbf == approx(142 / 6)


def test_a_table_is_a_log_and_blank_down_time_is_none():
    log = pd.DataFrame({"hours": [100, 50], "failed": [2, 1], "down_time": [30, None]})
    assert design.failure_rate(log).mtbf == 40


def test_a_results_file_is_a_log(tmp_path):
    (tmp_path / "log.csv").write_text("component,hours,failed\nfan,100,yes\nfan,300,no\n")
    assert design.failure_rate(rk.read_results(tmp_path / "log.csv")).mtbf == 400


def test_a_lab_s_log_counts_each_article_once(tmp_path):
    path = tmp_path / "log.csv"
    text = "component,serial,hours,status,count\na,x,10,S,1\na,x,30,F,1\na,,50,S,4\n"
    path.write_text(text)
    found = rk.design.failure_rate(rk.read_results(path))
    assert (found.failures, found.hours) == (1, 230)
    path.write_text(text.replace("hours", "cycles"))
    with pytest.raises(rk.InputError, match="the log is in cycles"):
        rk.design.failure_rate(rk.read_results(path))


def test_no_failure_claims_no_mtbf():
    found = design.failure_rate([100, 200], False)
    assert (found.rate, found.mtbf) == (0, math.inf)
    assert "no estimate" in found.summary


@pytest.mark.parametrize(
    ("arguments", "down_time", "message"),
    [
        (([10, -5], [1, 0]), None, "row 2: hours cannot be negative"),
        (([10, math.nan], [1, 0]), None, "row 2: hours must be a finite"),
        (([10, "x"], [1, 0]), None, "row 2: hours must be a number"),
        (([10, 20], [1, 0]), [1, 21], "row 2: the down time, 21 h, is above the total time, 20 h"),
        ((20, 1), [15, 15], "the down time, 30 h, is above"),
        ((20, 1), 20, "no operating time"),
        (([10, 20], [1, 0.5]), None, "row 2: failed must be a whole"),
        (([10, 20, 30], [1, 0]), None, "hours has 3, failed has 2"),
        (([10, 20], 5), None, "give failed for each row"),
        (([10, 20], [1, 1]), 5, "give down_time for each row"),
        (([], []), None, "hours is empty"),
        (([10],), None, "failed is missing"),
        ((pd.DataFrame({"component": ["a", "b"], "hours": 1, "failed": 1}),), None, "mixes"),
    ],
)
def test_a_bad_log_names_the_row_or_the_cause(arguments, down_time, message):
    with pytest.raises(rk.InputError, match=message):
        design.failure_rate(*arguments, down_time=down_time)


def test_availability_matches_a_count_of_hours():
    # In 2,000 operating hours: 4 repairs of 6 h, 10 services of 2 h, and 14 waits of 3 h.
    found = design.availability(500, 6, preventive_interval=200, preventive_time=2, delay=3)
    assert found.inherent == approx(2000 / 2024)
    assert found.achieved == approx(2000 / 2044)
    assert found.operational == approx(2000 / 2086)
    assert (found.mtbm, found.active_time, found.down_time) == approx((2000 / 14, 44 / 14, 86 / 14))


def test_availability_broadcasts_and_never_shows_as_one():
    found = design.availability([99, 999], 1)
    assert found.operational == approx([0.99, 0.999])
    assert len(found.to_frame()) == 2 and "2 cases" in repr(found)
    assert "0.9999996" in design.availability(2.5e6, 1).summary


def test_effectiveness_and_figures_of_merit():
    assert design.effectiveness([0.5, 1], 0.8, 0.5) == approx([0.2, 0.4])
    designs = pd.DataFrame({"cost": [2, 4], "availability": [0.9, 1], "capacity": 8}, ["a", "b"])
    merits = design.figures_of_merit(designs)
    assert merits.loc["b"].to_dict() == {"capacity_per_cost": 2, "availability_per_cost": 0.25}


def test_parts_count_adds_rates_and_compares_with_the_requirement():
    found = design.parts_count(PARTS, requirement=20_000)
    assert found.rate == approx(9e-5) and found.met is False
    assert "must fall by 44.4%" in found.summary
    assert list(found.to_frame()["part"]) == ["diode", "relay"]
    assert design.parts_count(PARTS).met is None
    survives = np.exp(-9e-5 * 1000)
    for reliability, met in [(survives - 1e-4, True), (survives + 1e-4, False)]:
        requirement = rk.Requirement(reliability=reliability, time=1000)
        assert design.parts_count(PARTS, requirement=requirement).met is met


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: design.availability(0, 1), "mtbf must be above 0"),
        (lambda: design.availability(10, [1, -1]), "row 2: mttr cannot be negative"),
        (lambda: design.availability(10, 1, preventive_time=1), "needs both"),
        (lambda: design.effectiveness(0.9, 95), "reliability must be between 0 and 1"),
        (lambda: design.figures_of_merit({"cost": [1, 0], "benefit": [1, 1]}), "row 2: cost"),
        (lambda: design.figures_of_merit({"cost": [1]}), "needs one of the columns"),
        (lambda: design.parts_count({**PARTS, "quantity": [1, -2]}), "row 2: quantity"),
        (lambda: design.parts_count({**PARTS, "rate": [None, 1]}), "row 1: rate is blank"),
        (lambda: design.parts_count({**PARTS, "rate": [0, 0]}), "must be above 0"),
        (lambda: design.parts_count({"part": ["a"], "rate": [1]}), "'quantity' is missing"),
        (
            lambda: design.parts_count([{"part": 1, "quantity": 1, "rate": 1, "Factors": 9}]),
            "left out",
        ),
        (lambda: design.parts_count("parts.csv"), "expected a table"),
    ],
)
def test_bad_input_gets_a_message(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()

"""Units, choices, and times that rounding leaves beside a boundary."""

import math
import warnings
from fractions import Fraction

import pytest
from pytest import approx

import reliabkit as rk
from tests.files.openpsa.samples import TIME, call, event, parameter, tree, unreliability, use

PER_YEAR = parameter("p", 0.1, "years-1")


def alone(folder, expression, data=""):
    return rk.load(tree(folder, "or", event("a", expression) + data, "a"))


@pytest.mark.parametrize(
    ("rate", "time", "data", "hazard"),
    [
        (use("p"), TIME, PER_YEAR, 0.1),
        (use("p"), use("t"), PER_YEAR + parameter("t", 2, "years"), 0.2),
        (use("p"), '<system-mission-time unit="years"/>', PER_YEAR, 0.1),
        (use("p"), TIME, parameter("p", 500, "fit"), 500e-9 * 8760),
        (use("p"), TIME, parameter("p", call("gamma-deviate", 2, 0.05), "years-1"), 0.1),
        ('<parameter name="p" unit="years-1"/>', TIME, parameter("p", 0.1), 0.1),
        (use("q"), TIME, PER_YEAR + parameter("q", call("add", use("p"), 0.2), "years-1"), 0.3),
        (use("q"), TIME, PER_YEAR + parameter("q", use("p"), "hours-1"), 0.1),
        (call("div", 1, use("t")), TIME, parameter("t", 4, "years"), 0.25),
    ],
)
def test_years_and_fit_are_converted_and_said_to_be(tmp_path, rate, time, data, hazard):
    with pytest.warns(UserWarning, match="converted to hours") as caught:
        study = alone(tmp_path, call("exponential", rate, time), data)
    assert (len(caught), unreliability(study)) == (1, approx(-math.expm1(-hazard)))


@pytest.mark.parametrize(
    ("rate", "time", "data"),
    [
        (call("div", use("p"), 8760), TIME, PER_YEAR),
        (call("div", use("p"), use("year")), TIME, PER_YEAR + parameter("year", 8760, "hours")),
        (call("div", use("p"), call("mul", 365, 24)), TIME, PER_YEAR),
        (use("p"), call("div", TIME, 8760), PER_YEAR),
        (call("mul", use("p"), 1e-9), 1e6, parameter("p", 100, "fit")),
        (1e-5, call("mul", use("t"), 8760), parameter("t", 1e4 / 8760, "years")),
    ],
)
def test_a_model_that_converts_by_itself_is_not_converted_twice(tmp_path, rate, time, data):
    with pytest.warns(UserWarning, match="converts a unit by itself"):
        study = alone(tmp_path, call("exponential", rate, time), data)
    assert unreliability(study) == approx(-math.expm1(-0.1))


ONE_YEAR = parameter("t", 1, "years")
FIT = parameter("f", 100, "fit")


@pytest.mark.filterwarnings("ignore:.*convert")
@pytest.mark.parametrize(
    ("rate", "time", "hazard"),
    [
        (call("mul", use("f"), 1e-9), TIME, 8.76e-4),
        (call("div", use("p"), 8760), TIME, 0.1),
        (use("p"), call("div", TIME, 8760), 0.1),
        (call("mul", use("f"), 1e-9), use("t"), 8.76e-4),
        (call("div", call("div", 1, use("life")), 8760), TIME, 0.25),
        (use("yearly"), TIME, 8.76e-4),
        (call("div", use("alias"), 8760), TIME, 0.1),
        (call("mul", 1e-5, use("t")), 1, 0.0876),
    ],
)
def test_a_conversion_by_hand_leaves_the_other_units_in_force(tmp_path, rate, time, hazard):
    data = PER_YEAR + ONE_YEAR + FIT + parameter("life", 4, "years")
    data += parameter("yearly", call("mul", use("f"), 1e-9, 8760), "years-1")
    data += parameter("alias", use("p"), "years-1")
    data += event("a", call("exponential", rate, time))
    data += event("b", call("periodic-test", 1e-5, use("t"), use("t"), TIME))
    study = rk.load(tree(tmp_path, "or", data, "ab"))
    assert unreliability(study) == approx(-math.expm1(-hazard - 0.0876))


@pytest.mark.filterwarnings("ignore:.*converted to hours")
@pytest.mark.parametrize(
    ("by_hand", "by_unit", "time", "message", "hazard"),
    [
        (call("div", use("p"), 8760), use("p"), TIME, "'p' by itself here, but not at", 0.1),
        (call("mul", use("f"), 1e-9, 8760), use("f"), use("t"), "unclear whether t", 8.76e-4),
    ],
)
def test_a_conversion_in_doubt_is_refused(tmp_path, by_hand, by_unit, time, message, hazard):
    def load(rate):
        data = event("a", call("exponential", rate, time)) + PER_YEAR + ONE_YEAR + FIT
        data += event("b", call("exponential", use("p"), TIME))
        return rk.load(tree(tmp_path, "or", data, "ab"))

    with pytest.raises(rk.InputError, match=f"{message}.*Take out that conversion"):
        load(by_hand)
    assert unreliability(load(by_unit)) == approx(-math.expm1(-hazard - 0.1))


def test_hours_need_no_word(tmp_path):
    data = (
        parameter("p", 1e-5, "hours-1")
        + parameter("n", 2, "demands")
        + PER_YEAR.replace('"p"', '"q"')
    )
    with warnings.catch_warnings(action="error"):
        study = alone(tmp_path, call("mul", use("p"), use("n"), 8760), data)
    assert unreliability(study) == approx(0.1752)


@pytest.mark.parametrize(
    ("reference", "data", "message"),
    [
        ('<parameter name="p" unit="years"/>', "", "defined in years-1, not in years"),
        (use("q"), parameter("q", use("r"), "fit") + parameter("r", use("p")), "give it a unit"),
    ],
)
def test_units_that_do_not_fit(tmp_path, reference, data, message):
    with pytest.raises(rk.InputError, match=message):
        alone(tmp_path, call("exponential", reference, TIME), PER_YEAR + data)


def test_a_branch_that_is_not_taken_may_be_undefined(tmp_path):
    assert unreliability(alone(tmp_path, call("ite", 0, call("div", 1, 0), 0.1))) == 0.1
    late = call("div", 1, call("sub", 8760, TIME))
    study = alone(tmp_path, call("ite", call("lt", TIME, 8760), late, 0.1))
    assert (unreliability(study), unreliability(study, 8750)) == approx((0.1, 0.1))


def test_a_rate_that_a_switch_chooses_is_still_a_rate(tmp_path):
    rate = call("switch", call("case", 0, 1), call("case", 1, call("gamma-deviate", 2, 1e-5)), 1)
    study = alone(tmp_path, call("exponential", rate, TIME))
    assert study.components["a"] == rk.Component(rate=2e-5, alpha=2)


def test_an_exponential_of_four_terms_is_a_glm(tmp_path):
    terms = (0.01, 2e-4, 3e-4, TIME)
    assert alone(tmp_path, call("exponential", *terms)) == alone(tmp_path, call("GLM", *terms))


def test_a_law_may_begin_after_the_usual_mission(tmp_path):
    study = alone(tmp_path, call("exponential", 1e-4, call("sub", TIME, 10_000)))
    assert (unreliability(study), unreliability(study, 11_000)) == approx((0, -math.expm1(-0.1)))


@pytest.mark.parametrize(
    "law",
    [
        lambda h: call("periodic-test", 1e-3 / h, 7 * h, 7 * h, TIME),
        lambda h: call("periodic-test", 1e-3 / h, 0.1 / h, 7 * h, 0, TIME),
        lambda h: call("periodic-test", 0, 0, 1 / h, 7 * h, 4 * h, 0.1, 3 * h, 0, 1, 0, TIME),
        lambda h: call("periodic-test", 0, 0, 1 / h, 7 * h, 0, 0.1, 3 * h, 0, 1, 0, TIME),
        lambda h: call(
            "periodic-test", 1e-3 / h, 7 * h, 0, call("add", call("mul", 3, TIME), 7 * h)
        ),
        lambda h: call("exponential", 1e-3 / h, call("mod", TIME, 7 * h)),
        lambda h: call("div", call("floor", call("div", TIME, 7 * h)), 200),
        lambda h: call("div", call("ceil", call("div", TIME, 7 * h)), 200),
        lambda h: call("ite", call("gt", call("div", TIME, h), 21), 0.1, 0.2),
        lambda h: call("ite", call("eq", call("mul", 21, h), TIME), 0.1, 0.2),
        lambda h: call("Weibull", 100 * h, 0.2, 21 * h, TIME),
    ],
)
def test_decimal_times_give_what_whole_ones_do(tmp_path, law):
    """Whole hours are exact in floating point, and a change of scale changes no probability."""
    counts = (7, 21, 700)
    whole = alone(tmp_path, law(1))
    expected = [unreliability(whole, count) for count in counts]
    for scale in (Fraction(n, 100) for n in (1, 7, 11, 29, 57, 110, 876, 1234)):
        study = alone(tmp_path, law(float(scale)))
        found = [unreliability(study, float(count * scale)) for count in counts]
        assert found == approx(expected, rel=1e-9, abs=1e-15)


def test_a_moment_after_its_test_a_unit_is_as_new(tmp_path):
    study = alone(tmp_path, call("periodic-test", 1e-4, 87.6, 87.6, TIME))
    assert unreliability(study, 8760 + 1e-6) == approx(1e-10, rel=1e-5)


def test_a_study_in_another_unit_takes_no_tree_that_is_converted_to_hours(tmp_path):
    tree(tmp_path, "or", event("a", call("exponential", use("p"), TIME)) + PER_YEAR, "a")
    (tmp_path / "study.toml").write_text('fault_tree = "tree.xml"\nunit = "km"\n')
    with pytest.raises(rk.InputError, match=r"the study is in km, but .* convert p to hours"):
        rk.load(tmp_path / "study.toml")

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import reliabkit as rk
from reliabkit import design

pytestmark = pytest.mark.filterwarnings("error")
PAIR = rk.parallel("a", "b")
BRIDGE = rk.network(
    [("in", "a", "x"), ("in", "b", "y"), ("x", "c", "y"), ("x", "d", "out"), ("y", "e", "out")]
)


def alike(structure, life):
    return design.system_life(structure, dict.fromkeys(structure.units, life))


def test_four_in_series_match_megnounif():
    mtbfs = {"A": 6000, "B": 4500, "C": 10500, "D": 3200}
    life = design.system_life(
        rk.Study(rk.series(*mtbfs), {k: {"mtbf": m} for k, m in mtbfs.items()})
    )
    assert life.sf([1000, 500]) == approx([0.45085, 0.67145], abs=5e-6)
    rate = sum(1 / mtbf for mtbf in mtbfs.values())
    assert design.hazard(life, [0, 10, 1e5]) == approx([rate] * 3)
    assert (life.mean(), life.std(), life.median()) == approx(np.array([1, 1, math.log(2)]) / rate)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e12])
@pytest.mark.parametrize(
    ("structure", "mttf"), [(PAIR, 3 / 2), (rk.k_of_n(2, *"abc"), 5 / 6), (BRIDGE, 49 / 60)]
)
def test_mttf_matches_the_closed_forms_at_any_scale(structure, mttf, scale):
    assert alike(structure, stats.expon(scale=scale)).mean() == approx(
        mttf * scale, rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    "life",
    [
        stats.weibull_min(0.2, scale=100),
        stats.weibull_min(80, loc=500, scale=100),
        stats.lognorm(3),
        stats.uniform(10, 5),
        stats.pareto(1.01),
        stats.pareto(1),
        stats.norm(1000, 50),
    ],
)
def test_a_system_of_one_has_its_unit_s_mean(life):
    assert alike(rk.series("a"), life).mean() == approx(life.mean(), rel=1e-8)


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        (stats.fisk(0.9, scale=100), math.inf),
        (stats.fisk(1, scale=100), math.inf),
        (stats.fisk(0.1), math.inf),
        (stats.fisk(1.05, scale=100), 100 * (math.pi / 1.05) / math.sin(math.pi / 1.05)),
        (stats.fisk(3, scale=100), 100 * (math.pi / 3) / math.sin(math.pi / 3)),
        (stats.burr(0.8, 2), math.inf),
        (stats.mielke(2, 1.2), stats.mielke(2, 1.2).mean()),
        (stats.halfcauchy(), math.inf),
        (stats.levy(), math.inf),
        (stats.invweibull(0.9), math.inf),
        (stats.rice(2), stats.rice(2).mean()),
    ],
)
def test_a_mean_counts_the_tail_that_scipy_cuts_off(life, mean):
    assert alike(rk.series("a"), life).mean() == approx(mean, rel=1e-7)


def test_heavy_tails_in_series_have_a_mean_but_no_variance():
    life = alike(rk.series("a", "b"), stats.fisk(0.9))
    assert life.mean() == approx(special.beta(1 / 0.9, 2 - 1 / 0.9) / 0.9, rel=1e-8)
    assert life.var() == math.inf


@pytest.mark.parametrize(
    ("life", "rate"),
    [
        (stats.weibull_min(10, scale=100), lambda t: 0.1 * (t / 100) ** 9),
        (stats.expon(scale=1e-6), lambda t: 1e6 + 0 * t),
        (stats.rayleigh(), lambda t: t),
        (stats.fisk(3, scale=10), lambda t: 3 / t / (1 + (t / 10) ** -3)),
    ],
)
def test_a_hazard_keeps_its_digits_far_past_the_usual_life(life, rate):
    times = np.geomspace(1, 1e12, 13)
    assert design.hazard(life, times) == approx(rate(times), rel=1e-7, abs=0)
    assert design.hazard(life, 1e4) == approx(rate(1e4), rel=1e-7, abs=0)


@pytest.mark.parametrize("life", [stats.gamma(2), alike(PAIR, stats.expon())])
def test_a_hazard_is_refused_once_the_reliability_has_lost_its_digits(life):
    assert design.hazard(life, 700) == approx(1, rel=2e-3)
    with pytest.raises(rk.InputError, match="too little to compute"):
        design.hazard(life, 744)


def test_time_scales_far_apart_both_count():
    life = design.system_life(PAIR, {"a": stats.expon(scale=1), "b": stats.expon(scale=1e9)})
    assert life.mean() == approx(1 + 1e9 - 1 / (1 + 1e-9), rel=1e-10)


def test_a_pair_s_hazard_rises_from_zero_and_rare_failures_keep_their_digits():
    life, t = alike(PAIR, stats.expon()), np.array([0, 0.1, 1, 30])
    assert design.hazard(life, t) == approx(2 * -np.expm1(-t) / (2 - np.exp(-t)))
    assert life.cdf(1e-10) == approx(1e-20, rel=1e-9, abs=0)
    assert life.ppf(1e-20) == approx(1e-10, rel=1e-9, abs=0)


def test_the_bathtub_s_hazards_add():
    causes = (
        stats.weibull_min(0.5, scale=1e5),
        stats.expon(scale=1e4),
        stats.weibull_min(5, scale=2e4),
    )
    t = np.array([10, 5000, 30000])
    total = design.hazard(design.bathtub(*causes), t)
    assert total == approx(0.5e-5 * (t / 1e5) ** -0.5 + 1e-4 + 2.5e-4 * (t / 2e4) ** 4)
    assert total[0] > total[1] < total[2]


def test_a_study_s_life_agrees_with_its_assessment():
    parts = {"a": {"rate": 1e-4, "alpha": 2}, "b": {"weibull_shape": 2, "scale": 5000}}
    study = rk.Study(PAIR, parts)
    assert design.system_life(study).sf(4000) == approx(rk.assess(study, time=4000).nominal)


def test_lives_nest_and_scipy_s_newer_random_variables_work():
    inner = alike(PAIR, stats.Uniform(a=0, b=1))
    assert design.system_life(PAIR, {"a": inner, "b": stats.uniform()}).sf(0.5) == approx(7 / 8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: design.system_life(PAIR, {"a": stats.expon()}),
            "no distribution for the unit 'b'",
        ),
        (lambda: design.system_life(PAIR, {"z": stats.expon()}), "unknown key 'z'"),
        (lambda: alike(PAIR, 100), "the life of a must be a distribution"),
        (lambda: alike(PAIR, stats.expon), "needs its parameters"),
        (lambda: alike(PAIR, stats.expon(scale=-1)), "not valid"),
        (lambda: alike(PAIR, stats.expon(scale=[1, 2])), "one distribution"),
        (lambda: alike(PAIR, stats.norm(1, 1)), "negative with probability 0.16"),
        (lambda: alike(PAIR, stats.poisson(3)), "continuous"),
        (lambda: alike(rk.gate("xor", "a", "b"), stats.expon()), "coherent"),
        (lambda: alike(rk.gate("and", "a", rk.gate("false")), stats.expon()), "never fails"),
        (lambda: design.system_life(rk.Study("a", {"a": {"probability": 0.1}})), "no lifetime"),
        (lambda: design.hazard(stats.expon(), [1, -1]), "row 2: time cannot be negative"),
        (lambda: design.hazard(stats.uniform(), 2), "nothing survives to 2 h"),
    ],
)
def test_bad_input_gets_a_message(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()


def test_scaled_rates_of_a_fault_tree_file_give_the_assessed_reliability(models):
    study = rk.load(models / "openpsa/BSCU.xml")
    assert design.system_life(study).sf(8760) == approx(rk.assess(study).nominal)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"common_cause": 0.1}, "common_cause"),
        ({"weibull_shape": [1, 3]}, "range of weibull_shape"),
    ],
)
def test_a_study_with_no_one_life_for_each_unit_is_refused_by_name(keys, message):
    part = {"weibull_shape": 2, "scale": 100, "units": ["a", "b"]} | keys
    with pytest.raises(rk.InputError, match=f"'pump' has a {message}"):
        design.system_life(rk.Study(PAIR, {"pump": part}))

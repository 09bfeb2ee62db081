import math

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

import reliabkit as rk
from reliabkit.symbolic import density, derive, expectation

MEASURES = ["birnbaum", "pan_tai", "variance_improvement", "bier", "variance_rrw"]
RATE, ALPHA, BETA, T = sp.symbols("lambda alpha beta t", positive=True)
BRIDGE = rk.network(
    [("in", "a", "n"), ("in", "b", "s"), ("n", "c", "s"), ("n", "d", "out"), ("s", "e", "out")]
)


def numbers(derivation):
    return derivation.to_frame().map(derivation.evaluate)


@pytest.mark.parametrize("expression", [RATE**2, sp.exp(-3 * RATE * T), 1 / RATE])
def test_integrals_match_quadrature(expression):
    at = {ALPHA: 2.5, BETA: 4, T: 0.7}
    function, law = sp.lambdify(RATE, expression.subs(at)), stats.gamma(2.5, scale=1 / 4)
    expected = integrate.quad(lambda x: function(x) * law.pdf(x), 0, np.inf)[0]
    assert float(expectation(expression, RATE, ALPHA, BETA).subs(at)) == pytest.approx(expected)


def test_an_integral_that_may_diverge_gives_its_condition():
    assert expectation(1 / RATE, RATE, ALPHA, BETA).args[0] == (BETA / (ALPHA - 1), ALPHA > 1)


def test_density_matches_scipy():
    assert float(density(0.3, 2.5, 4)) == pytest.approx(stats.gamma.pdf(0.3, 2.5, scale=1 / 4))


def test_the_thesis_case_matches_independent_values(thesis):
    formulas = derive(thesis)
    table = numbers(formulas)
    assert formulas.evaluate(formulas.mean) == pytest.approx(0.8607341902, abs=1e-10)
    assert formulas.evaluate(formulas.variance) == pytest.approx(1.499752082e-3, abs=1e-12)
    assert list(table.bier) == pytest.approx([0.39368068, 0.58874874, 0.00692393, 0.01222966], 1e-6)


@pytest.mark.parametrize(
    "structure",
    [
        rk.series("a"),
        BRIDGE,
        rk.k_of_n(2, "a", "b", "c", "d"),
        rk.parallel(rk.series("a", "b"), rk.series("a", "c")),
        rk.gate("xor", "a", rk.gate("nand", "b", rk.gate("not", "c")), rk.gate("false")),
    ],
    ids=repr,
)
def test_every_measure_matches_the_engine(structure):
    rng = np.random.default_rng(1)
    parts = {u: {"rate": rng.uniform(0.1, 1), "alpha": rng.uniform(1, 5)} for u in structure.units}
    study = rk.Study(structure, parts, time=0.6)
    expected = rk.importance(study, measures=MEASURES)
    np.testing.assert_allclose(numbers(derive(study)), expected, rtol=1e-10)


def test_known_fixed_and_ageing_components_match_the_engine():
    parts = {
        "a": {"probability": 0.1},
        "b": {"rate": 1e-3},
        "c": {"weibull_shape": 2, "scale": 900, "alpha": 3},
        "d": {"failures": 2, "hours": 4000},
        "e": {"weibull_shape": 1.5, "scale": 700},
    }
    study = rk.Study(BRIDGE, parts, time=500)
    expected = rk.importance(study, measures=MEASURES)
    np.testing.assert_allclose(numbers(derive(study)), expected, rtol=1e-10)


def test_a_shared_rate_matches_quadrature():
    parts = {"pump": {"rate": 0.5, "alpha": 2, "units": ["a", "b"]}, "v": {"rate": 0.1, "alpha": 3}}
    formulas = derive(rk.Study(rk.series(rk.parallel("a", "b"), "v"), parts, time=1))
    (x, u), (y, w) = special.roots_genlaguerre(40, 1), special.roots_genlaguerre(40, 2)
    u, w, q, valve = u / u.sum(), w / w.sum(), -np.expm1(-x / 4), np.exp(-y / 30)
    reliability = np.outer(1 - q**2, valve)
    variance = u @ reliability**2 @ w - (u @ reliability @ w) ** 2
    total_sobol = (u @ reliability**2 - (u @ reliability) ** 2) @ w / variance
    assert formulas.evaluate(formulas.variance) == pytest.approx(variance)
    assert formulas.evaluate(formulas.bier["b"]) == pytest.approx(total_sobol)
    assert formulas.evaluate(formulas.pan_tai["a"]) == pytest.approx((u @ q**2) * (w @ valve**2))


def test_rare_failures_lose_no_digits():
    parts = {unit: {"rate": 1e-12, "alpha": 2} for unit in "abc"}
    formulas = derive(rk.Study(rk.parallel(*parts), parts, time=1))
    assert formulas.evaluate(formulas.variance) == pytest.approx((1.5**3 - 1) * 1e-72, abs=1e-82)


def test_a_certain_system_has_no_variance_to_share():
    formulas = derive(rk.Study("a", {"a": {"rate": 0.5}}, time=2))
    assert formulas.evaluate(formulas.mean) == pytest.approx(math.exp(-1))
    assert (formulas.variance, formulas.bier["a"], formulas.variance_rrw["a"]) == (0, 0, 1)


def test_a_variance_that_vanishes_for_these_numbers_gives_no_ratio():
    parts = {"a": {"rate": 0.5, "alpha": 2}, "b": {"probability": 0}}
    formulas = derive(rk.Study(rk.parallel("a", "b"), parts, time=2))
    assert formulas.evaluate(formulas.variance) == 0
    with pytest.raises(rk.InputError, match="0/0"):
        formulas.evaluate(formulas.bier["a"])


def test_a_bare_structure_gives_formulas_and_latex_but_no_numbers():
    formulas = derive(rk.series("a_1 & $", "b"))
    assert sp.latex(formulas.closed_form(formulas.pan_tai["b"])) == (
        r"\beta_{1}^{\alpha_{1}} \left(\beta_{1} + 2 t\right)^{- \alpha_{1}}"
    )
    assert r"I^{\mathrm{PT}}(\text{a\_1 \& \$}) &= b_{2} \\" in formulas.latex()
    with pytest.raises(rk.InputError, match="no value for alpha_1"):
        formulas.evaluate(formulas.mean, time=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: derive(rk.series(*"abcdefgh")), "has 8 units"),
        (lambda: derive("series(a, b)"), "expected a Study"),
        (lambda: derive(rk.Study("a", {"a": {"rate": 1, "sd": 1}})), "components.a: formulas need"),
        (lambda: expectation(RATE, RATE, sp.Symbol("a"), BETA), "alpha must be"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()


def test_pass_fail_parts_have_the_reference_moments():
    parts = {
        "a": {"probability": 0.01, "alpha": 1},
        "b": {"probability": 0.05, "alpha": 2},
        "c": {"failures": 1, "demands": 20},
    }
    found = derive(rk.Study(rk.series("a", rk.parallel("b", "c")), parts))
    assert found.evaluate(found.mean) == pytest.approx(0.9864642857, rel=1e-9)
    assert found.evaluate(found.variance) == pytest.approx(1.139262610e-4, rel=1e-8)


@pytest.mark.parametrize(
    ("keys", "assemblies", "message"),
    [
        ({"common_cause": 0.1}, {}, "components.a: .* common_cause"),
        ({"acceleration": [2, 4]}, {}, "components.a: .* range"),
        ({}, {"system": {"demands": 3, "failures": 0}}, "trials of system"),
    ],
)
def test_what_formulas_cannot_take_is_refused_by_name(keys, assemblies, message):
    parts = {"a": {"rate": 1e-3, "alpha": 2, "units": ["x", "y"], **keys}}
    with pytest.raises(rk.InputError, match=message):
        derive(rk.Study(rk.parallel("x", "y"), parts, time=10, assemblies=assemblies))

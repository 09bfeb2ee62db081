import math

import numpy as np
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.demonstration import acceleration_factor

pytestmark = pytest.mark.filterwarnings("error")
HEAT = {"use": 60, "test": 100, "activation_energy": 1.2}


def test_arrhenius_matches_the_published_factor():
    assert acceleration_factor("arrhenius", **HEAT) == approx(88.2957, abs=5e-4)


def test_the_power_laws_match_their_closed_forms():
    assert acceleration_factor("inverse-power", use=5, test=10, exponent=3) == approx(8)
    assert acceleration_factor("coffin-manson", use=40, test=160, exponent=2.5) == approx(32)
    damp = acceleration_factor("peck", **HEAT, use_humidity=42.5, test_humidity=85, exponent=3)
    assert damp == approx(8 * 88.2957, rel=1e-5)


def test_a_range_holds_every_factor_that_its_inputs_allow():
    # The test may be drier than service, so the exponent does not always raise the factor.
    ranges = {
        "use": (30, 50),
        "activation_energy": (0.6, 0.9),
        "use_humidity": (60, 95),
        "exponent": (2, 3),
    }
    fixed = {"test": 85, "test_humidity": 85}
    low, high = acceleration_factor("peck", **ranges, **fixed)
    rng = np.random.default_rng(0)
    inside = [
        acceleration_factor("peck", **{k: rng.uniform(*v) for k, v in ranges.items()}, **fixed)
        for _ in range(200)
    ]
    assert low < min(inside) < max(inside) < high
    assert low == approx((85 / 95) ** 3 * math.exp(0.6 / 8.617333e-5 * (1 / 323.15 - 1 / 358.15)))


@pytest.mark.parametrize(
    ("law", "changes", "message"),
    [
        ("arhenius", {}, "did you mean 'arrhenius'"),
        ("arrhenius", {"activation_energy": None}, "needs activation_energy"),
        ("arrhenius", {"exponent": 2}, "has no exponent"),
        ("arrhenius", {"activation_energy": (1.2, 0.7)}, r"range as \(low, high\)"),
        ("arrhenius", {"use": (1, 2, 3)}, r"range as \(low, high\)"),
        ("arrhenius", {"use": -300}, "in °C"),
        ("arrhenius", {"test": [90, math.nan]}, r"test\[1\] must be a finite"),
        ("arrhenius", {"activation_energy": 60_000}, "too large"),
        ("peck", {"use_humidity": 0.5, "test_humidity": 85, "exponent": 3}, "in percent"),
    ],
)
def test_bad_input_gets_its_cause(law, changes, message):
    with pytest.raises(rk.InputError, match=message):
        acceleration_factor(law, **HEAT | changes)


@pytest.mark.parametrize(
    ("changes", "message"), [({"test": 20}, "swapped"), ({"use": 333, "test": 373}, "kelvin")]
)
def test_a_likely_slip_gets_a_warning(changes, message):
    with pytest.warns(UserWarning, match=message):
        acceleration_factor("arrhenius", **HEAT | changes)

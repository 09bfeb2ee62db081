import itertools
import math

import numpy as np
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit import design

pytestmark = pytest.mark.filterwarnings("error")
METHODS = ["equal", "arinc", "bouissou-brizec", "relative-gain"]
RATES = {"a": 5e-4, "b": 3e-4, "c": 2e-4}
CHAIN = rk.Study(
    rk.series(*RATES),
    {k: {"rate": r} for k, r in RATES.items()},
    {"reliability": 0.95, "time": 200},
)
MIXED = rk.series("a", rk.parallel("b", "c"))
BRIDGE = rk.network(
    [("in", "a", "x"), ("in", "b", "y"), ("x", "c", "y"), ("x", "d", "out"), ("y", "e", "out")]
)
WORKS = {
    MIXED: lambda a, b, c: a and (b or c),
    BRIDGE: lambda a, b, c, d, e: (a and d) or (b and e) or (c and ((a and e) or (b and d))),
    rk.k_of_n(2, "a", "b", "c"): lambda a, b, c: a + b + c >= 2,
    rk.series("a", rk.parallel("b", "c"), rk.parallel("c", "d"), "e"): (
        lambda a, b, c, d, e: a and e and (c or (b and d))
    ),
}


def study_of(structure, q):
    return rk.Study(structure, {u: {"probability": x} for u, x in zip("abcde", q, strict=False)})


def enumerated_failure(structure, q):
    return sum(
        math.prod(1 - x if up else x for x, up in zip(q, state, strict=True))
        for state in itertools.product([0, 1], repeat=len(q))
        if not WORKS[structure](*state)
    )


def test_equal_shares_and_arinc_match_their_formulas_in_series():
    equal = design.allocate(CHAIN, method="equal")
    assert list(equal.probabilities.values()) == approx([1 - 0.95 ** (1 / 3)] * 3)
    shares = np.array([0.5, 0.3, 0.2]) * -math.log(0.95) / 200
    assert design.allocate(CHAIN).to_frame()["rate"].to_numpy() == approx(shares)


def test_bouissou_brizec_shares_are_in_proportion_to_its_weights():
    q = np.array([0.1, 0.2, 0.3])
    options = {"method": "bouissou-brizec", "reliability": 0.95, "constant": 0.5}
    found = design.allocate(study_of(MIXED, q), **options).to_frame()["allocated"].to_numpy()
    weights = q / (0.5 + np.array([0.1, 0.06, 0.06]) / 0.154)
    assert found / found.sum() == approx(weights / weights.sum())


def test_relative_gain_matches_the_rule_followed_by_hand():
    difficulty, rates = {"a": 1.5, "b": 1, "c": 1.2}, dict(RATES)

    def failure(rates):
        return 1 - math.exp(-200 * sum(rates.values()))

    def gain(unit):
        drop = failure(rates) - failure({**rates, unit: 0.8 * rates[unit]})
        return drop / (-math.log(0.8) * 10 ** (difficulty[unit] - 1))

    while failure(rates) > 0.05:
        rates[max(rates, key=gain)] *= 0.8
    found = design.allocate(CHAIN, method="relative-gain", difficulty=difficulty, step=0.8)
    assert found.to_frame()["rate"].to_dict() == approx(rates)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("structure", WORKS)
@pytest.mark.parametrize("target", [0.99, 1 - 1e-12])
def test_every_allocation_meets_its_objective_by_enumeration(method, structure, target):
    q = np.random.default_rng(3).uniform(0.1, 0.4, len(structure.units))
    found = design.allocate(study_of(structure, q), method=method, reliability=target, step=0.7)
    failure = enumerated_failure(structure, list(found.probabilities.values()))
    assert (0.6 if method == "relative-gain" else 0.999) * (1 - target) < failure <= 1 - target
    assert found.unreliability == approx(failure, rel=1e-9, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_no_share_passes_what_is_reachable_and_shared_units_move_together(method):
    parts = {"a": {"rate": 1e-4}, "pump": {"rate": 5e-4, "units": ["b", "c", "d"]}}
    study = rk.Study(rk.series("a", "b", rk.parallel("c", "d")), parts, time=1000)
    found = design.allocate(study, method=method, reliability=0.93, reachable={"a": 0.95})
    a, b, c, d = found.probabilities.values()
    assert a >= 0.05 - 1e-12 and b == c == d
    assert (1 - a) * (1 - b) * (1 - c * d) >= 0.93


def test_an_objective_already_met_asks_for_nothing():
    for method in ("arinc", "relative-gain"):
        assert "nothing has to" in design.allocate(CHAIN, method=method, reliability=0.5).summary


def test_a_perfect_unit_stays_perfect():
    found = design.allocate(study_of(MIXED, [0, 0.5, 0.5]), method="equal", reliability=0.99)
    assert found.probabilities == approx({"a": 0, "b": 0.1, "c": 0.1})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reachable": {"a": 0.94}}, r"0\.95, cannot be met.*reliability is 0\.94"),
        ({"reachable": {"aa": 0.94}}, "no 'aa'; did you mean 'a'"),
        ({"reliability": 1}, "strictly between"),
        ({"time": -1}, "negative"),
        ({"method": "arink"}, "did you mean 'arinc'"),
        ({"difficulty": {"a": 2}}, "only with method='relative-gain'"),
        ({"method": "relative-gain", "step": 1}, "step must be"),
        ({"method": "bouissou-brizec", "constant": 0}, "constant must be above 0"),
    ],
)
def test_a_bad_objective_gets_a_message(options, message):
    with pytest.raises(rk.InputError, match=message):
        design.allocate(CHAIN, **options)


@pytest.mark.parametrize("structure", WORKS)
@pytest.mark.parametrize("seed", range(4))
def test_redundancy_matches_an_exhaustive_search(structure, seed):
    rng, size = np.random.default_rng(seed), len(structure.units)
    q = rng.uniform(0.05, 0.4, size) * (1e-5 if seed == 3 else 1)
    costs, weights = rng.integers(1, 6, (2, size))
    max_weight = 9 if seed % 2 else None
    found = design.place_redundancy(
        study_of(structure, q),
        costs=dict(zip("abcde", costs, strict=False)),
        budget=14,
        weights=dict(zip("abcde", weights, strict=False)),
        max_weight=max_weight,
        max_spares=2,
    )
    best = min(
        enumerated_failure(structure, q ** (1 + np.array(spares)))
        for spares in itertools.product(range(3), repeat=size)
        if costs @ spares <= 14 and weights @ spares <= (max_weight or math.inf)
    )
    assert found.proven and found.unreliability == approx(best, rel=1e-9, abs=0)
    assert found.cost == costs @ list(found.spares.values()) <= 14


def test_a_long_series_matches_dynamic_programming():
    rng = np.random.default_rng(0)
    q, costs, names = (
        rng.uniform(0.01, 0.2, 40),
        rng.integers(1, 9, 40),
        [f"u{i}" for i in range(40)],
    )
    best = np.ones(301)
    for x, cost in zip(q, costs, strict=True):
        best = [
            max(best[b - n * cost] * (1 - x ** (n + 1)) for n in range(6) if n * cost <= b)
            for b in range(301)
        ]
    study = rk.Study(
        rk.series(*names), {n: {"probability": x} for n, x in zip(names, q, strict=True)}
    )
    found = design.place_redundancy(study, costs=dict(zip(names, costs, strict=True)), budget=300)
    assert found.proven and found.reliability == approx(best[300], rel=1e-9)


def test_a_search_cut_short_says_so():
    names = [f"u{i}" for i in range(60)]
    study = rk.Study(rk.k_of_n(58, *names), {name: {"probability": 0.02} for name in names})
    with pytest.warns(rk.ApproximationWarning, match="better one may exist"):
        found = design.place_redundancy(study, costs=dict.fromkeys(names, 1), budget=5)
    assert not found.proven and sorted(found.spares.values()) == [0] * 55 + [1] * 5


def test_a_budget_is_met_to_the_last_decimal_and_an_unpriced_unit_gets_no_spare():
    assert design.place_redundancy(CHAIN, costs={"c": 0.1}, budget=0.3).spares == {
        "a": 0,
        "b": 0,
        "c": 3,
    }
    assert "No spare" in design.place_redundancy(CHAIN, costs={"c": 1}, budget=0).summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"costs": {"a": 1}}, "give a limit"),
        ({"budget": 1}, "budget needs costs"),
        ({"costs": {"a": -1}, "budget": 1}, "costs of a cannot be negative"),
        ({"costs": {"z": 1}, "budget": 1}, "no 'z'"),
        ({"costs": {"a": 1}, "budget": -1}, "budget cannot be negative"),
        ({"costs": {"a": 1, "b": 1}, "weights": {"a": 1}, "budget": 1}, "weights leaves out 'b'"),
    ],
)
def test_bad_limits_get_a_message(options, message):
    with pytest.raises(rk.InputError, match=message):
        design.place_redundancy(CHAIN, **options)


def test_maintenance_advice_covers_the_four_cases():
    # Criticality 0.76, 0.003, 0.20, 0.003 for a, b, c, e; RAW 7.8, 7.8, 1.2, 1.1.
    structure = rk.series("a", "b", rk.parallel("c", "d"), rk.parallel("e", "f"))
    q = {"a": 0.1, "b": 0.0005, "c": 0.5, "d": 0.06, "e": 0.05, "f": 0.01}
    study = rk.Study(structure, {unit: {"probability": x} for unit, x in q.items()})
    advice = design.maintenance_advice(study, criticality=0.1, raw=5)["advice"]
    expected = ["preventive and monitor", "monitor", "preventive", "corrective only"]
    assert list(advice[["a", "b", "c", "e"]]) == expected
    with pytest.raises(rk.InputError, match="raw threshold must be above 1"):
        design.maintenance_advice(study, criticality=0.1, raw=0.5)
    with pytest.raises(rk.InputError, match="cannot have failed"):
        design.maintenance_advice(CHAIN, criticality=0.1, raw=2, time=0)


def test_a_common_cause_counts_in_shares_and_takes_the_spares_too():
    pump = {"probability": 0.1, "alpha": 2, "units": ["x", "y"], "common_cause": 0.2}
    study = rk.Study(rk.parallel("x", "y"), {"pump": pump})
    best = design.place_redundancy(study, costs={"pump": 1}, budget=1)
    assert (sorted(best.spares), sum(best.spares.values())) == (["x", "y"], 1)
    assert best.reliability == pytest.approx((1 - 0.02) * (1 - 0.08**3))
    q = design.allocate(study, reliability=0.99).probabilities
    assert (1 - q["pump-CCF"]) * (1 - q["x"] * q["y"]) == pytest.approx(0.99)

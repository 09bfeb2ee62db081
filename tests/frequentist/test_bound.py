"""The classical bound on plain arrays: its coverage, and its values where the best is known."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import reliabkit as rk
from reliabkit.design.inputs import bare_system
from reliabkit.engine import classical, worst_system
from reliabkit.engine.classical import assembled_bound, classical_bound, weakest_units

pytestmark = pytest.mark.filterwarnings("error")
BRIDGE = rk.network(
    [("in", "a", "x"), ("in", "b", "y"), ("x", "c", "y"), ("x", "d", "out"), ("y", "e", "out")]
)
MIXED = rk.series("a", rk.parallel("b", "c"))


def units_of(structure, **known):
    """Units that start with the same letter are of one part."""
    system = bare_system(structure)
    letters = sorted({unit[0] for unit in system.units} - set(known))
    part = [worst_system.FIXED if u in known else letters.index(u[0]) for u in system.units]
    fixed = [known.get(unit, 0.0) for unit in system.units]
    return worst_system.Units(system.diagram, np.array(part), np.ones(len(part)), np.array(fixed))


def results(failures, exposure, on_demand=True):
    on_demand = np.broadcast_to(on_demand, len(failures))
    return worst_system.Tests(np.array(failures, float), np.array(exposure, float), on_demand)


def lower(structure, failures, exposure, on_demand=True, **known):
    return 1 - classical_bound(
        units_of(structure, **known), results(failures, exposure, on_demand), 0.9
    )


def unreliability(units, hazards):
    return float(units.diagram.probability(*units.chances(np.asarray(hazards)))[0])


def test_with_no_failure_it_is_the_best_possible():
    assert lower(rk.series(*"abc"), [0, 0, 0], [10, 20, 30]) == approx(0.7943282, abs=5e-8)
    assert lower(rk.parallel(*"ab"), [0, 0], [10, 10]) == approx(0.9881736, abs=5e-8)


def test_the_series_example_lies_between_lindstrom_madden_and_buehler():
    assert 0.8693937 < lower(rk.series(*"abc"), [0, 3, 1], [35, 100, 60]) < 0.887


@pytest.mark.parametrize("failures", [0, 1, 7, 30_000])
def test_one_part_gets_clopper_pearson_or_chi_square(failures):
    one, size = rk.series("a"), 3 * failures + 10
    assert lower(one, [failures], [size]) == approx(
        stats.beta.ppf(0.1, size - failures, failures + 1)
    )
    rate = stats.chi2.ppf(0.9, 2 * failures + 2) / (2 * size)
    assert lower(one, [failures], [size], on_demand=False) == approx(np.exp(-rate))


def test_units_of_one_part_all_sit_at_its_limit():
    q = stats.beta.ppf(0.9, 3, 38)
    assert lower(rk.k_of_n(2, "a1", "a2", "a3"), [2], [40]) == approx(1 - 3 * q**2 + 2 * q**3)


def test_fixed_units_count_at_their_value():
    alone = 0.1 ** (1 / 20)
    assert lower(MIXED, [0, 0], [20, 50], b=1.0) == approx(alone)
    assert lower(rk.series(*"abc"), [0, 0], [20, 50], b=0.1) == approx(0.9 * alone)
    assert lower(MIXED, [0, 9], [20, 10], b=0.0) == approx(alone)
    assert lower(MIXED, [0, 1], [20, 50], a=1.0) == 0
    assert lower(MIXED, [], [], a=0.1, b=0.5, c=0.5) == approx(0.9 * 0.75)


@pytest.mark.parametrize(
    ("structure", "known", "slack"),
    [
        (MIXED, {}, 1e-4),
        (rk.parallel(rk.series("a", "b"), "c", "d"), {}, 1e-4),
        (rk.k_of_n(2, *"abc"), {}, 0.2),
        (rk.series(rk.parallel("a", "k"), rk.parallel("b", "c")), {"k": 0.2}, 0.002),
        (BRIDGE, {}, 0.35),
        (rk.series(rk.parallel("a1", "a2"), rk.parallel("b1", "b2"), "c"), {}, 1e-4),
        (rk.parallel(rk.series("a1", "b1"), rk.series("a2", "b2")), {}, 1e-4),
        (rk.series("a1", rk.parallel("a2", "b"), "c"), {}, 0.3),
    ],
)
def test_the_worst_system_is_never_missed_and_is_nearly_reached(structure, known, slack):
    units, rng = units_of(structure, **known), np.random.default_rng(0)
    size = units.part.max() + 1
    reach = rng.uniform(0.1, 0.4, size)

    def reliability(logs):
        return -np.log(unreliability(units, reach * special.softmax(logs)))

    starts = [np.zeros(size), *rng.normal(0, 2, (4, size))]
    searched = max(np.exp(-optimize.minimize(reliability, start).fun) for start in starts)
    assert (
        searched * (1 - 1e-9)
        <= worst_system.worst_unreliability(units, reach)
        <= searched * (1 + slack)
    )


def least_coverage(units, exposure, on_demand, bound, most=6):
    """Exactly, over a grid of truths. A Poisson count past `most` is held to have missed."""
    on_demand = np.broadcast_to(on_demand, len(exposure))
    counts = [np.arange(n + 1 if d else most + 1) for n, d in zip(exposure, on_demand, strict=True)]
    outcomes = np.array(list(itertools.product(*counts)))
    bounds = np.array([bound(units, results(x, exposure, on_demand), 0.8) for x in outcomes])
    axes = [
        np.r_[0, np.geomspace(0.01, 4 if d else most / 3 / n, 40 if len(exposure) == 2 else 11)]
        for n, d in zip(exposure, on_demand, strict=True)
    ]
    truths = np.array(list(itertools.product(*axes)))
    chance = np.ones((len(truths), len(outcomes)))
    for h, x, n, d in zip(truths.T[:, :, None], outcomes.T, exposure, on_demand, strict=True):
        chance *= stats.binom.pmf(x, n, -np.expm1(-h)) if d else stats.poisson.pmf(x, n * h)
    failed = np.where(units.tested, -np.expm1(-truths[:, units.part]), units.fixed).T.copy()
    true = units.diagram.probability(failed, 1 - failed)[0]
    return (chance * (bounds >= true[:, None] - 1e-12)).sum(axis=1).min()


@pytest.mark.parametrize("bound", [classical_bound, assembled_bound])
@pytest.mark.parametrize(
    ("structure", "known", "exposure", "on_demand"),
    [
        (rk.series(*"ab"), {}, [6, 10], True),
        (rk.series(*"ab"), {}, [8, 3.5], [True, False]),
        (rk.parallel(*"ab"), {}, [5, 9], True),
        (rk.parallel(*"ab"), {}, [2.0, 5.0], False),
        (MIXED, {}, [5, 3, 3], True),
        (rk.k_of_n(2, *"abc"), {}, [3, 4, 4], True),
        (rk.series(rk.parallel("a1", "a2"), "b"), {}, [8, 6], True),
        (rk.k_of_n(2, "a", "b", "k"), {"k": 0.2}, [7, 7], True),
    ],
)
def test_coverage_by_enumeration(structure, known, exposure, on_demand, bound):
    least = least_coverage(units_of(structure, **known), exposure, on_demand, bound)
    assert 0.8 <= least < (0.9 if bound is classical_bound else 1)


def test_the_enumeration_catches_a_bound_that_does_not_hold():
    def least_of_the_parts(units, tests, confidence):
        x, n = tests.failures, tests.exposure
        return np.nan_to_num(stats.beta.ppf(confidence, x + 1, n - x), nan=1).max()

    assert least_coverage(units_of(rk.series(*"abc")), [6, 6, 6], True, least_of_the_parts) < 0.79


@pytest.mark.parametrize("last", [60, 20_000], ids=["on a lattice", "by the convex order"])
def test_no_hazards_on_the_plane_make_so_low_a_count_likely(last):
    sizes, rng = np.array([35, 100, last]), np.random.default_rng(1)
    reach = classical.reaches(results([1, 3, 1], sizes), 1 / sizes, 0.9)
    first_two = np.array(list(itertools.product(range(3), range(8))))
    left = np.floor(last * (np.dot([1, 3, 1], 1 / sizes) - first_two @ (1 / sizes[:2])) + 1e-9)
    q = -np.expm1(-reach * np.r_[np.eye(3), rng.dirichlet([0.5] * 3, 500)])[:, None]
    chances = stats.binom.pmf(first_two, sizes[:2], q[..., :2]).prod(axis=2)
    chances = (chances * stats.binom.cdf(left, last, q[..., 2])).sum(axis=1)
    assert 0.02 < chances.max() <= 0.1


@pytest.mark.parametrize("to_failure", [False, True])
@pytest.mark.parametrize("structure", [rk.series(*"abcde"), BRIDGE])
def test_coverage_by_simulation_with_fixed_hours_or_articles_run_to_failure(structure, to_failure):
    units, rng, runs = units_of(structure), np.random.default_rng(2), 25
    hazards, expected = np.array([0.2, 0.2, 0.01, 0.02, 0.01]), np.array([3, 2, 1, 1, 1])

    def campaign():
        if to_failure:
            return results(expected, rng.gamma(expected) / hazards, False)
        return results(rng.poisson(expected), expected / hazards, False)

    true = unreliability(units, hazards)
    misses = sum(classical_bound(units, campaign(), 0.8) < true for _ in range(runs))
    assert misses <= 0.2 * runs


def test_failures_scattered_over_many_pairs_do_not_sink_the_bound():
    names = [chr(0x100 + i) for i in range(60)]
    structure = rk.series(*(rk.parallel(*names[i : i + 2]) for i in range(0, 60, 2)))
    assert 0.93 < lower(structure, [2] * 60, [100] * 60) < 1 - 30 * 0.02**2


def test_the_weakest_units_are_named():
    units = units_of(rk.series(*"abc"))
    assert weakest_units(units, results([0, 0, 0], [30, 10, 20]), 0.9).tolist() == [1]
    untested = units_of(rk.series(*"abc"), a=1.0, c=1.0)
    assert weakest_units(untested, results([1], [10]), 0.9).tolist() == [0, 2]

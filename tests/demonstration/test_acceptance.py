import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from reliabkit import ApproximationWarning
from reliabkit.demonstration import (
    fixed_duration,
    fixed_duration_from,
    operating_characteristic,
    sequential,
    sequential_from,
)

pytestmark = pytest.mark.filterwarnings("error")


def risks(producer, consumer=None):
    return {"producer_risk": producer, "consumer_risk": consumer or producer}


def test_published_and_shortest_fixed_plans(root):
    rows = list(pd.read_csv(root / "data/fixed_duration_plans.csv").itertuples())
    assert len(rows) == 9
    for row in rows:
        shortest = fixed_duration(row.d, **risks(row.nominal_producer, row.nominal_consumer))
        plan = shortest
        if row.plan != "shortest":
            plan = fixed_duration_from(row.d, duration=row.duration, accept=row.accept)
        assert shortest.accept == row.accept
        assert shortest.duration <= plan.duration == approx(row.duration, rel=1e-12)
        assert plan.producer_risk == approx(row.computed_producer, rel=1e-9)
        assert plan.consumer_risk == approx(row.computed_consumer, rel=1e-9)


@pytest.mark.parametrize("ratio", [1.2, 2, 7, 1000])
@pytest.mark.parametrize(
    "asked", [(0.1, 0.1), (0.3, 0.01), (1e-9, 0.2), (1e-20, 1e-20), (0.6, 0.6)]
)
def test_no_shorter_fixed_plan_keeps_both_risks(ratio, asked):
    plan = fixed_duration(ratio, **risks(*asked))
    assert plan.producer_risk <= asked[0]
    assert plan.consumer_risk <= asked[1]
    counts, shorter = np.arange(2 * plan.accept + 5), plan.duration * (1 - 1e-9)
    enough = stats.chi2.isf(asked[1], 2 * counts + 2) / 2
    assert not ((enough <= shorter) & (stats.poisson.sf(counts, enough / ratio) <= asked[0])).any()


@pytest.mark.parametrize("number", [3, 4, 5, 6])
def test_published_sequential_plans(published_sequential, number):
    plan, row = published_sequential[number]
    found = 100 * plan.producer_risk, 100 * plan.consumer_risk
    assert found == approx((row.computed_producer_pct, row.computed_consumer_pct), abs=6e-4)
    times = plan.expected_time(row.d), plan.expected_time(1)
    assert times == approx((row.computed_ET_at_upper, row.computed_ET_at_lower), abs=6e-4)
    assert (plan.duration, plan.max_failures) == (row.max_time, row.reject_failures)


@pytest.mark.parametrize("mtbf", [1e-200, 0.01, 0.7, 1, 2, 40, 1e200])
@pytest.mark.parametrize(("duration", "accept"), [(2.3, 0), (20, 14), (2100, 2000)])
def test_a_fixed_plan_as_a_table_gives_the_closed_forms(mtbf, duration, accept):
    fixed = fixed_duration_from(2, duration=duration, accept=accept)
    table = sequential_from(
        2, accept=[duration] * (accept + 1) + [None], reject=[None] * (accept + 1) + [duration]
    )
    assert table.pass_probability(mtbf) == approx(fixed.pass_probability(mtbf), rel=1e-9, abs=1e-90)
    assert table.expected_time(mtbf) == approx(fixed.expected_time(mtbf), rel=1e-9, abs=0)
    assert table.producer_risk == approx(fixed.producer_risk, rel=1e-9, abs=1e-90)


@pytest.mark.parametrize("ratio", [1.2, 1.5, 2, 3, 10, 1e3])
def test_true_risks_stay_within_those_asked_and_use_them(ratio):
    for asked in itertools.product([1e-6, 0.05, 0.2, 0.45], repeat=2):
        plan, fixed = sequential(ratio, **risks(*asked)), fixed_duration(ratio, **risks(*asked))
        assert 0.99 * asked[1] < plan.consumer_risk <= asked[1]
        assert plan.producer_risk <= asked[0]
        assert plan.producer_risk > 0.99 * asked[0] or plan.max_failures == 1
        assert plan.expected_time(ratio) < 1.001 * fixed.expected_time(ratio)


@pytest.mark.parametrize("seed", range(30))
def test_any_truncation_keeps_the_risks(seed):
    rng = np.random.default_rng(seed)
    ratio, asked = 1 + 10 ** rng.uniform(-0.4, 1.5), 10 ** rng.uniform(-4, -0.31, 2)
    most = fixed_duration(ratio, **risks(*asked)).accept + 1 + int(rng.choice([0, 0, 1, 500]))
    plan = sequential(ratio, max_failures=most, **risks(*asked))
    again = sequential_from(ratio, **plan.to_frame())
    assert plan.max_failures <= most
    assert again.producer_risk <= asked[0]
    assert again.consumer_risk <= asked[1]


@pytest.mark.parametrize(("ratio", "risk"), [(1.2, 0.05), (1.5, 1e-15), (2, 0.01), (20, 1e-6)])
def test_matrix_powers_equal_single_steps(ratio, risk):
    fast = sequential(ratio, max_failures=2000, **risks(risk))
    # Moved by next to nothing, the boundaries no longer repeat, so each step is taken singly.
    table = fast.to_frame()
    jitter = 1e-13 * fast.duration * np.random.default_rng(0).uniform(-1, 1, table.shape)
    slow = sequential_from(ratio, **(table + jitter * (table < fast.duration)))
    assert fast._crossing._repeats and not slow._crossing._repeats
    assert fast.producer_risk == approx(slow.producer_risk, rel=1e-9, abs=0)
    assert fast.consumer_risk == approx(slow.consumer_risk, rel=1e-9, abs=0)
    between = fast._outcome(ratio**0.5)
    assert between == approx(slow._outcome(ratio**0.5), rel=1e-9)
    assert between.accepted + between.rejected == approx(1, rel=1e-9)


def test_tiny_risks_obey_walds_identity():
    """Acceptance never overshoots its line, so there the likelihood ratio is known exactly."""
    plan = sequential(1.5, max_failures=5000, **risks(1e-12))
    odds = math.exp(-plan.accept_times[0] * (1 - 1 / 1.5))
    assert plan.consumer_risk == approx(odds * (1 - plan.producer_risk), rel=1e-8, abs=0)


@pytest.mark.parametrize("make", [fixed_duration, sequential])
@pytest.mark.parametrize("mtbf", [1, 1.4, 2])
def test_decisions_on_simulated_logs_match_the_exact_curve(make, mtbf):
    plan = make(2, **risks(0.1, 0.2))
    logs = np.random.default_rng(6).exponential(50 * mtbf, (2000, 20)).cumsum(axis=1)
    decisions = [plan.decide(log.tolist(), lower_mtbf=50) for log in logs]
    (exact,) = operating_characteristic(plan, [mtbf]).itertuples()
    assert {decision.verdict for decision in decisions} == {"accept", "reject"}
    for drawn, value in [
        ([decision.verdict == "accept" for decision in decisions], exact.pass_probability),
        ([decision.hours / 50 for decision in decisions], exact.expected_time),
    ]:
        assert np.mean(drawn) == approx(value, abs=3.5 * stats.sem(drawn))


def test_walds_own_lines_warn_that_they_exceed_the_risks():
    with pytest.warns(ApproximationWarning, match="11.91%"):
        plan = sequential(2, method="wald", **risks(0.1))
    assert plan.accept_times[:2] == approx((2 * math.log(9), 2 * math.log(18)))
    assert plan.reject_times[4] == approx(2 * math.log(16 / 9))
    assert (plan.max_failures, plan.duration) == (15, approx(stats.chi2.ppf(0.1, 30)))


@pytest.mark.parametrize(
    ("log", "hours", "expected"),
    [
        ([], None, ("continue", 0, 0, 280)),
        ([], 279, ("continue", 279, 0, 280)),
        ([], 280, ("accept", 280, 0, None)),
        ([280], None, ("continue", 280, 1, 418)),
        ([100], 418, ("accept", 418, 1, None)),
        ([300, 301, 302, 303, 304], None, ("accept", 280, 0, None)),
        ([10, 70], 5000, ("reject", 70, 2, None)),
        ([10, 71], None, ("continue", 71, 2, 558)),
        ([0, 0, 0], None, ("reject", 0, 2, None)),
        ([200, 400, 500, 600, 800, 900, 950], 974, ("accept", 974, 7, None)),
        ([200, 400, 500, 600, 800, 900, 950, 974], 974, ("reject", 974, 8, None)),
    ],
)
def test_decisions_by_the_published_table(published_sequential, log, hours, expected):
    found = published_sequential[4][0].decide(log, lower_mtbf=100, hours=hours)
    assert (found.verdict, found.hours, found.failures, found.accept_at) == approx(expected)
    assert ("Not counted" in repr(found)) == (len(log) > found.failures)


def test_rows_that_no_test_reaches_are_dropped():
    plan = sequential_from(2, accept=[1, 3, 4, None], reject=[None, 2, 2.5, 4])
    assert (plan.max_failures, plan.duration) == (1, 1)
    assert plan.consumer_risk == approx(math.exp(-1))


def test_a_plan_is_a_value():
    plan = sequential(1.5, **risks(0.1))
    assert pickle.loads(pickle.dumps(plan)) == plan == sequential(1.5, **risks(0.1))
    assert len(repr(plan).splitlines()) < 35

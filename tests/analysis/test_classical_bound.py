"""The classical bound of a study: which evidence it takes, and what it says of the rest."""

import math

import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk

NEED = {"reliability": 0.85, "time": 100}
ONE_FAILURE = stats.chi2.ppf(0.9, 4) / 2


def classical(structure, parts, **options):
    return rk.assess(rk.Study(structure, parts, NEED, **options), bound="classical")


def passes(demands, failures=0, **keys):
    return {"demands": demands, "failures": failures, **keys}


def test_the_reference_values():
    found = classical(rk.series(*"abc"), {"a": passes(30), "b": passes(10), "c": passes(20)})
    assert (found.lower, found.limiting, found.met) == (approx(0.7943282), ("b",), False)
    assert "held down by b" in found.summary
    pair = classical(rk.parallel(*"ab"), {"a": passes(10), "b": passes(10)})
    assert pair.lower == approx(0.9881736)
    parts = {"a": passes(35), "b": passes(100, 3), "c": passes(60, 1)}
    assert 0.8693937 < classical(rk.series(*"abc"), parts).lower < 0.887


@pytest.mark.parametrize(
    "prior",
    [
        {"rate": 1e-6, "alpha": 500},
        {"rate": 1e-3, "error_factor": 3},
        {"rate": stats.gamma(2, scale=1e-4)},
        {"weibull_shape": 1, "scale": 1e5, "alpha": 50},
        {"mtbf": 1e4, "alpha": 3, "acceleration": [1, 5]},
    ],
)
def test_no_prior_counts_as_data_even_after_saving(tmp_path, prior):
    study = rk.Study("a", {"a": prior}, NEED)
    first = rk.update(study, [("a", 700, True)], bound="classical")
    saved = rk.load(rk.save(first.study, tmp_path / "saved.toml"))
    second = rk.update(saved, [("a", 2300, False)], bound="classical")
    assert first.assessment.lower == approx(math.exp(-ONE_FAILURE / 7))
    assert second.assessment.lower == approx(math.exp(-ONE_FAILURE / 30))
    assert (first.verdict, first.plan, second.verdict) == ("not-met", None, "met")


def test_ageing_counts_each_article_and_a_range_counts_where_it_shows_least():
    def lower(shape, rows):
        study = rk.Study("a", {"a": {"weibull_shape": shape, "scale": 900, "alpha": 2}}, NEED)
        return rk.update(study, [("a", h, False) for h in rows], bound="classical").assessment.lower

    assert lower(2, [300, 400]) == approx(0.1 ** (1 / 25))
    assert lower([1.5, 3], [400]) == approx(0.1 ** (1 / 8))
    assert lower([1.5, 3], [50]) == approx(0.1**8)
    # Sixteen short articles and a long one show least at a shape of 2, inside the range.
    assert lower([1, 3], [50] * 16 + [200]) == approx(0.1 ** (1 / 8))


def test_a_part_with_no_data_counts_as_failed_unless_it_is_known():
    guess = {"rate": 1e-9, "alpha": 100}
    found = classical(rk.series("a", "b"), {"a": passes(50), "b": guess})
    assert (found.lower, found.limiting) == (0, ("b",))
    assert "for want of data: b" in found.notes[0]
    beside = classical(rk.parallel("a", "b"), {"a": passes(50), "b": guess})
    assert beside.lower == approx(0.1 ** (1 / 50))
    known = classical(rk.series("a", "b"), {"a": passes(50), "b": {"probability": 0.01}})
    assert (known.lower, known.upper) == approx((0.99 * 0.1 ** (1 / 50), 0.99))
    assert "declared values" in known.notes[0]


def test_hours_and_demands_mix():
    found = classical(rk.series("a", "b"), {"a": passes(50), "b": {"failures": 0, "hours": 2000}})
    assert (found.lower, found.limiting) == (approx(0.1 ** (1 / 20)), ("b",))


def test_shared_units_and_their_common_cause():
    q, pair = stats.beta.ppf(0.9, 2, 39), rk.parallel("x", "y")
    assert classical(pair, {"a": passes(40, 1, units=["x", "y"])}).lower == approx(1 - q**2)
    exact = (1 - 0.1 * q) * (1 - (0.9 * q) ** 2)
    found = classical(pair, {"a": passes(40, 1, units=["x", "y"], common_cause=0.1)})
    assert exact - 1e-3 < found.lower <= exact


def test_trials_of_assemblies_are_left_out_by_name():
    parts = {"a": passes(30), "b": passes(30)}
    found = classical(rk.series("a", "b"), parts, assemblies={"system": passes(12, 2)})
    assert found.lower == approx(0.1 ** (1 / 30))
    assert "leaves out: system (2 failures in 12)" in found.notes[0]


def test_what_it_cannot_do_is_refused():
    parts = {"a": passes(30), "b": passes(30)}
    study = rk.Study(rk.series("a", "b"), parts, NEED)
    with pytest.raises(rk.InputError, match="needs a coherent structure"):
        classical(rk.gate("xor", "a", "b"), parts)
    with pytest.raises(rk.InputError, match="with assess or update"):
        rk.plan(study, bound="classical")
    with pytest.raises(rk.InputError, match="with assess or update"):
        rk.validate(study, {"a": 3}, bound="classical")
    with pytest.raises(rk.InputError, match="threshold"):
        rk.update(study, [("a", None, False)], bound="classical", threshold=0.9)

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

import reliabkit as rk
from reliabkit.analysis.posterior.system import system_of
from tests import oracles


def test_case_study(thesis):
    result = rk.assess(thesis)
    assert result.exact
    assert (result.nominal, result.mean, result.variance) == pytest.approx(
        (0.8592486629, 0.8607341902, 1.499752082e-3), rel=1e-9
    )
    assert result.lower == pytest.approx(0.8094, abs=1e-4)
    assert rk.assess(thesis, bound="delta").lower == pytest.approx(0.80878, abs=5e-6)
    assert rk.assess(thesis, bound="moments").lower == pytest.approx(0.80931, abs=5e-6)


def test_the_thesis_bound_says_what_it_really_holds(thesis):
    result = rk.assess(thesis, bound="thesis")
    assert (result.lower, result.upper) == pytest.approx((0.8266018, 0.8918955), abs=5e-8)
    assert result.achieved_confidence == pytest.approx(0.82, abs=0.005)
    assert "holds less confidence" in repr(result).replace("\n", " ")


@pytest.mark.parametrize("seed", range(15))
def test_matches_enumeration(seed):
    study = oracles.random_study(seed, 2 + seed % 4, repeats=seed % 3)
    for bound in ("moments", "delta", "thesis"):
        expected = oracles.lower_bound(study, [0] * len(study.components), bound)
        assert rk.assess(study, bound=bound).lower == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("rate", [1e-6, 1e-10, 1e-13, 1e-16])
def test_rare_failures_keep_their_digits(thesis, rate):
    study = thesis.changed({f"c{i}.rate": i * rate for i in range(1, 5)})
    with localcontext(prec=90):
        first, second = (
            [(1 + k * 10_000 * Decimal(c.rate) / Decimal(c.alpha)) ** -Decimal(c.alpha) for c in cs]
            for k, cs in ((1, study.components.values()), (2, study.components.values()))
        )
        both = (1 - first[2]) * (1 - first[3])
        both_squared = (1 - 2 * first[2] + second[2]) * (1 - 2 * first[3] + second[3])
        mean = first[0] * first[1] * (1 - both)
        variance = second[0] * second[1] * (1 - 2 * both + both_squared) - mean**2
        expected = float(1 - mean), float(variance)
    found = rk.importance(study).attrs["unreliability"], rk.assess(study).variance
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("structure", [rk.parallel, rk.series])
@pytest.mark.parametrize("confidence", [0.8, 0.9, 0.99])
def test_default_bound_holds_its_confidence_with_weak_priors(structure, confidence):
    need = {"reliability": 0.5, "time": 1e4, "confidence": confidence}
    study = rk.Study(structure(*"abc"), {n: {"rate": 2e-5, "alpha": 0.5} for n in "abc"}, need)
    working = np.exp(-1e4 * np.random.default_rng(1).gamma(0.5, 4e-5, (3, 400_000)))
    truth = working.prod(0) if structure is rk.series else 1 - (1 - working).prod(0)
    for bound in ("posterior", "moments", "delta"):
        result = rk.assess(study, bound=bound)
        assert result.achieved_confidence == pytest.approx(np.mean(truth >= result.lower), abs=3e-3)
    assert np.mean(truth >= rk.assess(study).lower) == pytest.approx(confidence, abs=3e-3)


def test_shared_rate_is_correlated():
    keys = {"rate": 5e-5, "alpha": 2}
    study = rk.Study(rk.parallel("a", "b"), {"pump": {**keys, "units": ["a", "b"]}})
    shared = rk.assess(study, time=1e4)
    assert (shared.mean, shared.variance) == pytest.approx((0.835556, 0.0235022), abs=1e-5)
    assert not shared.exact
    assert 0 < shared.mean_se < 1e-4
    quick = system_of(study, 1e4).moments()
    assert (quick.working[0], quick.variance[0]) == pytest.approx((0.835556, 0.0235022), abs=5e-7)
    apart = rk.assess(rk.Study(rk.parallel("a", "b"), {"a": keys, "b": keys}), time=1e4)
    assert (apart.mean, apart.variance) == pytest.approx((0.8704, 0.0102458), abs=5e-8)


def test_samples_follow_the_closed_form():
    study = rk.Study("a", {"a": {"alpha": 0.7, "beta": 1e5}})
    rates = -np.log(rk.sample_reliability(study, time=1e4, draws=4096)) / 1e4
    assert stats.kstest(rates, stats.gamma(0.7, scale=1e-5).cdf).statistic < 5e-4


def test_high_reliability_is_never_shown_as_one():
    result = rk.assess(rk.Study("a", {"a": {"probability": 4e-7}}))
    assert result.lower == result.nominal == 1 - 4e-7
    assert "0.9999996" in result.summary
    assert "1.000" not in repr(result) + result._repr_html_()


def test_bad_options_show_the_choices(thesis):
    with pytest.raises(
        rk.InputError, match="posterior, moments, delta, thesis, classical, not 'detla'"
    ):
        rk.assess(thesis, bound="detla")
    with pytest.raises(rk.InputError, match="no time is given"):
        rk.assess(rk.Study("a", {"a": {"rate": 1e-6}}))

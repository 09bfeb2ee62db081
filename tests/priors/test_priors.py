import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import reliabkit as rk
from reliabkit.model.component import prior_of
from reliabkit.model.priors.conjugate import Gamma
from reliabkit.model.priors.expectations import rate_moments
from reliabkit.model.priors.numerical import Density, Numerical

SIGMA = math.log(5) / stats.norm.ppf(0.95)
LAWS = {
    "uniform": ({"rate_min": 1e-6, "rate_max": 3e-5}, stats.uniform(1e-6, 29e-6)),
    "lognormal": (
        {"rate": 1e-5, "error_factor": 5},
        stats.lognorm(SIGMA, scale=1e-5 * math.exp(-(SIGMA**2) / 2)),
    ),
    "normal": ({"rate": 1e-5, "sd": 8e-6}, stats.truncnorm(-1.25, np.inf, 1e-5, 8e-6)),
    "jeffreys": ({"failures": 2, "hours": 3e5}, stats.gamma(2.5, scale=1 / 3e5)),
    "mtbf": ({"mtbf": 1e5, "alpha": 3}, stats.gamma(3, scale=1e-5 / 3)),
}


@pytest.mark.parametrize("kind", LAWS)
def test_prior_matches_scipy(kind):
    keys, law = LAWS[kind]
    prior = prior_of(rk.Component(**keys))
    assert (prior.mean, prior.variance) == pytest.approx(law.stats(), rel=1e-8, abs=0)
    result = rk.assess(rk.Study("a", {"a": keys}), time=1e4)
    assert result.lower == pytest.approx(math.exp(-1e4 * law.ppf(0.9)), abs=2e-5)


@pytest.mark.parametrize("kind", LAWS)
def test_posterior_matches_adaptive_quadrature(kind):
    keys, law = LAWS[kind]
    rows = [("a", 4e4, True), ("a", 9e4, True), ("a", 2e5, False)]
    result = rk.assess(rk.Study("a", {"a": keys}).updated(rows), time=1e4)

    def integral(power):
        def density(x):
            return law.pdf(x * 1e-5) * x**2 * math.exp(-x * (3.3 + 0.1 * power))

        return integrate.quad(density, 0, 30, points=[0.1, 1, 3], epsrel=1e-11)[0]

    mean, second = integral(1) / integral(0), integral(2) / integral(0)
    assert (result.mean, result.variance) == pytest.approx((mean, second - mean**2), rel=1e-7)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 3, 1e5])
@pytest.mark.parametrize("data", [(0, 0), (0, 1e7), (40, 1e5)])
def test_conjugate_and_quadrature_updates_agree_on_a_gamma(alpha, data):
    exact = Gamma(alpha, alpha * 1e5).updated(*data)
    numerical = Numerical(Density(), alpha, alpha * 1e5).updated(*data)
    assert numerical.mean == pytest.approx(exact.mean, rel=1e-7, abs=0)
    assert numerical.variance == pytest.approx(exact.variance, rel=1e-6, abs=0)


def test_weibull_update_counts_hours_to_the_power_of_the_shape():
    study = rk.Study("a", {"a": {"weibull_shape": 2, "scale": 1000, "alpha": 3}})
    after = study.updated([("a", 500, True), ("a", 2000, False)])
    beta = 3 + 0.5**2 + 2**2
    assert rk.assess(after, time=300).mean == pytest.approx((beta / (beta + 0.3**2)) ** 4)


def test_percentiles_match_nist_8_2_5():
    prior = rk.gamma_from_percentiles(mtbf={0.5: 600, 0.05: 250})
    assert (round(prior.alpha, 3), round(prior.beta, 1)) == (2.863, 1522.5)


@pytest.mark.parametrize("ratio", [1.01, 3, 1e6])
def test_rate_percentiles_are_met(ratio):
    prior = rk.gamma_from_percentiles(rate={0.95: ratio * 1e-7, 0.05: 1e-7})
    levels = special.gammainc(prior.alpha, prior.beta * np.array([1e-7, ratio * 1e-7]))
    assert levels == pytest.approx([0.05, 0.95])


def test_fleet_matches_the_ten_pumps(root):
    pumps = pd.read_csv(root / "data/ten_pumps.csv")
    prior = rk.gamma_from_fleet(pumps.failures, 1000 * pumps.thousand_hours)
    assert (round(prior.alpha, 4), round(prior.beta)) == (0.8223, 1259)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.gamma_from_percentiles(rate={0.05: 2e-6, 0.95: 1e-6}), "higher level"),
        (lambda: rk.gamma_from_percentiles(rate={0.5: 1e-6}), "two percentiles"),
        (lambda: rk.gamma_from_fleet([0, 0], [10, 20]), "no failure"),
        (lambda: rk.gamma_from_fleet([2, 2, 2], [10, 10, 10]), "failures = 6 and hours = 30"),
        (lambda: rk.gamma_from_fleet([1, 2], [10]), "not 2 and 1"),
    ],
)
def test_bad_elicitation_is_refused(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()


@pytest.mark.parametrize("kind", LAWS)
@pytest.mark.parametrize("failures", [0, 3, 200])
def test_many_campaigns_are_interpolated_to_five_digits(kind, failures):
    prior = prior_of(rk.Component(**LAWS[kind][0]))
    exposure = (failures + 1) * np.append(0, np.geomspace(1e2, 1e8, 150))
    found = rate_moments(prior, np.full(exposure.size, float(failures)), exposure)
    one_by_one = [prior.updated(failures, each) for each in exposure]
    expected = np.array([(each.mean, each.variance) for each in one_by_one]).T
    assert found == pytest.approx(expected, rel=2e-5, abs=0)

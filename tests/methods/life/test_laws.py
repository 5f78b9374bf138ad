import math

import numpy as np
import pytest
from scipy import integrate, stats

from apps.methods import InputError
from apps.methods.life import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull

each_law = pytest.mark.parametrize(
    ("life", "peer"),
    [
        (Weibull(shape=2.5, scale=100), stats.weibull_min(2.5, scale=100)),
        (Weibull(shape=0.7, scale=100), stats.weibull_min(0.7, scale=100)),
        (Gamma(shape=3.2, scale=30), stats.gamma(3.2, scale=30)),
        (Lognormal(mu=4.2, sigma=0.6), stats.lognorm(0.6, scale=math.exp(4.2))),
        (Normal(mean=60, sd=50), stats.truncnorm(-1.2, np.inf, loc=60, scale=50)),
        (Exponential(rate=0.01), stats.expon(scale=100)),
        (Uniform(low=20, high=300), stats.uniform(20, 280)),
    ],
)
AGES = np.array([0.5, 10, 50, 100, 250])


@each_law
def test_functions_of_age_agree_with_scipy(life, peer):
    assert life.survival(AGES) == pytest.approx(peer.sf(AGES), rel=1e-10)
    assert life.failure_probability(AGES) == pytest.approx(peer.cdf(AGES), rel=1e-9, abs=0)
    assert life.density(AGES) == pytest.approx(peer.pdf(AGES), rel=1e-10)
    assert life.hazard(AGES) == pytest.approx(peer.pdf(AGES) / peer.sf(AGES), rel=1e-10)
    assert life.quantile([0.001, 0.1, 0.9]) == pytest.approx(peer.ppf([0.001, 0.1, 0.9]), rel=1e-10)
    assert life.mean_life() == pytest.approx(peer.mean(), rel=1e-10)


@each_law
def test_partial_mean_is_the_integral_of_age_times_density(life, peer):
    for age in (50, 250):
        expected = integrate.quad(lambda x: x * peer.pdf(x), peer.support()[0], age)[0]
        assert life.partial_mean(age) == pytest.approx(expected, rel=1e-8)


@each_law
def test_nothing_has_failed_at_age_zero_and_everything_in_the_end(life, peer):
    assert life.survival([0, 1e30]).tolist() == [1, 0]
    assert life.partial_mean([0, 1e30]) == pytest.approx([0, peer.mean()])


def test_tiny_failure_probabilities_keep_their_digits():
    assert Weibull(shape=2, scale=1).failure_probability(1e-10) == pytest.approx(1e-20, rel=1e-12, abs=0)
    normal = Normal(mean=1, sd=1)
    expected = 1e-15 * stats.norm.pdf(1) / stats.norm.cdf(1)
    assert normal.failure_probability(1e-15) == pytest.approx(expected, rel=1e-9, abs=0)
    assert normal.quantile(expected) == pytest.approx(1e-15, rel=1e-9, abs=0)


def test_gamma_survival_is_exact_where_it_underflows():
    # With shape 2, R(t) = (1 + t) exp(-t).
    assert Gamma(shape=2, scale=1).log_survival(2000) == pytest.approx(math.log(2001) - 2000, rel=1e-13)


@pytest.mark.parametrize(
    ("law", "parameters", "field"),
    [
        (Weibull, {"shape": 0, "scale": 1}, "shape"),
        (Gamma, {"shape": 1, "scale": math.inf}, "scale"),
        (Lognormal, {"mu": math.nan, "sigma": 1}, "mu"),
        (Normal, {"mean": 5, "sd": -1}, "sd"),
        (Exponential, {"rate": 0}, "rate"),
        (Uniform, {"low": 5, "high": 5}, "high"),
    ],
)
def test_a_bad_parameter_is_named(law, parameters, field):
    with pytest.raises(InputError) as error:
        law(**parameters)
    assert error.value.field == field

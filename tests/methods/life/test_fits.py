import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from apps.methods import InputError
from apps.methods.life import fit_exponential, fit_gamma, fit_lives, fit_lognormal, fit_weibull
from tests.methods.samples import LIFE_TABLES, life_table, quick, records, simulated
from tests.reference import reference
from tests.support import hard_case

CASES = reference("interval")["extra_cases"]
DROP = stats.chi2.ppf(0.95, 1) / 2


def plain_loglik(law, first, scale, data):
    """The log-likelihood straight from its definition, with SciPy's distributions."""
    ages, failed = data["ages"], data["failed"]
    return (
        law.logpdf(ages[failed], first, scale=scale).sum()
        + law.logsf(ages[~failed], first, scale=scale).sum()
        - law.logsf(data["entries"], first, scale=scale).sum()
    )


def assert_matches(fits, expected):
    for family in ("weibull", "lognormal", "gamma"):
        fit = getattr(fits, family)
        assert vars(fit.life) == pytest.approx(
            {key: expected[family][key] for key in vars(fit.life)}, rel=1e-5
        )
        assert (fit.loglik, fit.aic) == pytest.approx(
            (expected[family]["loglik"], expected[family]["aic"]), abs=1e-6
        )
    weibull = expected["weibull"]
    assert (fits.weibull.b10, fits.weibull.mean) == pytest.approx((weibull["b10"], weibull["mean"]), rel=1e-7)
    assert fits.weibull_bounds.shape == pytest.approx(weibull["shape_profile95"], rel=1e-6)


@pytest.mark.parametrize("name", LIFE_TABLES)
def test_public_life_tables_give_their_expected_fits(name):
    columns, expected = life_table(name)
    assert_matches(fit_lives(**columns), expected)


def test_few_failures_among_many_survivors_do_not_overflow():
    data, answer = hard_case("few-failures-many-survivors")
    (survivors,) = data["survivors"]
    counts = [1] * len(data["failures"]) + [survivors["count"]]
    assert_matches(fit_lives(**records(data["failures"], [survivors["time"]]), counts=counts), answer)


def test_only_the_exponential_exists_when_the_only_failure_is_the_longest_life():
    data, answer = hard_case("only-failure-is-the-longest-life")
    fits = fit_lives(**records(data["failures"], data["survivors"]))
    assert (fits.weibull, fits.weibull_bounds, fits.lognormal, fits.gamma) == (None, None, None, None)
    assert fits.exponential.mean == pytest.approx(answer["exponential_mean"])


@pytest.mark.parametrize("case", CASES["weibull_fits"])
def test_weibull_matches_the_reference_samples(case):
    fit = fit_weibull(**records(case["failures"], case["suspensions"]))
    expected = case["shape"], case["scale"], case["log_likelihood"]
    assert (fit.life.shape, fit.life.scale, fit.loglik) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("case", CASES["weibull_no_estimate"])
@pytest.mark.parametrize("fit", [fit_weibull, fit_lognormal, fit_gamma])
def test_no_estimate_is_none(fit, case):
    assert fit(**records(case["failures"], case["suspensions"])) is None


def test_no_estimate_when_all_enter_late_and_fail_early():
    # The hazard falls faster than 1 / age, which none of these families can do.
    fits = fit_lives(**records([101, 102, 104], [5000, 9000]), entries=[100] * 5)
    assert (fits.weibull, fits.lognormal, fits.gamma) == (None, None, None)
    assert "watched from new" in fits.no_estimate


@pytest.mark.parametrize("late", [0, 0.5, 1])
def test_fits_match_a_general_optimiser_on_the_plain_likelihood(late):
    data = simulated(3, late=late)
    fits = fit_lives(**data)
    for fit, law, ours in (
        (fits.weibull, stats.weibull_min, (fits.weibull.life.shape, fits.weibull.life.scale)),
        (fits.gamma, stats.gamma, (fits.gamma.life.shape, fits.gamma.life.scale)),
        (fits.lognormal, stats.lognorm, (fits.lognormal.life.sigma, math.exp(fits.lognormal.life.mu))),
    ):
        found = optimize.minimize(
            lambda logs, law=law: -plain_loglik(law, *np.exp(logs), data),
            [0, 6.5],
            method="Nelder-Mead",
            options={"xatol": 1e-7, "fatol": 1e-10},
        )
        assert ours == pytest.approx(np.exp(found.x), rel=1e-5)
        assert fit.loglik == pytest.approx(-found.fun, abs=1e-8)
    assert fits.exponential.loglik == pytest.approx(plain_loglik(stats.gamma, 1, fits.exponential.mean, data))


@pytest.mark.parametrize(("lives", "late"), [(5, 0), (40, 0), (40, 0.5), (60, 1)])
def test_the_plain_profile_likelihood_drops_by_the_95_percent_amount_at_each_bound(lives, late):
    data = simulated(5, lives=lives, late=late)
    fits = fit_lives(**data)

    def drop(parameters, low, high):
        found = optimize.minimize_scalar(
            lambda free: -plain_loglik(stats.weibull_min, *parameters(math.exp(free)), data),
            bounds=(low, high),
        )
        return fits.weibull.loglik + found.fun

    bounds = fits.weibull_bounds
    drops = [drop(lambda scale, at=at: (at, scale), 4, 10) for at in bounds.shape]
    drops += [drop(lambda shape, at=at: (shape, at), -2, 3) for at in bounds.scale]
    drops += [
        drop(lambda shape, at=at: (shape, at * (-math.log(0.9)) ** (-1 / shape)), -2, 3) for at in bounds.b10
    ]
    assert drops == pytest.approx([DROP] * 6, abs=1e-5)


def test_a_side_that_the_data_leave_open_is_none():
    bounds = fit_lives(**records([520, 600, 700], [800]), entries=[500] * 4).weibull_bounds
    assert (bounds.shape[0], bounds.scale[0], bounds.b10[0]) == (None, None, None)
    assert None not in (bounds.shape[1], bounds.scale[1], bounds.b10[1])


def test_a_fixed_shape_fits_only_the_scale_and_keeps_the_bounds_of_the_data():
    data = simulated(1)
    fits = fit_lives(**data, fixed_shape=2)
    assert fits.weibull.life.scale == pytest.approx(
        math.sqrt((data["ages"] ** 2).sum() / data["failed"].sum())
    )
    assert fits.weibull.aic == pytest.approx(2 - 2 * fits.weibull.loglik)
    assert fits.weibull_bounds.shape == fit_lives(**data).weibull_bounds.shape
    drops = [
        fits.weibull.loglik - plain_loglik(stats.weibull_min, 2, at, data) for at in fits.weibull_bounds.scale
    ]
    assert drops == pytest.approx([DROP, DROP])


def test_a_weibull_of_shape_one_is_the_exponential():
    data = simulated(2, late=0.5)
    assert fit_weibull(**data, fixed_shape=1).mean == pytest.approx(fit_exponential(**data).mean)


@quick
@given(seed=st.integers(0, 999), power=st.integers(-6, 12), late=st.sampled_from([0, 0.5]))
def test_the_unit_changes_only_the_scale(seed, power, late):
    data, unit = simulated(seed, lives=15, late=late), 10.0**power
    plain = fit_lives(**data)
    scaled = fit_lives(ages=data["ages"] * unit, failed=data["failed"], entries=data["entries"] * unit)
    for family in ("weibull", "lognormal", "gamma", "exponential"):
        one, other = getattr(plain, family), getattr(scaled, family)
        assert (other.b10 / unit, other.mean / unit) == pytest.approx((one.b10, one.mean), rel=1e-5)
        assert other.loglik + plain.failures * math.log(unit) == pytest.approx(one.loglik, abs=1e-7)
    assert scaled.weibull_bounds.shape == pytest.approx(plain.weibull_bounds.shape)


@quick
@given(seed=st.integers(0, 999), counts=st.lists(st.integers(1, 30), min_size=12, max_size=12))
def test_a_count_is_the_same_as_repeating_the_row(seed, counts):
    data = simulated(seed, lives=12, late=0.4)
    grouped = fit_lives(**data, counts=counts)
    repeated = fit_lives(**{name: np.repeat(column, counts) for name, column in data.items()})
    assert (grouped.failures, grouped.suspensions) == (repeated.failures, repeated.suspensions)
    assert [fit.loglik for fit in grouped.ranked] == pytest.approx([fit.loglik for fit in repeated.ranked])
    assert grouped.weibull_bounds.b10 == pytest.approx(repeated.weibull_bounds.b10)


def test_a_long_sample_recovers_its_law():
    life = fit_weibull(**simulated(0, lives=50_000)).life
    assert (life.shape, life.scale) == pytest.approx((2.5, 1000), rel=0.02)


def test_the_callers_arrays_are_left_alone():
    data = simulated(0, late=0.5)
    fit_lives(**data)
    assert all((data[name] == column).all() for name, column in simulated(0, late=0.5).items())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ages": [5, -1, 7]}, "ages: must be finite and above 0, got -1 at index 1"),
        ({"ages": [5, 6, math.nan]}, "ages: must be finite and above 0, got nan at index 2"),
        ({"ages": [5, 6, 1e40]}, "ages: must be from 1e-30 to 1e+30, got 1e+40 at index 2"),
        ({"ages": ["5", "6", "7"]}, "ages: must hold only numbers"),
        ({"ages": [[5, 6], [7]]}, "ages: must be a flat list"),
        ({"failed": [1, 2, 0]}, "failed: must be true or false (1 or 0), got 2 at index 1"),
        ({"failed": [True]}, "failed: must have one value for each of the 3 ages, got 1"),
        ({"entries": [0, 6, 0]}, "entries: must be 0 or more, and below the row's age, got 6 at index 1"),
        (
            {"counts": [1, 1.5, 1]},
            "counts: must be a whole number from 1 to 1,000,000,000, got 1.5 at index 1",
        ),
        ({"fixed_shape": 0}, "fixed_shape: must be from 0.01 to 1000, got 0"),
    ],
)
def test_bad_input_names_the_field_and_the_value(change, message):
    with pytest.raises(InputError) as error:
        fit_weibull(**{"ages": [5, 6, 7]} | change)
    assert str(error.value) == message

import numpy as np
import pytest
from scipy import stats

from apps.methods import InputError
from apps.methods.life import fit_weibull
from apps.methods.review.posterior import SHAPES, Lives, posterior
from apps.methods.review.priors import DEFAULT_PRIOR, PlantPriors, shape_range, stated_prior


def censored(seed, size, *, shape=2.5, scale=1000, at=900):
    ages = scale * np.random.default_rng(seed).weibull(shape, size)
    return {"ages": np.minimum(ages, at), "failed": ages < at}


def plain_means(prior, centre, *, ages, failed, entries, counts, last_good):
    """Of log(shape) and log(scale), from SciPy's densities on a dense rectangle."""
    shape, scale = np.meshgrid(np.geomspace(0.3, 12, 150), np.exp(centre + np.linspace(-5, 7, 500)))
    law = stats.weibull_min(shape, scale=scale)
    mass = np.interp(np.log(shape), np.log(SHAPES), np.log(prior.shape_density))
    mass += stats.t(4, centre, prior.scale_spread).logpdf(np.log(scale))
    for age, failure, entry, count, good in zip(ages, failed, entries, counts, last_good, strict=True):
        if good < age:
            own = law.logsf(good) + np.log(-np.expm1(law.logsf(age) - law.logsf(good)))
        else:
            own = -((age / scale) ** shape) + failure * np.log(shape / scale * (age / scale) ** (shape - 1))
        mass += count * (own + (entry / scale) ** shape)
    mass = np.exp(np.nan_to_num(mass - np.nanmax(mass), nan=-np.inf))
    return [(mass * np.log(values)).sum() / mass.sum() for values in (shape, scale)]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("failed", [[1, 1, 0, 1, 0, 1], [0, 1, 0, 0, 0, 0], [0] * 6])
def test_censoring_late_entry_counts_and_found_failures_match_a_plain_integral(failed):
    columns = {
        "ages": [120, 340, 400, 410, 500, 620],
        "failed": failed,
        "entries": [0, 100, 0, 0, 450, 200],
        "counts": [1, 2, 5, 1, 3, 1],
        "last_good": [120, 340, 400, 250 if failed[3] else 410, 500, 620],
    }
    lives = Lives(**columns)
    laws = posterior(lives, DEFAULT_PRIOR)
    expected = plain_means(DEFAULT_PRIOR, lives.own_centre(), **columns)
    assert np.log(laws.shapes).mean() == pytest.approx(expected[0], abs=0.02)
    assert np.log(laws.scales).mean() == pytest.approx(expected[1], abs=0.08 if not any(failed) else 0.03)


def test_many_lives_give_the_likelihood_s_own_answer_with_its_standard_error():
    columns = censored(1, 50_000, at=np.inf)
    laws, fit = posterior(Lives(**columns), DEFAULT_PRIOR), fit_weibull(**columns).life
    assert (laws.shapes.mean(), laws.scales.mean()) == pytest.approx((fit.shape, fit.scale), rel=5e-4)
    assert laws.shapes.std() == pytest.approx(0.78 * 2.5 / 50_000**0.5, rel=0.1)
    assert laws.prior_weight < 0.01


@pytest.mark.parametrize("factor", [1e-9, 24, 1e12])
def test_the_unit_of_age_changes_nothing(factor):
    columns = censored(2, 12)
    one = posterior(Lives(**columns), DEFAULT_PRIOR)
    other = posterior(Lives(**columns | {"ages": columns["ages"] * factor}), DEFAULT_PRIOR)
    assert other.scales / factor == pytest.approx(one.scales, rel=1e-6)


def test_a_thin_group_borrows_from_the_others_and_a_rich_one_does_not():
    donors = {seed: ("days", Lives(**censored(seed, 80, shape=3.5))) for seed in range(20)}
    plant = PlantPriors(donors)
    prior = plant.of("new", "days")
    thin = posterior(Lives(ages=[500, 300], failed=[1, 0]), prior)
    rich = posterior(Lives(**censored(30, 400, shape=0.9)), prior)
    assert (prior.source, prior.components, plant.of(3, "days").components) == ("plant", 20, 19)
    assert np.median(thin.shapes) > 2.8 and thin.prior_weight > 0.5
    assert np.median(rich.shapes) == pytest.approx(0.9, abs=0.12) and rich.prior_weight < 0.1
    assert plant.of("new", "hours").scale_centre is None


def test_the_planned_age_tells_of_the_scale_only_where_the_plant_shows_that():
    def slope(planned):
        scales = np.geomspace(100, 3000, 40)
        donors = {
            seed: (
                "days",
                Lives(**censored(seed, 60, scale=scale, at=np.inf), planned_age=planned(seed, scale)),
            )
            for seed, scale in enumerate(scales)
        }
        return PlantPriors(donors).of("new", "days").scale_line[1]

    assert slope(lambda seed, scale: scale / 2) > 0.9
    assert slope(lambda seed, scale: 100 + 300 * (seed % 2)) < 0.15


def test_a_few_components_lend_nothing():
    assert (
        PlantPriors({seed: ("days", Lives(**censored(seed, 80))) for seed in range(5)}).of(0, "days")
        == DEFAULT_PRIOR
    )
    assert PlantPriors({}).of(0, "days") == DEFAULT_PRIOR


def test_a_stated_prior_means_what_it_says():
    prior = stated_prior(DEFAULT_PRIOR, shape=(2, 4), scale=(800, 1600))
    laws = posterior(Lives(ages=[1], failed=[0]), prior)
    assert shape_range(prior) == pytest.approx((2, 4), rel=0.03)
    assert np.quantile(laws.scales, [0.05, 0.95]) == pytest.approx((800, 1600), rel=0.04)
    with pytest.raises(InputError, match="low to high"):
        stated_prior(DEFAULT_PRIOR, shape=(3, 2))

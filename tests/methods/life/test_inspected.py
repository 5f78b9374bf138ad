"""Failures found at an inspection. `inspected_peers.py` made the reference values."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from apps.kinds.fit import assess
from apps.methods import InputError
from apps.methods.life import fit_lives
from tests.support import ROOT

CASES = json.loads((ROOT / "tests" / "reference" / "inspected.json").read_text())


@pytest.mark.parametrize("case", CASES)
def test_fits_match_lifelines_and_surpyval(case):
    fits = fit_lives(**case["input"])
    assert len(case["peers"]) == 2
    for families in case["peers"].values():
        for family, parameters in families.items():
            assert vars(getattr(fits, family).life) == pytest.approx(parameters, rel=2e-4)


def plain_loglik(columns, shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    ages, failed, good, entries, counts = (np.array(column) for column in columns.values())
    chances = np.where(
        ~failed, law.sf(ages), np.where(good < ages, law.sf(good) - law.sf(ages), law.pdf(ages))
    )
    return (counts * np.log(chances / law.sf(entries))).sum()


def test_bounds_with_late_entry_and_counts_are_where_a_plain_likelihood_has_dropped():
    given = CASES[2]["input"]
    entries = [good / 2 if row % 3 == 0 else 0 for row, good in enumerate(given["last_good"])]
    columns = given | {"entries": entries, "counts": [1 + row % 2 for row in range(len(entries))]}
    fits = fit_lives(**columns)
    best, bounds = fits.weibull, fits.weibull_bounds
    assert plain_loglik(columns, best.life.shape, best.life.scale) == pytest.approx(best.loglik)

    def drop(loglik, low, high):
        found = optimize.minimize_scalar(lambda x: -loglik(x), bounds=(low, high), method="bounded")
        return best.loglik + found.fun

    for shape, scale, b10 in zip(bounds.shape, bounds.scale, bounds.b10, strict=True):
        drops = [
            drop(lambda x, shape=shape: plain_loglik(columns, shape, x), 500, 2000),
            drop(lambda x, scale=scale: plain_loglik(columns, x, scale), 0.7, 3),
            drop(lambda x, b10=b10: plain_loglik(columns, x, b10 / (-math.log(0.9)) ** (1 / x)), 0.7, 3),
        ]
        assert drops == pytest.approx([1.9207] * 3, abs=1e-3)


def test_narrow_intervals_give_the_fits_of_exact_ages():
    ages = np.array([410.0, 520, 610, 700, 760, 830])
    exact, found = fit_lives(ages=ages), fit_lives(ages=ages, last_good=ages - 1e-3)
    for family in ("weibull", "lognormal", "gamma", "exponential"):
        assert vars(getattr(found, family).life) == pytest.approx(vars(getattr(exact, family).life), rel=1e-4)


def test_intervals_that_share_an_age_give_no_estimate():
    fits = fit_lives(ages=[300, 400, 500], last_good=[0, 100, 250])
    assert (fits.weibull, fits.gamma) == (None, None)
    assert "one age" in fits.no_estimate


@pytest.mark.parametrize(("good", "failed"), [(11, True), (1, True), (5, False), (math.nan, True)])
def test_a_last_good_age_outside_the_life_is_refused(good, failed):
    with pytest.raises(InputError, match="last_good"):
        fit_lives(ages=[10], failed=[failed], entries=[2], last_good=[good])


ROW = st.tuples(
    st.sampled_from([1e-3, 1, 2, 30, 31, 1e5]), st.booleans(), *[st.sampled_from([0, 0.5, 0.999, 1])] * 2
)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(ROW, min_size=1, max_size=6))
def test_any_sample_gives_plain_json(rows):
    good = [age * share if failed else age for age, failed, share, _ in rows]
    entries = [low * row[3] / 2 for low, row in zip(good, rows, strict=True)]
    ages, failed = [row[0] for row in rows], [row[1] for row in rows]
    result = assess(
        ages=ages,
        failed=failed,
        entries=entries,
        last_good=good,
        cost_failure=5,
        cost_preventive=1,
        charts=True,
    )
    assert json.loads(json.dumps(result, allow_nan=False))["failures"] == sum(failed)

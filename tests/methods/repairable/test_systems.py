import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.life import fit_weibull
from apps.methods.repairable import System, fit_power_law, laplace_trend, mean_cumulative


@st.composite
def systems(draw):
    entry = draw(st.integers(0, 4))
    end = draw(st.integers(entry + 1, 9))
    return System(draw(st.lists(st.integers(entry + 1, end), max_size=4)), end, entry)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(systems(), min_size=2, max_size=5))
def test_the_mean_and_its_variance_match_a_plain_sum(fleet):
    curve = mean_cumulative(systems=fleet)
    mean, terms = 0, [0] * len(fleet)
    assert curve.ages.tolist() == sorted({age for system in fleet for age in system.failures})
    for age, found, error in zip(curve.ages, curve.means, curve.errors, strict=True):
        watched = {n: s.failures.count(age) for n, s in enumerate(fleet) if s.entry < age <= s.end}
        rise = sum(watched.values()) / len(watched)
        mean += rise
        for number, count in watched.items():
            terms[number] += (count - rise) / len(watched)
        assert (found, error**2) == pytest.approx((mean, sum(term**2 for term in terms)), abs=1e-9)


def test_one_system_has_the_closed_forms():
    ages = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
    fleet = [System(ages, 1500)]
    law, shape = fit_power_law(systems=fleet), 10 / sum(math.log(1500 / age) for age in ages)
    assert (law.shape, law.scale) == pytest.approx((shape, 1500 / 10 ** (1 / shape)), rel=1e-6)
    assert laplace_trend(systems=fleet).score == pytest.approx((np.mean(ages) / 1500 - 0.5) * math.sqrt(120))
    assert law.overhaul_age(cost_repair=1, cost_overhaul=5) is None


def test_a_fleet_gives_the_weibull_of_its_gaps_entered_late_and_the_cheapest_overhaul():
    generator = np.random.default_rng(1)
    fleet, rows = [], []
    for number in range(200):
        entry, end = 100 * (number % 3), 800 + 3 * number
        ages = [
            a for a in (500 * np.cumsum(generator.exponential(size=40)) ** 0.5).tolist() if entry < a < end
        ]
        fleet.append(System(ages, end, entry))
        rows += [(a, b, b < end) for a, b in zip([entry, *ages], [*ages, end], strict=True)]
    entries, ages, failed = zip(*rows, strict=True)
    law, twin = fit_power_law(systems=fleet), fit_weibull(ages=ages, failed=failed, entries=entries)
    assert (law.shape, law.scale, law.loglik) == pytest.approx(
        (*vars(twin.life).values(), twin.loglik), rel=1e-6
    )
    assert law.shape_bounds[0] < 2 < law.shape_bounds[1]
    costs = {"cost_repair": 1, "cost_overhaul": 4}
    best = law.overhaul_age(**costs)
    assert (law.shape - 1) * law.expected_failures(best) == pytest.approx(4)
    assert law.cost_rate(best, **costs) < min(law.cost_rate(best * side, **costs) for side in (0.99, 1.01))


@pytest.mark.parametrize("fleet", [[], [System([], 5)], [System([5, 5], 5)]])
def test_no_failure_before_the_end_gives_no_estimate(fleet):
    assert (fit_power_law(systems=fleet), laplace_trend(systems=fleet)) == (None, None)


@pytest.mark.parametrize("system", [System([6], 5), System([0], 5), System([], math.inf), System([], 2, 2)])
def test_ages_outside_the_observation_are_refused(system):
    with pytest.raises(InputError, match="systems"):
        mean_cumulative(systems=[system])

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.life import (
    AgeReplacement,
    Exponential,
    Gamma,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
    break_even_ratio,
)
from tests.methods.samples import life_table, quick
from tests.support import hard_case

WORN = Weibull(shape=2.5, scale=1000)
LAWS = [
    WORN,
    Weibull(shape=1.2, scale=1000),
    Weibull(shape=0.6, scale=1000),
    Gamma(shape=3, scale=300),
    Lognormal(mu=6.5, sigma=0.4),
    Lognormal(mu=6.5, sigma=1.0),
    Normal(mean=900, sd=500),
    Uniform(low=300, high=1500),
    Exponential(rate=0.001),
]


def cheapest(life, ratio):
    return AgeReplacement(life=life, cost_failure=ratio, cost_preventive=1).cheapest()


@pytest.mark.parametrize(
    "name", ["ball-bearings.csv", "bearing-cage.csv", "nist-weibull-example.csv", "power-transformers.csv"]
)
def test_public_tables_give_their_expected_cheapest_age(name):
    _, expected = life_table(name)
    life = Weibull(shape=expected["weibull"]["shape"], scale=expected["weibull"]["scale"])
    (row,) = [row for row in expected["weibull_age_replacement"] if row["continuous_discount_rate"] == 0]
    best = AgeReplacement(
        life=life, cost_failure=row["cost_failure"], cost_preventive=row["cost_preventive"]
    ).cheapest()
    assert (best.age, best.cost_rate) == pytest.approx(
        (row["optimal_age"], row["cost_per_unit_time"]), rel=1e-7
    )


def test_when_no_interval_pays_the_cost_is_that_of_running_to_failure():
    data, answer = hard_case("no-interval-pays")
    best = AgeReplacement(
        life=Weibull(shape=data["weibull_shape"], scale=data["weibull_scale"]),
        cost_failure=data["cost_failure"],
        cost_preventive=data["cost_preventive"],
    ).cheapest()
    assert (best.age, best.saving) == (None, 0)
    assert best.cost_rate == pytest.approx(answer["cost_per_unit_time"], rel=1e-9)


def test_the_range_ends_where_the_cost_is_five_percent_higher():
    policy = AgeReplacement(life=WORN, cost_failure=5, cost_preventive=1)
    best = policy.cheapest()
    assert (best.age, *best.age_range) == pytest.approx((493, 375, 649), abs=1)
    assert policy.cost_rate(best.age_range) == pytest.approx([1.05 * best.cost_rate] * 2)


def test_the_range_is_open_when_running_to_failure_is_nearly_as_cheap():
    assert cheapest(Weibull(shape=1.3, scale=1000), 4).age_range[1] is None


@quick
@given(
    life=st.sampled_from(LAWS),
    ratio=st.floats(0.5, 500),
    stoppages=st.sampled_from([(0, 0), (30, 0.5), (0, 0.5)]),
)
def test_no_age_on_a_fine_grid_is_cheaper(life, ratio, stoppages):
    policy = AgeReplacement(
        life=life,
        cost_failure=ratio,
        cost_preventive=1,
        time_failure=stoppages[0],
        time_preventive=stoppages[1],
    )
    lowest = min(policy.cost_rate(np.geomspace(1e-9, 1e6, 20_000)).min(), policy.run_to_failure_cost_rate())
    assert lowest * 0.998 <= policy.cheapest().cost_rate <= lowest * (1 + 1e-8)


def test_the_rates_match_a_simulation_of_cycles():
    lives = 1000 * np.random.default_rng(0).weibull(2.5, 400_000)
    failed = lives <= 600
    stopped = np.where(failed, 40, 5).sum()
    length = np.minimum(lives, 600).sum() + stopped
    policy = AgeReplacement(life=WORN, cost_failure=9, cost_preventive=2, time_failure=40, time_preventive=5)
    assert policy.cost_rate(600) == pytest.approx(np.where(failed, 9, 2).sum() / length, rel=0.005)
    assert policy.downtime_share(600) == pytest.approx(stopped / length, rel=0.005)


@pytest.mark.parametrize("ratio", [50, 1e25])
def test_a_dear_failure_is_avoided_at_the_end_of_the_failure_free_period(ratio):
    assert cheapest(Uniform(low=300, high=1500), ratio).age == pytest.approx(300)


def test_free_planned_work_has_no_cheapest_age():
    best = AgeReplacement(life=WORN, cost_failure=5, cost_preventive=0).cheapest()
    assert (best.age, best.shorter_is_cheaper) == (None, True)


@pytest.mark.parametrize("life", [life for life in LAWS if life.wears_out])
def test_the_saving_at_the_break_even_ratio_is_five_percent(life):
    assert cheapest(life, break_even_ratio(life=life)).saving == pytest.approx(0.05, abs=1e-6)


@pytest.mark.parametrize("shape", [0.5, 1, 1.001])
def test_there_is_no_break_even_ratio_without_wear_out(shape):
    assert break_even_ratio(life=Weibull(shape=shape, scale=10)) is None


@quick
@given(shape=st.floats(0.5, 30), more=st.floats(1, 3), ratio=st.floats(1, 1000))
def test_the_saving_rises_with_the_shape_whatever_the_scale(shape, more, ratio):
    # The verdict "run to failure" relies on this.
    low, high = Weibull(shape=shape, scale=1e5), Weibull(shape=shape * more, scale=1)
    assert cheapest(low, ratio).saving <= cheapest(high, ratio).saving + 1e-8


def test_a_negative_cost_is_refused():
    with pytest.raises(InputError, match="cost_failure: must be finite and 0 or more, got -1"):
        AgeReplacement(life=WORN, cost_failure=-1, cost_preventive=1)

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods.life import Weibull
from apps.methods.policies.exact import PolicyModel
from apps.methods.policies.setting import Setting
from apps.methods.review import forecast, ladder
from apps.methods.review.decision import Costs, Options, Policy, decide
from apps.methods.review.posterior import DRAWS, Lives, Posterior, posterior
from apps.methods.review.priors import DEFAULT_PRIOR, PlantPriors
from apps.methods.review.rates import long_run_rates
from tests.methods.review.plants import DAYS, simulated_plant


def known(shape, scale=1000.0):
    return Posterior(np.array([shape]), np.zeros(DRAWS, dtype=int), np.full(DRAWS, scale), 0.0)


def decided(shape, today, *, size=400, ratio=5, **policy):
    ages = 1000 * np.random.default_rng(1).weibull(shape, size)
    lives = Lives(ages=np.minimum(ages, today or np.inf), failed=ages < (today or np.inf))
    costs = Costs(failure=ratio, preventive=1)
    options = Options(posterior(lives, DEFAULT_PRIOR), Policy(interval=today, **policy), costs)
    return options.intervals, decide(options, lives)


@pytest.mark.parametrize("shape", [0.8, 1.0, 1.7, 2.5, 4.0, 6.0])
@pytest.mark.parametrize(("policy", "share"), [("age", 0), ("block", 0), ("skip", 0.25), ("skip", 0.7)])
def test_the_tables_agree_with_the_exact_model(shape, policy, share):
    intervals = np.array([30, 170, 493, 950, 1700, 4100.0])
    model = PolicyModel(life=Weibull(shape=shape, scale=1000), cost_failure=5, cost_preventive=1)
    exact = [model.rates(Setting(policy=policy, interval=t, skip_window=share * t)) for t in intervals]
    failures, pms = long_run_rates(known(shape), intervals, calendar=policy != "age", skip_share=share)
    assert failures[:, 0] == pytest.approx([rates.failures for rates in exact], rel=0.01)
    assert 5 * failures[:, 0] + pms[:, 0] == pytest.approx([rates.cost for rates in exact], rel=0.005)


def test_a_known_law_gives_the_textbook_optimum_and_its_flat_range():
    """At 5:1 the optimum is 493 days, and 375 to 649 cost within 5% of it."""
    options = Options(known(2.5), Policy(interval=None), Costs(failure=5, preventive=1, uncertainty=0))
    decision = decide(options, Lives(ages=[2000] * 9, failed=[1] * 9))
    assert (decision.verdict, options.intervals[decision.target], decision.near_best) == (
        "start",
        500,
        (400, 600),
    )


@pytest.mark.parametrize(
    ("shape", "today", "size", "verdict"),
    [
        (2.5, None, 400, "start"),
        (2.5, 1200, 400, "shorten"),
        (2.5, 500, 400, "keep"),
        (2.5, 200, 4000, "extend"),
        (0.9, 400, 400, "stop"),
        (0.9, None, 400, "keep"),
        (1.5, None, 3, "cannot-tell"),
    ],
)
def test_verdicts(shape, today, size, verdict):
    assert decided(shape, today, size=size)[1].verdict == verdict


def test_a_target_beyond_the_data_comes_with_a_step():
    intervals, decision = decided(0.9, 400)
    assert (intervals[decision.target], decision.beyond_data, intervals[decision.step]) == (
        math.inf,
        True,
        600,
    )


def test_a_fixed_calendar_is_judged_as_one():
    """It also replaces parts that are nearly new, so at 2:1 it does not pay where an age policy does."""
    assert decided(2.5, None, size=4000, ratio=2)[1].verdict == "start"
    assert decided(2.5, None, size=4000, ratio=2, calendar=True)[1].verdict == "keep"


def test_uncertain_costs_lower_the_odds():
    def odds(uncertainty):
        options = Options(
            known(2.5), Policy(interval=650), Costs(failure=5, preventive=1, uncertainty=uncertainty)
        )
        return options.odds(options.today)[options.place(500)]

    assert odds(0) > 0.99 > odds(0.5) > odds(2) > 0.5


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    shape=st.floats(0.6, 5),
    today=st.none() | st.floats(1, 3000),
    limit=st.floats(1, 3000),
    unit=st.sampled_from(["", "weeks", "months", "years"]),
    skip=st.sampled_from([None, 0, 0.3]),
)
def test_no_advice_passes_a_limit(shape, today, limit, unit, skip):
    window = (skip or 0) * (today or 0)
    policy = {"unit": unit, "limit": limit, "calendar": skip is not None, "skip_window": window}
    intervals, decision = decided(shape, today, size=30, **policy)
    for interval in (intervals[decision.target], intervals[decision.step], decision.near_best[1]):
        assert interval + Policy(interval=today, **policy).window_at(interval) <= limit * (1 + 1e-9)


def test_advice_is_a_whole_number_of_the_task_s_unit():
    intervals, decision = decided(2.5, 1095.75, unit="years")
    assert ladder.stated(intervals[decision.target], "years", "days") in [(n, "months") for n in (15, 16, 18)]
    assert ladder.stated(180, "months", "days") == (6, "months")
    assert ladder.stated(730.5, "years", "days") == (2, "years")
    assert ladder.stated(10, "weeks", "days") == (10, "days")
    assert ladder.stated(4000, "", "hours") == (4000, "hours")


def test_a_simulated_plant_gains_nearly_all_that_it_could():
    plant, samples = simulated_plant(7, tasks=150), []
    for task in plant:
        spans = [
            (end - start, failed)
            for history in task.histories
            for (start, _), (end, failed) in zip(history, [*history[1:], (DAYS, False)], strict=False)
            if end > start
        ]
        samples.append(Lives(ages=[span[0] for span in spans], failed=[span[1] for span in spans]))
    priors, costs = PlantPriors({at: ("days", lives) for at, lives in enumerate(samples)}), []
    for at, (task, lives) in enumerate(zip(plant, samples, strict=True)):
        prices = Costs(failure=task.cost_failure, preventive=task.cost_preventive)
        options = Options(posterior(lives, priors.of(at, "days")), Policy(interval=task.interval), prices)
        target = options.intervals[decide(options, lives).target]
        costs.append(
            (task.cost(task.interval), task.cost(target if target < math.inf else None), task.least_cost())
        )
    old, new, least = np.array(costs).T
    assert (old - new).sum() > 0.92 * (old - least).sum()
    assert (new > 1.02 * old).sum() < 0.05 * (new != old).sum()


def year(laws, policy, ages, since_pm=np.nan):
    ages, rng = np.array(ages, dtype=float), np.random.default_rng(1)
    counts = forecast.simulate_period(
        laws, policy, ages=ages, since_pm=ages * 0 + since_pm, span=365.25, rng=rng
    )
    return counts.failures.mean(), counts.pms.mean()


def test_the_forecast_starts_from_the_present_ages():
    for age in (0, 900):
        risk = 1 - math.exp((age / 1000) ** 4 - ((age + 365.25) / 1000) ** 4)
        assert year(known(4), Policy(interval=None), [age] * 100)[0] == pytest.approx(100 * risk, abs=0.5)
    assert year(known(4, 1e6), Policy(interval=300), [0, 250, 400]) == (0, 1 + 2 + 2)
    assert year(known(4, 1e6), Policy(interval=300, calendar=True, skip_window=100), [10], 250) == (0, 1)


@pytest.mark.parametrize("policy", [{}, {"calendar": True}, {"calendar": True, "skip_window": 150}])
@pytest.mark.parametrize("interval", [5, 500])
def test_parts_of_unknown_age_give_the_long_run_rates(policy, interval):
    rule = Policy(
        interval=interval, **policy | {"skip_window": policy.get("skip_window", 0) * interval / 500}
    )
    laws = known(2.0, 600)
    rates = long_run_rates(
        laws, np.array([float(interval)]), calendar=rule.calendar, skip_share=rule.skip_share
    )
    expected = [1000 * 365.25 * rate[0, 0] for rate in rates]
    assert year(laws, rule, [np.nan] * 1000) == pytest.approx(expected, rel=0.06)


def test_the_stock_is_the_poisson_quantile_and_grows_with_doubt():
    assert [forecast.stock_for(np.full(DRAWS, 2.0), level) for level in (0.5, 0.9, 0.95, 0.99)] == [
        2,
        4,
        5,
        6,
    ]
    assert forecast.stock_for(np.linspace(0, 4, DRAWS), 0.99) > 6
    assert forecast.stock_for(np.zeros(DRAWS), 0.99) == 0

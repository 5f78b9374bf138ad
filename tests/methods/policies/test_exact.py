import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.life import Exponential, Gamma, Lognormal, Uniform, Weibull
from apps.methods.policies import PolicyModel, Setting, best_skip_window, optimise
from apps.methods.policies.optima import best_within
from tests.methods.policies.cases import REFERENCE, TOLERANCES, model_of, rows_of
from tests.methods.samples import quick


@pytest.mark.parametrize("table", REFERENCE["tables"])
def test_every_cell_of_the_papers_tables(table):
    model, allowed = model_of(table), REFERENCE["tables"][table]
    assert len(rows_of(table)) == 30
    for row in rows_of(table):
        rates = model.rates(Setting("skip", row["pmi"], row["tx"]))
        assert rates.cost == pytest.approx(row["exact_cput"], rel=allowed["exact_cput_rel_tolerance"])
        assert [rates.failures * row["pmi"], rates.replacements * row["pmi"]] == pytest.approx(
            [row["exact_failures_per_interval"], row["exact_share_pm_done"]],
            abs=allowed["exact_rates_abs_tolerance"],
        )
        near = abs(rates.cost - row["printed_cput"]) <= TOLERANCES["printed_run_sds"] * row["run_sd"]
        assert near or row["row"] in allowed["printed_outlier_rows"]


@pytest.mark.parametrize("case", REFERENCE["optima"])
def test_the_optima_and_the_break_even(case):
    expected, model = REFERENCE["optima"][case], model_of(case)
    found = optimise(model=model)
    assert model.run_to_failure_cost_rate() == pytest.approx(expected["run_to_failure_cput"], rel=1e-6)
    for best, name in ((found.block, "type1"), (found.age, "type2"), (found.skip, "type3")):
        if (wanted := expected[name]) is None:
            assert best is None
            continue
        assert best.cost_rate == pytest.approx(wanted["cput"], rel=TOLERANCES["optimum_cput_rel"])
        assert best.setting.interval == pytest.approx(wanted["pmi"], rel=TOLERANCES["optimum_pmi_rel"])
        slack = TOLERANCES["optimum_tx_abs_over_pmi"] * wanted["pmi"]
        assert best.setting.skip_window == pytest.approx(wanted["tx"], abs=slack)
        assert not best.at_edge
    if (wanted := expected["break_even"]) is None:
        assert found.break_even_disruption is None
        return
    assert found.break_even_disruption == pytest.approx(wanted["disruption"], abs=wanted["abs_tolerance"])
    tied = optimise(model=model_of(case, disruption_cost=found.break_even_disruption)).age
    assert tied.cost_rate == pytest.approx(found.skip.cost_rate, rel=1e-8)
    assert tied.setting.interval == pytest.approx(wanted["type2_pmi"], rel=TOLERANCES["optimum_pmi_rel"])


@pytest.mark.parametrize(("interval", "share"), [(1e-6, 0.5), (3, 0), (3, 0.4), (3, 1), (60, 1), (1e20, 1)])
def test_a_constant_failure_rate_has_a_closed_form(interval, share):
    model = PolicyModel(life=Exponential(rate=0.5), cost_failure=1, cost_preventive=1)
    rates = model.rates(Setting("skip", interval, share * interval))
    assert rates.failures == pytest.approx(0.5, rel=5e-4)
    assert rates.replacements * interval == pytest.approx(math.exp(-0.5 * share * interval), abs=1e-4)


def test_the_plain_calendar_counts_the_renewal_function_of_a_gamma_life():
    model = PolicyModel(life=Gamma(shape=2, scale=1), cost_failure=1, cost_preventive=0)
    assert 3 * model.cost_rate(Setting("block", 3)) == pytest.approx(1.5 - (1 - math.exp(-6)) / 4, rel=2e-5)


@pytest.mark.parametrize(
    ("life", "cost_preventive"),
    [
        (Weibull(shape=0.5, scale=9), 0),
        (Weibull(shape=1, scale=9), 0),
        (Gamma(shape=0.7, scale=9), 0.01),
        (Lognormal(mu=0, sigma=3), 0.1),
        (Weibull(shape=30, scale=9), 1),
    ],
)
def test_no_pm_pays_without_wear_out_or_a_cheaper_pm(life, cost_preventive):
    found = optimise(model=PolicyModel(life=life, cost_failure=1, cost_preventive=cost_preventive))
    assert set(vars(found).values()) == {None}


def test_free_pm_puts_the_optimum_at_the_edge():
    found = optimise(model=PolicyModel(life=Weibull(shape=2, scale=1), cost_failure=1, cost_preventive=0))
    assert found.block.at_edge and found.age.at_edge and found.skip.at_edge


@settings(quick, max_examples=10)
@given(
    life=st.builds(Weibull, shape=st.floats(1.5, 12), scale=st.floats(1e-3, 1e6))
    | st.builds(Gamma, shape=st.floats(3, 30), scale=st.just(1))
    | st.builds(Lognormal, mu=st.floats(-3, 3), sigma=st.floats(0.1, 0.5)),
    ratio=st.floats(5, 100),
)
def test_the_policies_keep_their_order_and_no_setting_on_a_grid_is_cheaper(life, ratio):
    model = PolicyModel(life=life, cost_failure=ratio, cost_preventive=1)
    found = optimise(model=model)
    assert found.age.cost_rate <= found.skip.cost_rate * (1 + 2e-5)
    assert found.block is None or found.skip.cost_rate <= found.block.cost_rate
    intervals = found.skip.setting.interval * np.array([0.5, 0.9, 0.98, 1.02, 1.1, 2])
    rivals = [Setting("skip", each, each * share) for each in intervals for share in (0.2, 0.4, 0.6, 0.8)]
    assert found.skip.cost_rate <= min(map(model.cost_rate, rivals)) * (1 + 1e-5)


@pytest.mark.parametrize("interval", [3, 5, 7])
def test_the_best_window_beats_every_window_of_the_table(interval):
    best = best_skip_window(model=model_of("table1"), interval=interval)
    cells = [row["exact_cput"] for row in rows_of("table1") if row["pmi"] == interval]
    assert 0.99 * min(cells) < best.cost_rate <= min(cells) * (1 + 5e-5)


def test_no_window_is_advised_where_no_part_can_fail():
    model = PolicyModel(life=Uniform(low=2, high=8), cost_failure=10, cost_preventive=1)
    assert best_skip_window(model=model, interval=1.5).setting.skip_window == 0


@pytest.mark.parametrize(("case", "limit"), [("weibull_a", 300), ("weibull_a", 600), ("table4", 500)])
def test_a_limit_bounds_the_age_that_a_part_can_reach(case, limit):
    model = model_of(case)
    found = best_within(model=model, limit=limit)
    assert all(best.setting.oldest_age <= limit * (1 + 1e-12) for best in found.values())
    rivals = [Setting("skip", share * limit, (1 - share) * limit) for share in (0.5, 0.7, 0.8, 0.9, 1)]
    assert found["skip"].cost_rate <= min(map(model.cost_rate, rivals)) * (1 + 1e-4)


@pytest.mark.parametrize(
    ("field", "build"),
    [
        ("interval", lambda: Setting("block", math.nan)),
        ("skip_window", lambda: Setting("skip", 3, 4)),
        ("skip_window", lambda: Setting("age", 3, 1)),
        ("policy", lambda: Setting("calendar", 3)),
        ("disruption_cost", lambda: model_of("table1", disruption_cost=-1)),
        ("limit", lambda: best_skip_window(model=model_of("table1"), interval=5, limit=4)),
        ("life", lambda: PolicyModel(life=Lognormal(mu=0, sigma=90), cost_failure=1, cost_preventive=1)),
    ],
)
def test_bad_arguments_are_named(field, build):
    with pytest.raises(InputError) as error:
        build()
    assert error.value.field == field

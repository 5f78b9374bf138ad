import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.life import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull
from apps.methods.policies import PolicyModel, Setting, estimate, paired_test, replay, simulate
from apps.methods.policies.simulation import trace
from tests.methods.policies.cases import REFERENCE, TOLERANCES, model_of, rows_of
from tests.methods.policies.plain import plain_age, plain_calendar
from tests.methods.samples import quick

EXACTLY = TOLERANCES["replay_and_statistics_rel"]
laws = st.one_of(
    st.builds(Weibull, shape=st.floats(0.7, 8), scale=st.floats(0.01, 1e4)),
    st.builds(Gamma, shape=st.floats(0.7, 20), scale=st.floats(0.01, 1e4)),
    st.builds(Lognormal, mu=st.floats(-3, 8), sigma=st.floats(0.15, 1.2)),
    st.builds(Normal, mean=st.floats(1, 6), sd=st.floats(0.8, 3)),
    st.builds(Uniform, low=st.floats(0, 3), high=st.floats(5, 9)),
    st.builds(Exponential, rate=st.floats(1e-3, 10)),
)


def all_three(interval, window):
    return [Setting("block", interval), Setting("age", interval), Setting("skip", interval, window)]


def counts(tally, row):
    return tuple(each[row, 0] for each in (tally.failures, tally.replacements, tally.skipped, tally.time))


def run(life, chosen, events, replications, seed=1):
    generator = np.random.default_rng(seed)
    return simulate(life=life, settings=chosen, events=events, replications=replications, generator=generator)


@pytest.mark.parametrize("case", REFERENCE["replay"])
def test_the_worked_replays(case):
    tally = replay(lives=case["lives"], settings=all_three(case["pmi"], case["tx"]))
    for row, name in enumerate(("type1", "type2", "type3")):
        failures, done, _, time = found = counts(tally, row)
        assert found == tuple(case[name][key] for key in ("nof", "nop", "skipped", "time"))
        cost = (failures * case["emc"] + done * case["pmc"]) / time
        assert cost == pytest.approx(case[name]["cput"], rel=EXACTLY)


@quick
@given(
    lives=st.lists(st.integers(0, 14), min_size=1, max_size=30),
    repeats=st.sampled_from([1, 40]),
    interval=st.integers(1, 6),
    window=st.integers(0, 6),
)
def test_it_agrees_with_a_plain_loop_and_the_time_line_even_on_ties(lives, repeats, interval, window):
    lives, window = lives * repeats, min(window, interval)
    chosen = all_three(interval, window)
    tally = replay(lives=lives, settings=chosen)
    plain = (
        plain_calendar(lives, interval, 0),
        plain_age(lives, interval),
        plain_calendar(lives, interval, window),
    )
    for row, setting in enumerate(chosen):
        story = list(trace(setting, lives))
        seen = Counter(what for _, what in story)
        assert counts(tally, row) == plain[row] == (seen["failure"], seen["pm"], seen["skip"], story[-1][0])


@pytest.mark.parametrize("table", REFERENCE["tables"])
def test_the_papers_grids_simulate_to_their_exact_costs(table):
    model, rows = model_of(table), rows_of(table)
    tally = run(model.life, [Setting("skip", row["pmi"], row["tx"]) for row in rows], 10_000, 33)
    costs = (tally.failures * model.cost_failure + tally.replacements * model.cost_preventive) / tally.time
    for row, cost in zip(rows, costs, strict=True):
        slack = TOLERANCES["simulated_standard_errors"] * row["run_sd"] / math.sqrt(33)
        assert cost.mean() == pytest.approx(row["exact_cput"], abs=slack)


@quick
@given(life=laws, length=st.floats(0.3, 3), share=st.floats(0, 1), cost_preventive=st.floats(0.05, 1))
def test_simulation_and_exact_model_agree(life, length, share, cost_preventive):
    model = PolicyModel(life=life, cost_failure=1, cost_preventive=cost_preventive)
    chosen = all_three(interval := length * life.mean_life(), share * interval)
    tally = run(life, chosen, 3000, 40)
    costs = (tally.failures + tally.replacements * cost_preventive) / tally.time
    for setting, cost in zip(chosen, costs, strict=True):
        exact = model.cost_rate(setting)
        # A run of N events is biased by about 1/N.
        assert abs(cost.mean() - exact) <= 4.5 * cost.std(ddof=1) / math.sqrt(40) + 1e-3 * exact


@settings(quick, max_examples=12)
@given(life=laws)
def test_a_seed_gives_the_same_lives_whatever_else_is_on_the_grid(life):
    mean = life.mean_life()
    others = [Setting("block", mean * step / 50) for step in range(1, 100)]
    alone, crowded = (run(life, [Setting("skip", mean, mean / 2), *more], 600, 20) for more in ([], others))
    assert (alone.time[0] == crowded.time[0]).all()
    assert (run(life, [Setting("skip", mean, mean / 2)], 600, 20, seed=2).time != alone.time).any()


def test_an_endless_life_and_a_huge_interval_lose_nothing():
    assert counts(replay(lives=[math.inf, 1], settings=[Setting("skip", 2, 1)]), 0) == (1, 1, 0, 3)
    assert counts(replay(lives=[1, 2], settings=[Setting("block", 1e30)]), 0) == (2, 0, 0, 3)


@pytest.mark.parametrize("case", REFERENCE["t_interval"])
def test_the_confidence_interval(case):
    found = estimate(values=case["values"], alpha=case["alpha"])
    assert [found.mean, found.half_width] == pytest.approx([case["mean"], case["half_width"]], rel=EXACTLY)


@pytest.mark.parametrize("case", REFERENCE["paired_t"])
def test_the_paired_test(case):
    for wanted in case["tests"]:
        found = paired_test(
            baseline=case["type1"], rival=case["type3"], least_saving=wanted["d0"], alpha=case["alpha"]
        )
        assert [found.critical, found.statistic, found.p_value] == pytest.approx(
            [case["critical"], wanted["statistic"], wanted["p_value"]], rel=EXACTLY, abs=0
        )
        assert found.saving_shown is wanted["saving_shown"]


@pytest.mark.parametrize(("baseline", "rival"), [([3], [2]), ([1.1, 2.2, 3.3], [0.1, 1.2, 2.3])])
def test_without_spread_there_is_a_difference_but_no_test(baseline, rival):
    found = paired_test(baseline=baseline, rival=rival)
    assert found.saving.mean == pytest.approx(1)
    assert (found.statistic, found.p_value, found.saving_shown) == (None, None, None)


@pytest.mark.parametrize(
    ("field", "call"),
    [
        ("alpha", lambda: estimate(values=[1, 2], alpha=1)),
        ("values", lambda: estimate(values=[])),
        ("rival", lambda: paired_test(baseline=[1, 2], rival=[1])),
        ("lives", lambda: replay(lives=[1, math.nan], settings=all_three(1, 1))),
        ("events", lambda: run(Exponential(rate=1), all_three(1, 1), 0, 1)),
    ],
)
def test_bad_arguments_are_named(field, call):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.field == field

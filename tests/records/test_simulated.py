"""Simulated histories whose true shape is known, and a second, plain derivation."""

import json
import random
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps import records
from apps.records.cases import rank_cases
from tests.records.support import START, day, derive, order, simulated_renewals

NEW = {f"A{number}": records.AssetFacts(in_service=START) for number in range(300)}


def assessed(orders, **options):
    (group,) = (group for group in derive(*orders, **options).groups if group.lives)
    return records.assess_group(group, cost_failure=5, cost_preventive=1)


def test_planned_replacements_second_orders_and_small_parts_leave_the_true_law():
    generator, orders = random.Random(0), []
    for asset, _, when, kind in simulated_renewals(shape=2.5, assets=300, seed=1, planned_age=900):
        orders.append(order(when, kind, "changeout engine", asset))
        if generator.random() < 0.2:
            orders.append(order(when + generator.uniform(0, 6), kind, "replace eng - completed", asset))
        orders.append(order(generator.uniform(0, 5000), "failure", "replace engine dipstick", asset))
    result = assessed(orders, assets=NEW, until=day(5000))
    assert result["fits"]["weibull"]["shape"] == pytest.approx(2.5, rel=0.06)
    assert result["fits"]["weibull"]["scale"] == pytest.approx(1000, rel=0.04)
    assert result["advice"]["verdict"] == "replace"


def test_assets_whose_records_start_and_stop_apart_keep_their_wear_out():
    orders = []
    for asset, _, when, kind in simulated_renewals(shape=2.5, assets=300, seed=2, days=9000):
        if 0 < when - 13 * int(asset[1:]) < 4500:
            orders.append(order(when, kind, "replace engine", asset))
    for number in range(300):
        orders.append(order(13 * number + 4500, "other", "sweep yard", f"A{number}"))
    weibull = assessed(orders)["fits"]["weibull"]
    assert (weibull["shape"], weibull["scale"]) == pytest.approx((2.5, 1000), rel=0.07)


@pytest.mark.parametrize("shape", [1, 2.5])
def test_missing_sides_leave_the_shape_true_and_stretch_the_scale_by_a_known_factor(shape):
    generator = random.Random(3)
    orders = [
        order(when, kind, f"replace {'' if generator.random() < 0.2 else side} final drive", asset)
        for asset, side, when, kind in simulated_renewals(shape=shape, assets=300, seed=4, sides=("lh", "rh"))
    ]
    result = assessed(orders, assets=NEW, until=day(5000), merge_days=0)
    assert result["fits"]["weibull"]["shape"] == pytest.approx(shape, rel=0.05)
    assert result["fits"]["weibull"]["scale"] == pytest.approx(1000 * 0.8 ** (-1 / shape), rel=0.06)
    assert (result["advice"]["verdict"] == "replace") == (shape > 1)


@pytest.mark.parametrize(("shape", "verdict"), [(1, "run-to-failure"), (2, "replace")])
def test_the_merge_window_does_not_manufacture_advice_to_replace(shape, verdict):
    renewals = simulated_renewals(shape=shape, assets=10, seed=5, scale=40, days=2000)
    result = assessed([order(when, kind, "replace engine", asset) for asset, _, when, kind in renewals])
    # No life is shorter than the window, so the plain lives would look worn either way.
    assert result["fits"]["weibull"]["shape"] == pytest.approx(shape, rel=0.08)
    assert result["advice"]["verdict"] == verdict
    assert (
        float(result["notes"][-1].rpartition(" ")[2].rstrip(".")) > 1.03 * result["fits"]["weibull"]["shape"]
    )


def test_wear_out_that_rests_on_the_merge_window_is_withheld():
    days = [0, 9, 18, 28, 40, 55, 75, 102, 140]
    result = assessed([order(when, "failure", "replace engine") for when in days])
    assert result["fits"]["weibull"]["shape_bounds"][0] > 1
    assert (result["advice"]["verdict"], result["advice"]["age"]) == ("cannot-tell", None)
    assert "merging" in result["advice"]["reason"]


def plain_lives(rows, merge_days):
    lives = []
    for asset in {row[0] for row in rows}:
        end = max(row[2] for row in rows if row[0] == asset)
        for side in ("left", "right"):
            events = []
            for _, _, when, kind, verb in sorted(
                (row for row in rows if row[0] == asset and row[1] in (side, "both")), key=lambda row: row[2]
            ):
                if not events or when - events[-1][0] > merge_days:
                    events.append([when, False, False])
                events[-1][1] |= kind == "failure"
                events[-1][2] |= verb == "replace"
            ends = [(when, failed) for when, failed, renewed in events if renewed] + [(end, False)]
            for (start, _), (stop, failed) in pairwise(ends):
                if stop > start:
                    lives.append((asset, side, stop - start, failed))
    return sorted(lives)


ROW = st.tuples(
    st.sampled_from("AB"),
    st.sampled_from(["left", "right", "both"]),
    st.integers(0, 60),
    st.sampled_from(records.MEANINGS),
    st.sampled_from(["replace", "repair"]),
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(ROW, min_size=1, max_size=16, unique=True), st.integers(0, 9))
def test_lives_match_a_plain_derivation(rows, merge_days):
    orders = [
        order(when, kind, f"{verb} {side} final drive", asset, cost=1)
        for asset, side, when, kind, verb in rows
    ]
    history = derive(*orders, merge_days=merge_days)
    lives = sorted((life.asset, life.position, life.age, life.failed) for life in history.groups[0].lives)
    assert lives == plain_lives(rows, merge_days)
    assert sum(event.cost for event in history.events) == len(rows)
    assert derive(*reversed(orders), merge_days=merge_days).events == history.events


WORK = st.tuples(
    st.sampled_from("ABC"),
    st.integers(0, 400),
    st.sampled_from(["failure", "failure", "failure", "preventive", "inspection"]),
    st.sampled_from(["replace engine", "replace engine", "repair engine", "engine failed test, replaced"]),
    st.sampled_from(["", "wear", "leak"]),
)
READING = st.tuples(st.sampled_from("AB"), st.integers(0, 400), st.sampled_from([0, 0, 0, 0, -300, 5000]))


@settings(derandomize=True, deadline=None, max_examples=20)
@given(
    st.lists(WORK, min_size=20, max_size=70, unique=True),
    st.lists(READING, max_size=12),
    st.sampled_from([None, 0]),
)
def test_any_history_gives_plain_json_and_cases_on_every_clock(rows, read, merge_days):
    orders = [order(when, kind, text, asset, mode=mode, cost=9) for asset, when, kind, text, mode in rows]
    history = derive(*orders, merge_days=merge_days, assets={"A": records.AssetFacts(in_service=START)})
    readings = [
        records.MeterReading(a, "hours", day(when), max(8 * when + slip, 0)) for a, when, slip in read
    ]
    for group in records.on_meters(history.groups, records.meters_of(readings)):
        result = records.assess_group(group, cost_failure=5, cost_preventive=1, charts=True)
        assert json.loads(json.dumps(result, allow_nan=False))["clock"] == group.clock
        effects = [case.effect for case in rank_cases(group, history.events, (5, 1))]
        assert effects == sorted(effects, reverse=True)

from dataclasses import replace
from decimal import Decimal

import pytest

from apps import records
from apps.records import AssetFacts, Correction
from tests.records.support import day, derive, group, order, spans

ENGINE = "replace engine"


def warned(history, words):
    return any(words in warning for warning in history.warnings)


def test_the_first_span_is_omitted_and_the_last_runs_to_the_assets_own_last_order():
    history = derive(
        order(100, text=ENGINE),
        order(400, text=ENGINE),
        order(500, "preventive", ENGINE),
        order(550, "other", ENGINE),
        order(580, text="paint shed"),
        order(3000, text="paint shed", asset="B"),
    )
    engine = group(history, "Engine")
    assert spans(engine) == [
        ("", 30, "running"),
        ("", 50, "other"),
        ("", 100, "preventive"),
        ("", 300, "failure"),
    ]
    assert (engine.omitted, engine.failures_by_asset, history.unmatched) == (1, {"A": 1}, 2)
    assert [(life.opened_by, life.closed_by) for life in engine.lives] == [(1, 2), (2, 3), (3, 4), (4, None)]
    assert warned(history, "own last order") and warned(history, "pooled")


def test_retirement_and_a_stated_date_end_the_observation():
    orders = [order(0, text=ENGINE), order(0, text=ENGINE, asset="B"), order(300, text=ENGINE)]
    history = derive(*orders, assets={"A": AssetFacts(retired=day(200).date())}, until=day(900).date())
    assert spans(group(history, "Engine")) == [("", 200, "retired"), ("", 900, "running")]
    assert history.readings[2].reason == "after-end"


def test_an_order_later_on_the_last_day_still_counts():
    history = derive(order(0, text=ENGINE), order(50.5, text=ENGINE), until=day(50).date())
    assert spans(group(history, "Engine")) == [("", 50.5, "failure")]


def test_a_future_order_makes_no_event_and_stretches_nothing():
    history = derive(
        order(0, text=ENGINE), order(90, text=ENGINE), order(900, text=ENGINE), today=day(100).date()
    )
    assert spans(group(history, "Engine")) == [("", 90, "failure")]
    assert warned(history, "future")


def test_a_stray_late_date_is_pointed_out():
    history = derive(*(order(number, text=ENGINE) for number in (0, 30, 60, 90, 120, 3700)))
    assert warned(history, "stretches the observation of A")


def test_an_in_service_date_tells_the_age_only_within_the_records():
    assets = {
        "old": AssetFacts(in_service=day(-3000)),
        "new": AssetFacts(in_service=day(100)),
        "quiet": AssetFacts(in_service=day(200), observed_until=day(500)),
        "unlike": AssetFacts("Truck", in_service=day(200), observed_until=day(500)),
    }
    history = derive(order(0, text=ENGINE, asset="old"), order(500, text=ENGINE, asset="new"), assets=assets)
    lives = [(life.asset, life.age, life.failed) for life in group(history, "Engine").lives]
    assert lives == [("new", 400, True), ("quiet", 300, False)]


def test_a_life_begun_before_failures_were_recorded_enters_late():
    orders = [order(0, "preventive", ENGINE), order(40, "preventive", ENGINE), order(300, text=ENGINE)]
    (life,) = group(derive(*orders, assets={"A": AssetFacts(observed_from=day(100))}), "Engine").lives
    assert (life.entry, life.age) == (60, 260)


def test_orders_within_the_window_of_the_first_merge_and_failure_outranks():
    orders = [
        order(0, text="engine seized", cost=1),
        order(7, "preventive", ENGINE, cost=2),
        order(8, "preventive", "check engine"),
    ]
    first, second = derive(*orders).events
    assert (first.kind, first.renewed, first.cost, first.date) == ("failure", True, 3, day(0))
    assert second.orders == (orders[2].key,)
    assert len(derive(*orders, merge_days=0).events) == 3


def test_a_component_column_merges_only_the_same_day():
    history = derive(*(order(number, component="Seal") for number in (0.1, 0.9, 2)))
    assert [reading.events for reading in history.readings] == [(1,), (1,), (2,)]


def test_a_broken_small_part_does_not_make_a_planned_change_a_failure():
    history = derive(order(0, text="replace engine doohickey"), order(1, "preventive", ENGINE))
    assert [(event.kind, event.renewed) for event in history.events] == [
        ("failure", False),
        ("preventive", True),
    ]
    assert any('"doohickey"' in note for note in group(history, "Engine").notes)


def test_a_repair_is_counted_but_ends_no_life():
    engine = group(
        derive(order(0, text=ENGINE), order(50, text="repair engine"), order(90, text=ENGINE)), "Engine"
    )
    assert (spans(engine), engine.repairs) == ([("", 90, "failure")], 1)


def test_both_renews_two_positions_and_shares_its_cost():
    history = derive(
        order(0, text="replace both boom cylinders", cost="0.05"),
        order(100, text="replace lh boom cylinder"),
        order(250, text="replace boom cylinders LH&RH"),
    )
    assert spans(history.groups[0]) == [
        ("left", 100, "failure"),
        ("left", 150, "failure"),
        ("right", 250, "failure"),
    ]
    assert sum(event.cost for event in history.events) == Decimal("0.05")


def test_a_missing_side_suspends_both_and_never_makes_a_third():
    texts = {0: "both", 100: "", 200: "lh", 300: "lh", 400: "rh"}
    (found,) = derive(*(order(n, text=f"replace {side} final drive") for n, side in texts.items())).groups
    assert spans(found) == [
        ("left", 100, "failure"),
        ("left", 100, "running"),
        ("left", 100, "side-unknown"),
        ("right", 100, "side-unknown"),
    ]
    assert (found.unplaced, found.cannot_fit) == (1, "")


@pytest.mark.parametrize("sides", [("", "lh"), ("lh", "")])
def test_an_order_with_no_side_joins_its_neighbour_that_has_one(sides):
    (event,) = derive(*(order(n, text=f"replace {side} final drive") for n, side in enumerate(sides))).events
    assert event.position == "left"


def test_too_many_missing_sides_mean_cannot_tell():
    sides = ["lh", "lh", "", "rh", "rh", ""]
    (found,) = derive(
        *(order(100 * n, text=f"replace {side} final drive") for n, side in enumerate(sides))
    ).groups
    result = records.assess_group(found, cost_failure=5, cost_preventive=1)
    assert (result["fits"]["weibull"], result["advice"]["verdict"]) == (None, "cannot-tell")
    assert "2 of 6" in result["advice"]["reason"]


def test_several_like_parts_get_a_rate_and_no_fit():
    (teeth,) = derive(*(order(n * 36.525, text="replace bucket tooth") for n in range(11))).groups
    result = records.assess_group(teeth, cost_failure=5, cost_preventive=1, charts=True)
    assert (teeth.lives, result["yearly_rate"], result["failures"]) == ((), pytest.approx(11), 11)
    assert (set(result["fits"].values()), result["advice"]["verdict"]) == ({None}, "cannot-tell")


def test_a_stated_quantity_outranks_the_rules():
    sided = [order(0, text="replace lh final drive"), order(90, text="replace final drive")]
    assert spans(derive(*sided, quantities={("", "final DRIVE"): 1}).groups[0]) == [("", 90, "failure")]
    plain = [order(0, component="Seal"), order(90, component="Seal")]
    assert "several" in derive(*plain, quantities={("", "Seal"): 4}).groups[0].cannot_fit


def test_a_position_column_keeps_like_parts_apart():
    places = {0: "1", 10: "2", 100: "1", 300: "2"}
    (found,) = derive(*(order(n, component="Tyre", position=place) for n, place in places.items())).groups
    assert spans(found) == [("1", 100, "failure"), ("1", 200, "running"), ("2", 290, "failure")]


def test_spellings_that_differ_in_case_or_spacing_are_one():
    history = derive(
        order(0, asset="P 1", asset_class="Feed pump", component="Wear ring"),
        order(9, asset="p1", asset_class="FEED  PUMP", component="wearring"),
    )
    assert [(found.name, found.failures) for found in history.groups] == [("Feed pump / Wear ring", 1)]


def test_each_order_that_makes_no_event_says_why():
    orders = [
        replace(order(0, text=ENGINE), repeat=True),
        order(20, text=ENGINE, status="REL DLFL"),
        order(40, "PM01", ENGINE),
        order(60, "", ENGINE),
        order(80, text="sweep yard", cost=4),
        order(99, text=ENGINE),
    ]
    history = derive(*orders, corrections={orders[-1].key: Correction(excluded=True)})
    reasons = ["repeat", "cancelled", "unknown-type", "no-type", "unmatched", "excluded"]
    assert [reading.reason for reading in history.readings] == reasons
    assert (history.events, history.unmatched_cost) == ((), 4)


def test_a_correction_outranks_the_text():
    wrong = order(0, text="sweep yard")
    fix = Correction(component="Final drive", position="RH", kind="preventive", renewed=True)
    (event,) = derive(wrong, corrections={wrong.key: fix}).events
    assert (event.component, event.position, event.kind, event.renewed) == (
        "Final drive",
        "right",
        "preventive",
        True,
    )


def test_an_inspection_of_a_named_component_renews_nothing():
    assert not derive(order(0, "Inspection", component="Seal")).events[0].renewed


def test_orders_with_no_component_or_text_are_about_the_whole_asset():
    history = derive(order(0), order(70), order(80, "other"), order(70, "preventive", asset="B"))
    assert spans(group(history, records.WHOLE_ASSET)) == [("", 10, "running"), ("", 70, "failure")]


def worn_engines():
    ages = (300, 340, 280, 390, 330, 360, 310)
    return [order(sum(ages[:n]), text="replace engine") for n in range(len(ages) + 1)]


def test_an_asset_with_no_orders_counts_only_once_its_end_is_stated():
    assets = {"Spare": records.AssetFacts(in_service=day(0))}
    history = derive(*worn_engines(), assets=assets)
    assert {life.asset for life in group(history, "Engine").lives} == {"A"}
    assert any("no stated end of observation: Spare." in warning for warning in history.warnings)
    engine = group(derive(*worn_engines(), assets=assets, until=day(2400)), "Engine")
    assert [life.age for life in engine.lives if life.asset == "Spare"] == [2400]
    assert any("no order at all: Spare." in caution for caution in engine.cautions)


def test_one_described_order_leaves_the_whole_assets_other_orders_as_they_were():
    bare = [order(number) for number in (0, 100, 250)]
    assert group(derive(*bare, order(400, component="Whole asset")), "Whole asset").failures == 3
    history = derive(*bare, order(400, text="replace engine"))
    assert (group(history, "Whole asset").failures, group(history, "Engine").renewals) == (2, 1)


@pytest.mark.parametrize(("untyped", "verdict"), [(1, "replace"), (4, "cannot-tell")])
def test_many_replacements_of_unknown_type_withhold_the_age(untyped, verdict):
    unknown = [order(150 + 300 * n, "ZB", "replace engine") for n in range(untyped)]
    engine = group(derive(*worn_engines(), *unknown), "Engine")
    assert records.assess_group(engine, cost_failure=5, cost_preventive=1)["advice"]["verdict"] == verdict

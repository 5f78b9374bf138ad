from datetime import datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apps.equipment.models import Asset
from apps.equipment.services import delete_asset, ensure_assets, save_asset
from apps.history.intake import jobs, services
from apps.history.intake.models import Import, Order, ReadyLife
from apps.history.intake.selectors import current_orders, pipeline_orders, ready_lives, type_meanings
from apps.runs.models import Run
from apps.tables import write_xlsx
from apps.web.problems import Conflict
from tests.history.intake.support import CODED, FIRST, HEADER, LIVES, SECOND, costs, counts, load, start
from tests.support import hard_case


def test_the_hard_case_of_the_same_file_twice(plant):
    given, answer = hard_case("same-file-twice")
    load(plant, given["csv"])
    second = load(plant, given["csv"])
    assert answer["second_import"].items() <= second.summary.items()
    assert (len(costs(plant)), sum(costs(plant).values())) == (answer["events"], answer["cost_total"])
    assert current_orders(plant).filter(type_word="failure").count() == answer["failures"]


def test_an_overlapping_file_adds_what_is_new_and_a_version_of_what_changed(plant):
    load(plant, FIRST)
    second = load(plant, SECOND)
    assert counts(second) == (1, 1, 1, 0)
    assert [Decimal(second.summary[f"cost_{n}"]) for n in ("added", "changed", "already_present")] == [
        70,
        350,
        40.5,
    ]
    assert costs(plant) == {"1": 100, "2": 40.5, "3": 350, "4": 70}
    assert Order.objects.filter(number="3").count() == 2
    assert [row.line for row in Order.objects.get(number="2").rows.order_by("source_id")] == [3, 2]


def test_a_workbook_holds_the_same_orders_as_its_csv(plant):
    load(plant, FIRST)
    rows = [[1, "K-1", datetime(2022, 1, 10), "failure", "replace belt", 100.0]]
    assert counts(load(plant, write_xlsx({"Orders": (HEADER.strip().split(","), rows)}))) == (0, 0, 1, 0)


def test_plants_do_not_share_orders(plant, other_plant):
    first = load(plant, FIRST)
    assert counts(load(other_plant, FIRST)) == (3, 0, 0, 0)
    services.undo(first, user=None)
    assert (len(costs(plant)), len(costs(other_plant))) == (0, 3)


def test_exact_repeats_reconcile_but_are_flagged(plant):
    text = "asset,date,type,cost\n" + "K-1,2022-01-10,failure,5\n" * 3
    summary = load(plant, text).summary
    assert (summary["added"], summary["repeats"], summary["cost_total"], summary["cost_repeats"]) == (
        3,
        2,
        "15",
        "10",
    )
    assert counts(load(plant, text)) == (0, 0, 3, 0)
    assert sorted(order.repeat for order in pipeline_orders(plant).values()) == [False, True, True]


def test_a_file_read_in_another_way_must_be_undone_first(plant):
    text = "asset,date,type,text\nK-1,2022-01-10,failure,replace belt\n"
    first = load(plant, text, columns={"text": None})
    with pytest.raises(ValidationError, match="would count twice"):
        start(plant, text, columns={"text": "text"})
    services.undo(first, user=None)
    assert counts(load(plant, text, columns={"text": "text"})) == (1, 0, 0, 0)


@pytest.mark.parametrize(
    ("first", "second", "doubted"),
    [
        ([("", 5)], [("", 9)], True),
        ([("", 5)], [("7", 5)], True),
        ([("7", 5)], [("", 5)], True),
        ([("7", 5)], [("8", 5)], False),
        ([("", 5)], [("", 5), ("", 9)], False),
    ],
    ids=["cost settled", "number gained", "number lost", "two numbers", "the file holds both"],
)
def test_a_new_order_that_may_be_an_old_one_is_pointed_out(plant, first, second, doubted):
    for rows in (first, second):
        source = load(
            plant, HEADER + "".join(f"{n},K-1,2022-01-10,failure,belt,{cost}\n" for n, cost in rows)
        )
    assert source.summary["added"] == 1
    assert any("already: 1, first on line 2" in text for text in source.summary["warnings"]) == doubted


def test_bad_rows_are_set_aside_with_line_and_reason(plant):
    source = load(plant, FIRST + "4,K-1,2022-02-30,failure,x,9\n5,K-1,2022-03-01,failure,x,lots\n")
    assert counts(source) == (3, 0, 0, 2)
    date, cost = source.set_aside.all()
    assert (date.line, cost.line, source.summary["cost_set_aside"]) == (5, 6, "9")
    assert "2022-02-30" in date.reason and "lots" in cost.reason


def test_rows_of_declined_assets_are_set_aside(plant):
    ensure_assets(plant=plant, user=None, classes={"k-1": ""})
    source = load(plant, FIRST, create_assets=False)
    assert counts(source) == (2, 0, 0, 1)
    assert "K-2" in source.set_aside.get(line=4).reason
    assert (source.summary["cost_total"], source.summary["cost_set_aside"]) == ("140.50", "300")
    assert Asset.objects.count() == 1


def test_a_typed_class_goes_only_to_new_assets_that_the_file_gives_none(plant):
    ensure_assets(plant=plant, user=None, classes={"K-1": ""})
    rows = "".join(f"{asset},2022-01-10,failure\n" for asset in ("K-1,", "K-2,", "K-3,Mixer"))
    load(plant, "asset,class,date,type\n" + rows, asset_class="Conveyor")
    assert list(Asset.objects.values_list("asset_class__name", flat=True)) == [None, "Conveyor", "Mixer"]


def test_times_with_an_offset_move_to_the_plants_clock(plant):
    load(plant, "asset,date,type\nK-1,2022-01-10T23:30:00Z,failure\n")
    save_asset(plant=plant, user=None, asset=Asset.objects.get(), number="K-100")
    (order,) = pipeline_orders(plant).values()
    assert (order.date, order.asset) == (datetime(2022, 1, 11, 0, 30), "K-100")


def test_a_code_left_unsaid_is_imported_and_named(plant):
    source = load(plant, CODED, types={"zb": "failure"})
    assert [(word["word"], word["line"]) for word in source.summary["unknown_types"]] == [("ZP", 3)]
    assert (counts(source), type_meanings(plant)) == ((2, 0, 0, 0), {"zb": "failure"})


def test_only_a_change_renews_the_analysis(plant):
    for expected in (1, 1):
        load(plant, FIRST)
        assert Run.objects.filter(kind="analysis", state="done").count() == expected


def test_undo_keeps_what_another_import_holds_and_brings_back_the_earlier_version(plant):
    load(plant, FIRST)
    second = load(plant, SECOND)
    services.undo(second, user=None)
    assert costs(plant) == {"1": 100, "2": 40.5, "3": 300}
    assert (second.summary["withdrawn"], second.summary["restored"]) == (1, 1)
    assert Order.objects.count() == 5
    with pytest.raises(Conflict):
        services.undo(second, user=None)
    assert counts(load(plant, SECOND)) == (1, 1, 1, 0)


def test_undo_frees_the_assets_for_deletion(plant):
    services.undo(load(plant, FIRST), user=None)
    delete_asset(Asset.objects.get(number="K-2"), user=None)
    assert counts(load(plant, FIRST)) == (3, 0, 0, 0)


_FILE = st.dictionaries(st.sampled_from("123"), st.sampled_from([1, 2, 3]), min_size=1)


@settings(derandomize=True, deadline=None, max_examples=15, suppress_health_check=list(HealthCheck))
@given(steps=st.lists(_FILE | st.integers(0, 3), min_size=3, max_size=7))
def test_history_is_always_the_standing_imports_laid_over_each_other(plant, monkeypatch, steps):
    monkeypatch.setattr(jobs, "ensure_fresh", lambda plant, user: None)
    monkeypatch.setattr(services, "ensure_fresh", lambda plant, user: None)
    standing = []
    with transaction.atomic():
        for step in steps:
            if isinstance(step, dict):
                rows = "".join(f"{number},K-1,2022-01-10,failure,x,{cost}\n" for number, cost in step.items())
                standing.append((load(plant, HEADER + rows), step))
            elif standing:
                services.undo(standing.pop(step % len(standing))[0], user=None)
            assert costs(plant) == {number: cost for _, file in standing for number, cost in file.items()}
        transaction.set_rollback(True)


def test_equal_lifetimes_are_separate_lives_but_not_imported_twice(plant):
    first = load(plant, LIVES, component="Seal", asset_class="Pump")
    assert counts(first) == (3, 0, 0, 1)
    assert "-4" in first.set_aside.get(line=5).reason
    second = load(plant, LIVES + "500,S\n", component="seal", asset_class="Pump")
    assert counts(second) == (1, 0, 3, 1)
    assert {(str(life.component), life.clock) for life in ready_lives(plant)} == {("Pump / Seal", "hours")}
    assert counts(load(plant, LIVES, component="Impeller")) == (3, 0, 0, 1)

    services.undo(first, user=None)
    assert (first.summary["withdrawn"], ready_lives(plant).filter(source=second).count()) == (0, 4)
    services.undo(second, user=None)
    assert (ready_lives(plant).count(), ReadyLife.objects.count()) == (3, 10)


def test_a_newer_list_of_running_units_is_warned_of(plant):
    def warned(rows):
        source = load(plant, "hours,status\n" + rows, component="Seal")
        return any("counts twice" in text for text in source.summary["warnings"])

    assert [warned(rows) for rows in ("120,F\n", "120,F\n300,S\n", "120,F\n450,F\n")] == [False, False, True]


def test_ages_in_years_are_stored_in_days(plant):
    source = load(plant, "age,entry,failed\n4,2,1\n", component="Winding", clock="years")
    assert ready_lives(plant).values_list("clock", "entry", "age").get() == ("days", 730.5, 1461)
    assert "365.25" in source.summary["warnings"][-1]


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("age,failed\n4,1\n", {"component", "clock"}),
        ("asset,date\nK-1,2022-01-10\n", {"default_type"}),
        ("asset,type,text\nK-1,failure,belt\n", {"columns.date"}),
        ("asset,date,type\nK-1,01/02/2022,failure\n", {"date_order"}),
    ],
)
def test_what_the_file_cannot_tell_never_becomes_a_default(plant, text, fields):
    with pytest.raises(ValidationError) as refusal:
        start(plant, text)
    assert set(refusal.value.message_dict) == fields
    assert not Import.objects.exists()


def test_costs_in_another_currency_are_warned_of(plant):
    row = "1,K-1,2022-01-10,failure,replace belt,{}\n"
    assert "in USD, but are shown as EUR" in load(plant, HEADER + row.format("30 USD")).summary["warnings"][0]
    assert not load(plant, HEADER + row.format("€30")).summary["warnings"]

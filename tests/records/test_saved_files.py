"""Spellings of ordinary exports that could pass for something else."""

import pytest

from apps import records
from apps.records.meter_file import read_meters
from apps.records.recurrent_file import read_recurrent, recurrent_columns
from apps.records.text import TextReader
from apps.tables import TableError
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_ROWS
from tests.records.support import read, table

PERSIAN = "\u06f0\u06f0\u06f1\u06f0\u06f1"  # 00101


@pytest.mark.parametrize("joint", [" ", ", ", " at ", " - ", "  ", "_"])
def test_what_joins_a_date_to_its_time_does_not_hide_the_order_of_day_and_month(joint):
    orders = read(f"asset;date\nA;4/26/19{joint}9:30 AM\nA;5/4/19{joint}2:00 PM\n").orders
    assert [str(order.date) for order in orders] == ["2019-04-26 09:30:00", "2019-05-04 14:00:00"]


def test_short_years_under_a_persian_header_are_not_taken_as_gregorian():
    with pytest.raises(TableError, match=r"Line 2.*may be a Jalali date"):
        read("asset,تاریخ\nA,98/01/15\nA,99/11/24\n")


@pytest.mark.parametrize("qualified", ["WORKORDER.{}".format, lambda name: f"spi:{name.lower()}"])
def test_maximos_fields_are_known_behind_their_object(qualified):
    headers = ",".join(map(qualified, MAXIMO_FIELDS.strip().split(",")))
    assert read(f"{headers}\n{MAXIMO_ROWS}").orders == read(MAXIMO_FIELDS + MAXIMO_ROWS).orders


@pytest.mark.parametrize(("other", "warned"), [("101", True), (PERSIAN, True), ("00102", False)])
def test_assets_that_may_be_one_are_named(other, warned):
    warnings = read(f"asset,date\n00101,2020-01-31\n{other},2020-03-31\n").warnings
    assert any(f'"00101" and "{other}"' in warning for warning in warnings) == warned


def test_a_planned_date_beside_an_actual_one_is_pointed_out():
    (warning,) = read("asset,Scheduled Start,Actual Finish\nA,2020-01-31,2020-03-31\n").warnings
    assert '"Scheduled Start" are plans. If "Actual Finish"' in warning
    assert read("asset,Scheduled Start,Actual hours\nA,2020-01-31,45000\n").warnings == ()


def test_of_saps_descriptions_the_orders_own_is_read_even_if_the_assets_are_more_varied():
    rows = [
        f"Pump {n % 3},{n},PM01,Replace {('seal', 'belt')[n % 2]},{n % 3},L,2020-01-31,9" for n in range(9)
    ]
    headers = "Description,Order,Order Type,Description,Equipment,Functional Loc.,Created on,Total act.costs"
    assert read("\n".join([headers, *rows])).orders[0].text == "Replace seal"


@pytest.mark.parametrize("spoilt", ["251.0", "1.00002E+11", "1,00002E+11", "4,001", "4.001"])
def test_an_asset_or_order_number_that_a_spreadsheet_rewrote_is_named(spoilt):
    file = read(f"order;asset;date\n1;P1.0;2020-01-31\n{spoilt};{spoilt};2020-01-31\n")
    assert [f'"{spoilt}" (line 3)' in warning for warning in file.warnings] == [True, True]


def test_a_task_finds_its_order_despite_thousands_marks():
    file = read("order;asset;date;cost;parent wo;is task\n4001;P;2020-01-31;5;;N\n9;P;2020-01-31;2;4,001;Y\n")
    assert [order.cost for order in file.orders] == [7, None]


@pytest.mark.parametrize("other", ["planned", "closed"])
def test_a_word_in_brackets_tells_a_plan_from_what_happened(other):
    headers = f"Asset;Date ({other});Date (actual);Cost (planned);Cost (actual)"
    (order,) = read(f"{headers}\nA;2024-01-15;2024-01-20;5;7\n").orders
    assert (order.date.day, order.cost) == (20, 7)


def test_the_first_day_of_1970_is_no_date_in_a_later_history():
    text = "Asset;Failure date;Created date\nA;1970-01-01;2024-01-10\nA;{}-03-01;2024-03-02\n"
    assert [(o.date.year, o.type_word) for o in read(text.format(2024)).orders] == [
        (2024, ""),
        (2024, "failure"),
    ]
    assert [order.date.year for order in read(text.format(1971)).orders] == [1970, 1971]


def test_hours_and_minutes_may_be_joined_by_a_point():
    assert str(read("asset;date\nA;15.01.2024 10.30\n").orders[0].date) == "2024-01-15 10:30:00"


@pytest.mark.parametrize(("last", "warned"), [(900, True), (90, False)])
def test_lives_that_look_like_the_ages_of_repaired_units_get_a_warning(last, warned):
    rows = "".join(f"{unit},100,true\n{unit},300,true\n{unit},{last},false\n" for unit in "ABCD")
    opened = table(f"unit,hours,failed\n{rows}")
    warnings = records.read_lives(opened, records.guess_layout(opened)).warnings
    assert any("count from new" in warning for warning in warnings) == warned


def test_an_empty_column_of_costs_does_not_make_repairs_free():
    opened = table("unit,age,type,cost\nA,50,Failure,\nA,90,End,\n")
    file = read_recurrent(opened, recurrent_columns(opened, {}), types={})
    assert (file.cost_total, file.group.spells[0].costs) == (None, ())


def test_a_table_of_meters_with_no_rows_says_so():
    with pytest.raises(records.RecordError, match="no rows"):
        read_meters(table("Asset,Date,Reading\n"))


def test_the_kind_of_a_rule_may_end_in_a_full_stop():
    assert records.read_rules(table("kind,name,phrases\nComponent.,Cab,cab\n")).rules[0].kind == "component"


@pytest.mark.parametrize(
    ("text", "component", "renewed"),
    [
        ("pump will not start", "Pump", False),
        ("engine will not start", "Starting system", False),
        ("replace starting motor", "Starter motor", True),
        ("clean condenser tubes", "Condenser", False),
        ("chg oil filter", "Oil filter", True),
    ],
)
def test_the_starter_rules_tell_fixed_plant_from_vehicles(text, component, renewed):
    (found,) = TextReader(records.starter_rules()).read(text)
    assert (found.component, found.renewed) == (component, renewed)

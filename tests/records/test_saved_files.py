"""Spellings of ordinary exports that could pass for something else."""

import pytest

from apps.tables import TableError
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_ROWS
from tests.records.support import read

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

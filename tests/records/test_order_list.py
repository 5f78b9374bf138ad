"""Orders that are held by column behave as a list of them would."""

from dataclasses import fields, replace

import pytest

from apps import records
from apps.records.order_list import column_of
from tests.records.support import read

ROWS = [
    "007,P1,2020-01-31,seal,5.50",
    "8,P1,never,bad date,1",
    "9,P1,2020-01-31,too,many,cells",
    ',P2,2020-02-29,belt,"1,200.00"',
    "7,P1,2020-01-31,bearing,",
    *(f"{number},P3,2020-03-31,check,0" for number in range(100, 1200)),
]


@pytest.fixture
def orders():
    return read("\n".join(["order,asset,date,text,cost", *ROWS])).orders


def test_each_order_keeps_its_own_line_and_cells_past_the_rows_set_aside(orders):
    assert [(o.line, o.key[:2], str(o.cost), o.cells[3]) for o in orders[:3]] == [
        (2, "2:", "5.50", "seal"),
        (5, "h:", "1200.00", "belt"),
        (6, "n:", "None", "bearing"),
    ]
    assert (len(orders), orders[-1].line, orders[-1].number) == (1103, 1106, "1199")


def test_places_slices_and_columns_give_the_same_orders(orders):
    listed = list(orders)
    assert [orders[place] for place in range(len(orders))] == listed
    assert orders[::-2] == listed[::-2]
    for field in fields(records.Order):
        assert list(column_of(orders, field.name)) == list(column_of(listed, field.name))
    with pytest.raises(IndexError):
        orders[len(listed)]


def test_a_change_to_a_copy_leaves_the_original(orders):
    copied = orders.copy()
    copied[-1] = replace(orders[-1], key="other")
    assert (list(copied)[-1].key, orders[-1].key) == ("other", "n:1199")
    assert copied != orders

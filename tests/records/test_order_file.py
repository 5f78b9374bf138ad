from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps import records
from apps.tables import AmbiguityError, write_xlsx
from tests.records.support import derive, read, table


def keys(text):
    return [order.key for order in read(text).orders]


def test_bad_rows_are_set_aside_and_the_file_reconciles():
    result = read(
        "asset,date,cost\nP1,2020-01-01,10.50\nP1,2020-02-30,7\n,2020-03-01,2\nP1,2020-04-01,lots\n"
        f"P1,,1\nP1,2920-01-01,\n{'x' * 201},2020-01-01,\nP2,2020-05-01,-3\n"
    )
    assert (result.rows, result.cost_total, result.cost_set_aside) == (8, Decimal("7.50"), 10)
    named = {3: "2020-02-30", 4: "asset is blank", 5: '"lots"', 6: "blank", 7: "2920", 8: "200 characters"}
    assert [row.line for row in result.set_aside] == list(named)
    assert all(named[row.line] in row.reason for row in result.set_aside)


def test_ambiguous_dates_are_asked_about():
    with pytest.raises(AmbiguityError):
        read("asset,date\nP1,01/02/2020\n")
    assert read("asset,date\nP1,01/02/2020\n", date_order="dmy").orders[0].date == datetime(2020, 2, 1)


def test_a_key_is_the_same_however_the_order_arrives():
    (key,) = keys("asset,date,type,text,cost\nP1,2020-01-31,failure,Replace pump,1200.50\n")
    assert keys("Cost;Row;Text;Type;Date;Asset\n1.200,5;9;REPLACE  PUMP;Failure;31.01.2020;p1\n") == [key]
    row = ["P1", date(2020, 1, 31), "failure", "Replace pump", 1200.5]
    book = write_xlsx({"Orders": (["asset", "date", "type", "text", "cost"], [row])})
    sheet = records.open_table(book, name="a.xlsx")
    assert records.read_orders(sheet, records.guess_layout(sheet)).orders[0].key == key
    typed = records.make_order(asset="P1", date=row[1], type_word="failure", text=row[3], cost=1200.5)
    assert typed.key == key


def test_an_order_number_is_the_key_with_or_without_leading_zeros():
    assert keys("order,date\n00071,2020-01-01\n") == keys("order,date\n71,2020-06-01\n")


def test_only_rows_equal_in_every_cell_are_repeats():
    orders = read("asset,date,crew\nP1,2020-01-01,a\nP1,2020-01-01,b\nP1,2020-01-01,a\n").orders
    assert [order.repeat for order in orders] == [False, False, True]
    assert len({order.key for order in orders}) == 3


def test_the_rows_of_one_order_are_neither_lost_nor_doubled():
    result = read(
        "order,asset,date,type,component,cost\n1,P1,2020-01-01,failure,Seal,10\n1,P1,2020-01-01,failure,Seal,5\n"
        "1,P1,2020-01-01,failure,Rotor,7\n1,P1,2020-01-01,failure,Rotor,7\n"
    )
    assert result.cost_total == 29
    assert {event.component: event.cost for event in derive(*result.orders).events} == {
        "Seal": 15,
        "Rotor": 7,
    }


ROW = st.tuples(st.sampled_from(["", "1", "2:n:1"]), st.sampled_from("PQ"), st.integers(1, 2))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(ROW, min_size=1, max_size=7), st.randoms(use_true_random=False))
def test_keys_are_unique_and_do_not_depend_on_the_order_of_rows(rows, generator):
    def keyed(rows):
        orders = read("order,asset,date\n" + "".join(f"{n},{a},2020-01-0{d}\n" for n, a, d in rows)).orders
        return {order.key: (order.asset, order.date, order.repeat) for order in orders}

    assert len(keyed(rows)) == len(rows)
    assert keyed(rows) == keyed(generator.sample(rows, len(rows)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,preventive\n2020-01-01,yes\n2020-01-02,0\n", ["preventive", "failure"]),
        ("date,breakdown\n2020-01-01,X\n2020-01-02,\n", ["failure", "preventive"]),
        ("failure date,asset\n2020-01-01,P1\n", ["failure"]),
        ("date,failure\n2020-01-01,seal\n", ["failure"]),
        ("failure date,reported date\n2020-01-01,2020-01-02\n,2020-02-02\n", ["failure", ""]),
        ("date,component\n2020-01-01,seal\n", [""]),
        ("date,breakdown\n2020-01-01,Y\n2020-01-02,\n", ["failure", "preventive"]),
        ("date,emergency\n2020-01-01,yes\n2020-01-02,no\n", ["failure", "not emergency"]),
        ("date,failure code\n2020-01-01,LEAK\n2020-01-02,N/A\n", ["failure", ""]),
        ("failure date,completed\n2020-01-01,2020-01-02\n00.00.0000,2020-02-02\n", ["failure", ""]),
    ],
)
def test_implied_types_come_out_as_plain_words(text, words):
    assert [order.type_word for order in read(text).orders] == words


def test_the_default_type_never_fills_a_type_column():
    assert read("date\n2020-01-01\n", default_type="other").orders[0].type_word == "other"
    assert read("date,type\n2020-01-01,\n", default_type="other").orders[0].type_word == ""


@pytest.mark.parametrize(
    ("word", "meaning"),
    [
        ("Corrective Maintenance", "failure"),
        ("PREVENTATIVE", "preventive"),
        ("Inspection", "other"),
        ("pm 01", "failure"),
        ("PM02", None),
        ("PM", None),
        ("planned repair", None),
        ("no failure", None),
    ],
)
def test_only_mapped_or_plain_types_have_a_meaning(word, meaning):
    assert records.type_meaning(word, {"PM01": "failure"}) == meaning


def test_type_words_come_with_count_line_and_sample():
    opened = table("date,type,text\n2020-01-01,failure,a\n2020-01-02,ZX,b\n2020-01-03,zx,c\n")
    assert records.type_words(opened, records.guess_layout(opened)) == [
        records.TypeWord("ZX", 2, 3, "b", None),
        records.TypeWord("failure", 1, 2, "a", "failure"),
    ]


def test_a_shifted_row_with_the_right_number_of_cells_is_set_aside():
    rows = [f"2020-01-{day:02},Leak,North,P{day % 2},Crew,\n" for day in range(1, 21)]
    result = read("date,text,area,asset,team,extra\n" + "".join(rows) + "2020-02-01,Leak,big,North,P1,Crew\n")
    assert [(row.line, "shifted to the right" in row.reason) for row in result.set_aside] == [(22, True)]


def test_without_an_asset_column_all_rows_are_one_asset():
    result = read("date\n2020-01-01\n2020-02-01\n")
    assert {order.asset for order in result.orders} == {records.ONE_ASSET}
    assert "one asset" in result.warnings[0]


def test_offsets_move_to_the_plants_time():
    (order,) = read("date\n2020-01-01T23:00:00Z\n", zone=ZoneInfo("Asia/Tokyo")).orders
    assert order.date == datetime(2020, 1, 2, 8)


@pytest.mark.parametrize(
    ("field", "value"), [("asset", " "), ("cost", "nan"), ("cost", "x"), ("number", "9" * 201)]
)
def test_a_typed_order_is_refused_at_its_field(field, value):
    with pytest.raises(records.RecordError) as caught:
        records.make_order(**{"asset": "P1", "date": date(2020, 1, 1), field: value})
    assert caught.value.field == field


def test_the_default_type_is_for_the_rows_that_tell_of_no_failure():
    orders = read("date,failure code\n2020-01-01,LEAK\n2020-01-02,\n", default_type="preventive").orders
    assert [order.type_word for order in orders] == ["failure", "preventive"]


@pytest.mark.parametrize("placeholder", ["0", "000", "TBA"])
def test_a_placeholder_is_no_order_number(placeholder):
    assert keys(f"order,date\n{placeholder},2020-01-01\n") == keys("order,date\n,2020-01-01\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("asset,failure date\nP1,2020-01-31\n", 'a value under "failure date" is taken as a failure'),
        ("asset,date,age\nP1,2020-01-31,5\nP1,2020-03-31,5\n", 'The column "age" is not read'),
        ("asset,date,labour cost,parts cost\nP1,2020-01-31,5,9\n", 'sum of "labour cost", "parts cost"'),
    ],
)
def test_what_is_assumed_about_the_columns_is_said(text, words):
    assert words in " ".join(read(text).warnings)

from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps import records
from apps.records.joins import join_documents
from apps.tables import AmbiguityError, TableError, write_xlsx
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_LABELS, MAXIMO_ROWS, TYPES, sap_lists
from tests.records.support import derive, group, read, table
from tests.records.test_layout import guess


def read_bytes(data):
    opened = records.open_table(data, name="export")
    return records.read_orders(opened, records.guess_layout(opened))


def joined(*files, types=TYPES):
    orders = [order for file in files for order in file.orders]
    return join_documents(orders, rules=records.starter_rules(), types=types)


def test_sap_text_lists_need_no_mapping_and_each_failure_counts_once():
    *lists, failures = sap_lists(pumps=40)
    orders, notices = map(read_bytes, lists)
    assert not orders.set_aside and not notices.set_aside
    assert float(orders.cost_total) == 1250.5 * (orders.rows - 1) - 120
    assert {order.number for order in orders.orders} & {n.number.lstrip("0") for n in notices.orders}
    assert {order.key for order in orders.orders}.isdisjoint(notice.key for notice in notices.orders)

    history = derive(*joined(notices, orders), types=TYPES)
    found = [event for event in history.events if event.kind == "failure"]
    assert sorted(event.date for event in found) == sorted(notice.date for notice in notices.orders)
    assert len(found) == failures and (found[0].date.hour, found[0].date.minute) == (6, 30)
    assert [g.component for g in history.groups] == ["Bearing"]
    low, high = records.assess_group(group(history, "Bearing"))["fits"]["weibull"]["shape_bounds"]
    assert low < 3 < high


def test_sap_field_names_packed_dates_and_a_blank_equipment():
    text = "AUFNR;AUART;KTEXT;EQUNR;TPLNR;GLTRP;GSTRP;GSTRI\n"
    file = read(
        text
        + "7;PM01;Leck;0042;A-1;20250301;20250201;20250203\n8;PM01;Leck;;A-2;20250401;20250302;00000000\n"
    )
    assert [(o.key, o.asset, str(o.date.date())) for o in file.orders] == [
        ("n:7", "0042", "2025-02-03"),
        ("n:8", "A-2", "2025-03-02"),
    ]
    assert '"EQUNR" is blank in 1 row' in " ".join(file.warnings)


def test_the_orders_own_description_is_found_among_three():
    text = "Order,Equipment,Description,Functional Loc.,Description,Description,Bas. start date\n"
    file = read(text + "1,7,Pump,A,Hall,Replace seal,2020-01-31\n2,8,Fan,B,Yard,Noisy,2020-01-31\n")
    assert [order.text for order in file.orders] == ["Replace seal", "Noisy"]


NOTICES = (
    "Notification,Notifictn type,Equipment,Order,Malfunct. start,Start Malfn (T),Breakdown,Description\n"
)
ORDERS = "Order,Order Type,Equipment,Notification,Bas. start date,System status,Description\n"


@pytest.mark.parametrize(
    ("notice", "order", "expected"),
    [
        (
            "M2,P,1,2020-01-13,,X,Noisy",
            "PM03,P,,2020-03-01,TECO,Replace seal",
            [("Shaft seal", "failure", 13)],
        ),
        (
            "M2,P,,2020-01-13,24:00:00,,Noisy",
            "PM01,P,1,2020-03-01,TECO,c/o seal",
            [("Shaft seal", "failure", 14)],
        ),
        (
            "M1,P,1,2020-01-13,,,Due",
            "PM03,P,1,2020-03-01,TECO,Replace seal",
            [("Shaft seal", "preventive", 1)],
        ),
        ("M3,P,1,2020-03-20,,,Done", "PM01,P,1,2020-03-01,TECO,Replace seal", [("Shaft seal", "failure", 1)]),
        (
            "M2,P,1,2020-01-13,,,Bearing noisy",
            "PM01,P,1,2020-03-01,TECO,Replace",
            [("Bearing", "failure", 13)],
        ),
        ("M2,P,1,2020-01-13,,X,Replace seal", "PM01,P,1,2020-03-01,DLFL,Replace seal", []),
        ("M2,P,5,2020-01-13,,X,Fan noisy", "PM01,P,,2020-03-01,DLFL,Replace seal", [("Fan", "failure", 13)]),
    ],
)
def test_what_a_notification_adds_to_its_order(notice, order, expected):
    events = derive(*joined(read(f"{NOTICES}1,{notice}\n"), read(f"{ORDERS}1,{order}\n")), types=TYPES).events
    assert [(event.component, event.kind, event.date.day) for event in events] == expected


@pytest.mark.parametrize(("second", "events"), [("2020-02-10", 1), ("2020-09-10", 2)])
def test_a_suborder_soon_after_is_the_same_failure(second, events):
    text = "Order,Order Type,Equipment,Superior order,Bas. start date,Description\n"
    file = read(f"{text}1,PM01,P,,2020-01-13,Replace seal\n2,PM01,P,001,{second},Replace seal\n")
    assert len(derive(*joined(file), types=TYPES).events) == events


@pytest.mark.parametrize("headers", [MAXIMO_FIELDS, MAXIMO_LABELS, MAXIMO_FIELDS.lower()])
@pytest.mark.parametrize("as_sheet", [False, True])
def test_maximo_by_field_name_or_label(headers, as_sheet):
    opened = table(headers + MAXIMO_ROWS)
    data = write_xlsx({"List": (opened.headers, [row.cells for row in opened.rows])}) if as_sheet else None
    file = read_bytes(data) if data else read(headers + MAXIMO_ROWS)
    assert (file.cost_total, file.set_aside) == (275, ())
    history = derive(*file.orders, types={"CM": "failure", "EM": "failure", "PM": "preventive"})
    assert [(e.asset, e.asset_class, e.kind, e.date, e.cost, e.mode) for e in history.events] == [
        ("P1", "", "failure", datetime(2021, 3, 4), 175, "VIB"),
        ("P1", "", "preventive", datetime(2022, 1, 15), 90, ""),
        ("L2", "", "failure", datetime(2022, 2, 15), 10, ""),
    ]


@pytest.mark.parametrize("number", ["11.0", "4.00012E+09"])
def test_an_order_number_saved_as_a_decimal_is_noticed(number):
    assert "saved as a decimal" in " ".join(read(f"order,date\n{number},2020-01-31\n").warnings)


def test_a_parent_saved_as_a_decimal_still_gets_its_tasks_cost():
    assert read(MAXIMO_FIELDS + MAXIMO_ROWS.replace(",11,Y", ",11.0,Y")).orders[0].cost == 175


def test_one_asset_number_at_two_sites_is_two_assets():
    file = read("SITEID,WONUM,ASSETNUM,REPORTDATE\nN,1,P1,2020-01-31\nS,1,P1,2020-01-31\nS,2,P2,2020-01-31\n")
    assert [(o.asset, o.repeat) for o in file.orders] == [("N/P1", False), ("S/P1", False), ("P2", False)]


def test_an_export_of_open_orders_only_is_noticed():
    file = read("WONUM,ASSETNUM,REPORTDATE,HISTORYFLAG\n1,P1,2020-01-31,0\n")
    assert "closed orders seem to be missing" in " ".join(file.warnings)


def test_another_column_settles_the_order_of_dates_only_if_written_alike():
    assert read("Failure date,Closed date\n03/04/2021,03/25/2021\n").orders[0].date == datetime(2021, 3, 4)
    with pytest.raises(AmbiguityError):
        read("Failure date,Closed date\n03/04/2021,25.03.2021\n")


def test_the_cost_is_a_total_or_else_a_sum_or_what_the_user_names():
    text = "Date,Labour cost,Parts cost,Planned cost,Crane,Total cost\n2020-01-31,1,2,4,8,16\n"
    assert read(text).cost_total == 16
    assert read(text.replace("Total cost", "Hall")).cost_total == 3
    for cost, total in (("Parts cost + Crane", 10), ("Parts cost", 2)):
        opened = table(text)
        layout = records.guess_layout(opened, overrides={"cost": cost})
        assert records.read_orders(opened, layout).cost_total == total


@pytest.mark.parametrize(("machines", "asset"), [("Excavator", "Serial number"), ("North crane", "Machine")])
def test_a_machine_column_of_kinds_yields_to_the_serial_number(machines, asset):
    rows = "".join(f"2020-01-{n + 13},{machines},SN{n % 3}\n" for n in range(6))
    assert guess(f"Date,Machine,Serial number\n{rows}")[1]["asset"] == asset


FOREIGN = "Päivä,Laite,Kuvaus\n" + "".join(f"2020-01-{n + 13},K-{n % 3},vaihda osa {n}\n" for n in range(9))


def test_unknown_headers_are_guessed_from_their_values_and_asked_about():
    assert guess(FOREIGN)[1] == {"date": "Päivä", "asset": "Laite", "text": "Kuvaus"}
    assert 'Is "Laite" the asset?' in " ".join(read(FOREIGN).warnings)
    assert records.guess_layout(table(FOREIGN), overrides={"asset": "Laite"}).unsure.keys() == {"text"}


def test_keys_are_those_that_earlier_releases_stored():
    file = read(
        "order,asset,date,type,text,cost,note\n"
        "007,P1,2020-01-31,failure,b,5,x\n007,P1,2020-01-31,failure,a,5,y\n,P1,2020-01-31,failure,a,5,y\n"
    )
    assert [order.key for order in file.orders] == ["2:n:7", "n:7", "h:b39448091f81de6665a780f4d9d04dea"]


CELLS = [
    "",
    "0",
    "X",
    "1",
    "001",
    "P",
    "24:00:00",
    "0.5",
    "99999999",
    "31.12.2025",
    "9999-12-31",
    "2199-12-31",
]
CELLS += ["2020-01-31T23:00+14:00", "1e17", "-9999999999999", "120,00-", "#REF!", "²", "۴", "AIR ", "x" * 201]
MIXED = [
    "Order;Notification;Equipment;Malfunct. start;Start Malfn (T);Breakdown;Superior order;Damage Code",
    "WONUM;SITEID;ASSETNUM;FAILDATE;REPORTDATE;ISTASK;PARENT;ACTLABCOST;ACTMATCOST",
]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.sampled_from(MIXED), st.lists(st.lists(st.sampled_from(CELLS), min_size=8, max_size=8), max_size=4))
def test_any_cells_are_read_set_aside_or_refused(headers, rows):
    width = headers.count(";") + 1
    lines = [
        ";".join([*row[:3], "31.12.2025" if at % 2 else row[3], *row[3:]][:width])
        for at, row in enumerate(rows)
    ]
    try:
        file = read("\n".join([headers, *lines]))
    except (TableError, records.RecordError):
        return
    assert len(file.orders) + len(file.set_aside) == file.rows
    assert len({order.key for order in file.orders}) == len(file.orders)
    assert len(derive(*joined(file), types=TYPES).readings) == len(file.orders)

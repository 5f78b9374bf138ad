import numpy as np
import pytest

from apps import records
from apps.records.plan import open_plan, read_plan
from apps.records.plan_history import propose
from apps.records.plan_matching import match_plan, plan_tasks
from apps.tables import AmbiguityError
from tests.methods.review.plants import LAST_DAY, Truth, order_lines, renewals

ASSETS = {"1001": "Pump", "1002": "Pump", "1003": "Pump", "F-1": "Fan"}
COMPONENTS = [("Pump", "Bearing"), ("Pump", "Shaft seal"), ("Fan", "Bearing")]
PLAIN = "class,component,interval_days,cost_preventive,cost_failure\n"


def read(text, **options):
    return read_plan(open_plan(text.encode(), name="plan.csv"), **options).rows


def matched(text):
    return match_plan(read(text), assets=ASSETS, components=COMPONENTS, rules=records.starter_rules())


def test_a_plain_plan_counts_from_the_renewal_and_a_blank_is_run_to_failure():
    first, second = read(PLAIN + "Pump,Bearing,90,100,900\nFan,Bearing,,,\n")
    assert (first.interval, first.basis, first.cost_preventive, first.cost_failure) == (
        90,
        "renewal",
        100,
        900,
    )
    assert (second.line, second.interval, second.cost_failure, second.problem) == (3, None, None, "")


def test_maximo_columns():
    rows = matched(
        "SITEID,PMNUM,DESCRIPTION,ASSETNUM,FREQUENCY,FREQUNIT,USETARGETDATE,STATUS\n"
        "N,PM-1,Replace mech seal,1001,6,MONTHS,Y,ACTIVE\n"
        "N,PM-2,Inspect bearing,1001,1,WEEKS,N,ACTIVE\n"
        "N,PM-3,Replace bearing,1002,2,YEARS,N,INACTIVE\n"
        "N,PM-4,Replace bearing,1003,0,DAYS,N,ACTIVE\n"
    )
    first = rows[0]
    assert (first.site, first.number, first.asset_class, first.component) == (
        "N",
        "PM-1",
        "Pump",
        "Shaft seal",
    )
    assert (first.interval, first.unit, first.basis) == (182.625, "months", "calendar")
    for row, words in zip(rows[1:], ("names no replacement", "INACTIVE", '"FREQUENCY"'), strict=True):
        assert words in row.problem


def test_sap_columns_and_its_month_of_thirty_days():
    rows = matched(
        "MaintenancePlan;Plant;Equipment;MaintItem text;Cycle;Unit;Scheduling indicator;Shift factor\n"
        "70001;1000;000001001;Replace bearing;6;MON;;100\n"
        "70002;1000;1002;Replace bearing;6;MON;1;0\n"
        "70003;1000;1003;Replace bearing;4000;STD;;100\n"
    )
    assert [(row.asset, row.interval, row.clock, row.basis) for row in rows] == [
        ("1001", 180, "days", "renewal"),
        ("1002", 182.625, "days", "calendar"),
        ("1003", 4000, "hours", "renewal"),
    ]


def test_limits_windows_and_beliefs():
    [row] = read(
        "component,interval,basis,skip window,warranty limit,cost_uncertainty,"
        "shape_low,shape_high,lead_days\n"
        "Bearing,26 weeks,Fixed calendar,4,1 year,35%,2,4,45\n"
    )
    assert (row.interval, row.skip_window, row.limit, row.limit_reason) == (182, 28, 365.25, "warranty")
    assert (row.cost_uncertainty, row.shape_low, row.shape_high, row.lead_days) == (0.35, 2, 4, 45)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("interval", "90", "needs a unit"),
        ("interval_days", "n/a", "leave it blank"),
        ("interval_days", "-5", "must be from"),
        ("interval_days", "soon", '"interval_days"'),
        ("interval,unit", "3,fortnights", "fortnights"),
        ("interval,unit", "3 weeks,months", "unit beside it"),
        ("interval_days,basis", "90,sometimes", "neither renewal nor calendar"),
        ("interval_days,limit", "90,4000 hours", "counts hours"),
        ("interval_days,skip window", "90,10", "fixed calendar"),
        ("interval_days,cost_failure", "90,-1", "from 0"),
        ("interval_days,shape_low", "90,2", "both ends"),
        ("interval_days,cost_uncertainty", "90,0.3", "percentage"),
    ],
)
def test_a_bad_row_is_kept_with_its_reason(header, cells, words):
    [row] = read(f"component,{header}\nBearing,{cells}\n")
    assert (row.component, row.line) == ("Bearing", 2)
    assert words in row.problem


def test_a_table_that_is_no_plan_or_has_two_readings_is_refused():
    with pytest.raises(records.RecordError, match="No column holds the interval"):
        read("component,cost_failure\nBearing,5\n")
    with pytest.raises(records.RecordError, match="Several columns"):
        read("component,interval_days,interval_hours\nBearing,5,6\n")
    with pytest.raises(AmbiguityError):
        read("component;interval_days\nBearing;1.200\n")
    assert (
        read("component;Every (days)\nBearing;1.200\n", overrides={"interval": "#2"}, decimal_mark=",")[
            0
        ].interval
        == 1200
    )


def test_rows_that_match_nothing_or_conflict_are_listed_and_never_guessed():
    rows = matched(
        PLAIN + "pump ,BEARING,90,1,5\nPump,Bearing,120,1,5\nMill,Liner,90,1,5\nFan,Shaft seal,90,1,5\n"
        ",Bearing,90,1,5\nFan,Bearing,60,1,5\nFan,Bearing,60,1,5\n,mech seal,30,1,5\n"
    )
    expected = [
        "lines 2, 3",
        "lines 2, 3",
        '"Mill"',
        "No component",
        "Several classes",
        "",
        "repeats line 7",
        "",
    ]
    for row, words in zip(rows, expected, strict=True):
        assert words in row.problem and bool(words) == bool(row.problem)


def test_rows_of_single_assets_join_by_policy_and_the_class_keeps_the_rest():
    rows = matched(
        "class,asset,component,interval_days,cost_failure\nPump,,Bearing,90,5\n,1001,Bearing,90,\n,1002,Bearing,30,\n"
    )
    tasks = plan_tasks(rows, ASSETS)
    assert [(task.assets, task.places, task.row.cost_failure) for task in tasks] == [
        (("1001", "1003"), (0, 1), 5),
        (("1002",), (2,), 5),
    ]


def proposed(histories):
    text = "\n".join(order_lines([Truth("Pump", "Part", 2, 500, 1, 5, None, histories)]))
    table = records.open_table(text.encode(), name="orders.csv")
    orders = records.read_orders(table, records.guess_layout(table)).orders
    found = propose(records.derive(orders, rules=records.starter_rules(), until=LAST_DAY).groups[0].lives)
    return found.interval, found.basis, found.clear


def test_the_history_shows_today_s_interval_and_its_basis():
    rng = np.random.default_rng(1)
    assert proposed([renewals(rng, 2, 500, 365) for _ in range(6)]) == (365, "renewal", True)
    assert proposed([renewals(rng, 2, 500, None) for _ in range(6)]) == (None, "renewal", True)
    dates = [(day, False) for day in range(10, 2900, 180)]
    failures = [[(int(day), True) for day in rng.uniform(0, 2900, 6)] for _ in range(4)]
    assert proposed([sorted(dates + own) for own in failures]) == (180, "calendar", True)
    assert not proposed([sorted((day, False) for day, _ in own) for own in failures])[2]

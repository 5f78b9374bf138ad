import numpy as np
import pytest

from apps import records
from apps.records.plan import read_plan
from apps.records.plan_columns import open_plan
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
        ("interval_days,limit reason", "90,statutory", "needs its limit"),
        ("interval_days,legal limit", "90,?", "give the limit"),
        ("interval_days,legal limit", "90,0", '"legal limit": must be from'),
        ("interval_days,status", "90,In-active", "not run today"),
        ("interval_months,scale_low,scale_high", "6,24,36", "needs a unit"),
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


def test_the_tightest_of_several_limits_binds():
    header = "component,interval (months),Legal limit,Safety limit (days),warranty limit\n"
    rows = read(header + "Bearing,6,12,300,2 years\nBearing,6,annual,,\nBearing,6,,,\n")
    assert [(row.limit, row.limit_reason) for row in rows] == [(300, "safety"), (365.25, "legal"), (None, "")]


def test_a_column_that_looks_like_a_limit_is_not_passed_over_in_silence():
    plan = read_plan(open_plan(b"component,interval_days,Insurer max\nBearing,90,120\n", name="plan.csv"))
    assert "no advice is held to it" in plan.warnings[0] and "Insurer max" in plan.warnings[0]


def test_a_year_s_cycle_in_sap_is_within_a_limit_of_twelve_months():
    [row] = read("MaintenancePlan,component,Cycle,Unit,limit\n7,Bearing,1,JHR,12 months\n")
    assert row.interval == row.limit


def test_a_cmms_s_blanks_are_neither_run_to_failure_nor_the_whole_class():
    rows = matched(
        "PMNUM,DESCRIPTION,ASSETNUM,LOCATION,FREQUENCY,FREQUNIT,LEAD\n"
        "1,Replace mech seal,1001.0,HALL,quarterly,,SMITH\n"
        "2,Replace mech seal,,1002,none,,SMITH\n"
        "3,Replace mech seal,1003,HALL,,DAYS,\n"
        "4,Replace mech seal,,HALL,6,MONTHS,\n"
        "5,Replace mech seal,,,6,MONTHS,\n"
    )
    assert [(row.asset, row.interval, row.problem) for row in rows[:2]] == [
        ("1001", 91.3125, ""),
        ("1002", None, ""),
    ]
    for row, words in zip(rows[2:], ("by meter", '"HALL" is not known', "name the PM's asset"), strict=True):
        assert words in row.problem


def test_a_number_of_pms_a_year_is_no_interval():
    with pytest.raises(records.RecordError, match="time between two PMs"):
        read("component,Frequency (per year)\nBearing,4\n")


def test_a_stated_scale_has_a_unit_and_stays_on_its_clock():
    rows = matched(
        "class,asset,component,interval,scale_low (years),scale_high\n"
        "Pump,,Bearing,6 months,2,36 months\n,1001,Bearing,4000 hours,,\n"
    )
    tasks = plan_tasks(rows, ASSETS)
    assert [(task.row.scale_low, task.row.scale_high) for task in tasks] == [(730.5, 1095.75), (None, None)]


def test_a_class_s_limit_holds_for_its_assets_that_state_none():
    rows = matched(
        "class,asset,component,interval,limit\nPump,,Bearing,90 days,120\n"
        ",1001,Bearing,60 days,\n,1002,Bearing,60 days,400\n,1003,Bearing,4000 hours,\n"
    )
    tasks = [task.row for task in plan_tasks(rows, ASSETS)]
    assert [task.limit for task in tasks] == [120, 120, 400, None]
    assert "has a limit in days" in tasks[3].problem

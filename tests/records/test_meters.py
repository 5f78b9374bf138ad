import pytest

from apps import records
from apps.records.meter_file import open_meter_table, read_meters
from tests.records.support import day, derive, order


def meter(*values, clock="hours", reset=()):
    """A reading every ten days."""
    return records.Meter(
        records.MeterReading("A", clock, day(10 * n), value, n in reset) for n, value in enumerate(values)
    )


@pytest.mark.parametrize(
    ("values", "reset", "ignored", "resets"),
    [
        ([500, 600, 700, 800, 900], (), [], []),
        ([500, 600, 7000, 800, 900], (), [7000], []),
        ([500, 600, 70, 800, 900], (), [70], []),
        ([500, 600, 700, 40, 140], (), [], [40]),
        ([500, 600, 700, 9000, 9100], (), [], [9000]),
        ([0, 100, 200, 250, 350], (3,), [], [250]),
    ],
)
def test_slips_and_resets_leave_the_true_usage(values, reset, ignored, resets):
    found = meter(*values, reset=reset)
    assert (found.at(day(35)) - found.at(day(5)), found.usable) == (pytest.approx(300), True)
    assert ([r.value for r in found.ignored], [r.value for r in found.resets]) == (ignored, resets)


@pytest.mark.parametrize("values", [[5], [5, 5, 5], [90, 120, 80, 110, 70, 130, 60, 100]])
def test_what_is_no_rising_total_is_not_used(values):
    assert not meter(*values).usable


def test_lives_outside_the_readings_are_left_out_or_suspended_whatever_became_of_them():
    orders = [order(when, component="Seal") for when in (-200, 10, 40, 300, 400)]
    groups = records.on_meters(derive(*orders).groups, {("A", "hours"): meter(*range(0, 1001, 100))})
    assert [(life.age, life.ended) for life in groups[1].lives] == [(300, "failure"), (910, "unmetered")]
    assert [group.secondary for group in groups] == [False, True]


def read(text, **options):
    return read_meters(open_meter_table(text.encode(), name="meters.csv"), **options)


@pytest.mark.parametrize(
    "text",
    [
        "asset,date,hours\nP1,2024-01-31,1200.5\n",
        "Equipment;Reading date;Counter reading;Unit\nP1;31.01.2024;1.200,5;H\n",
        "ASSETNUM,METERNAME,READING,READINGDATE\nP1,RUNHOURS,1200.5,2024-01-31\n",
        "Unit,Date,Meter reading (h),Downtime hours\nP1,2024-01-31,1200.5,3\n",
    ],
)
def test_usual_layouts_are_read_without_mapping(text):
    assert read(text).readings == (records.MeterReading("P1", "hours", day(8796), 1200.5, False, 2),)


def test_two_meters_side_by_side_and_bad_rows():
    found = read(
        "asset,date,hours,miles\nP1,2024-01-31,10,100\nP1,2024-02-31,11,\n,2024-03-01,1,1\nP1,2024-04-01,-1,\n"
    )
    assert [(r.clock, r.value) for r in found.readings] == [("hours", 10), ("km", pytest.approx(160.9344))]
    assert [row.line for row in found.set_aside] == [3, 4, 5]


def test_a_unit_is_never_guessed():
    with pytest.raises(records.RecordError, match="hours, cycles or km"):
        read("asset,date,reading\nP1,2024-01-31,10\n")
    assert read("asset,date,reading\nP1,2024-01-31,10\n", unit="km").readings[0].clock == "km"


@pytest.mark.parametrize(
    "values",
    [
        [1000, 1100, 0, 0, *range(1400, 2001, 100)],
        [0, *range(50100, 51001, 100)],
        [100, 200, 300, *range(90000, 90701, 100)],
        [*range(100, 1001, 100), 80000],
    ],
)
def test_zeros_for_missed_readings_and_a_leap_add_no_km(values):
    found = meter(*values, clock="km")
    assert (found.at(day(100)) - found.at(day(0)), found.usable) == (pytest.approx(1000), True)


def test_a_standby_unit_may_run_for_once():
    assert meter(0, 1, 2, 3, 4, 5, 205).at(day(60)) == 205

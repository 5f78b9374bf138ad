"""Tables of repeated events, meters, inspections and the lives that the command writes."""

import json
from pathlib import Path

import pytest

from tests.cli.test_analyze import analyze  # noqa: F401
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_ROWS

REPEATED = (
    "Unit,Age (hours),Type,Cost\nA,50,Failure,10\nA,70,Service,1\nA,90,End,\nB,80,Failure,30\nB,x,Failure,5\n"
)
ORDERS = "asset,date,component,type\n" + "".join(f"P1,2020-{m:02}-01,Seal,failure\n" for m in (1, 3, 6))
FOUND = "last good,hours,status,count\n0,100,F,2\n100,200,F,5\n200,300,F,3\n,250,F,1\n,300,S,4\n"


@pytest.fixture
def result(analyze):  # noqa: F811
    def run(text, *flags):
        status, out, error = analyze(text, "--json", *flags)
        return json.loads(out) if status == 0 else error

    return run


def test_repeated_events_give_mean_counts_and_costs_and_name_what_was_assumed(result):
    found = result(REPEATED, "--type", "Service=other")
    assert (found["input"]["kind"], found["input"]["cost_total"], found["groups"][0]["clock"]) == (
        "recurrent",
        41,
        "hours",
    )
    points = found["groups"][0]["recurrence"]["mean_cumulative"]
    assert [(point["age"], point["mean"], point["mean_cost"]) for point in points] == [
        (50, 0.5, 5),
        (80, 1, 20),
    ]
    assert [row["line"] for row in found["input"]["set_aside"]] == [6]
    assert any("closes 1 unit (B)" in warning for warning in found["warnings"])


def test_an_event_after_the_end_is_refused_with_its_line(result):
    assert "Line 3 ends the observation" in result("unit,age,type\nA,50,Failure\nA,20,End\n")


def test_named_columns_make_a_table_of_repeated_events(result):
    found = result("a,b,c\nK,5,1\nK,9,1\n", "--column=asset=a", "--column=age=b", "--column=type=c")
    assert (found["input"]["kind"], found["groups"][0]["failures"]) == ("recurrent", 2)


def test_meters_add_lives_on_their_clock(result, tmp_path):
    (tmp_path / "m.csv").write_text(
        "asset,date,reading\np1,2020-01-01,0\np1,2020-06-01,1520\nP9,2020-01-01,5\n"
    )
    assert "Add --meter-unit" in result(ORDERS, "--meters=m.csv")
    found = result(ORDERS, "--meters=m.csv", "--meter-unit=km")
    assert [(group["clock"], group["oldest_age"]) for group in found["groups"]] == [("days", 92), ("km", 920)]
    assert "Meters: No order names P9." in found["warnings"]


@pytest.mark.parametrize(
    ("layout", "rows"),
    [
        ("r", ["0.0,100.0,1,NA,100.0,2", "0.0,250.0,1,250.0,250.0,1", "0.0,300.0,0,300.0,NA,4"]),
        ("minitab", ["100.0,F,*,100.0,2", "200.0,F,100.0,200.0,5", "300.0,C,300.0,*,4"]),
        ("weibull", ["2,0.0,F,100.0", "1,250.0,F,250.0", "4,300.0,S,300.0"]),
    ],
)
def test_found_failures_are_written_in_each_programs_way(result, layout, rows):
    found = result(FOUND, "--lives=out.csv", f"--lives-for={layout}")
    assert found["groups"][0]["failures"] == 11
    assert all(row in Path("out.csv").read_text() for row in rows)
    assert result(Path("out.csv").read_text())["groups"][0]["fits"] == found["groups"][0]["fits"]


def test_a_fleets_lives_are_not_taken_for_repeated_events_because_most_units_never_failed(result):
    failed = "".join(f"F{age},{age},1\nF{age},{1000 - age},0\n" for age in range(400, 1000, 100))
    sound = "".join(f"S{unit},1000,0\n" for unit in range(60))
    found = result(f"unit,hours,status\n{failed}{sound}")
    assert (found["input"]["kind"], found["groups"][0]["failures"]) == ("lives", 6)


def test_a_task_is_no_exact_repeat(result):
    found = result(MAXIMO_FIELDS + MAXIMO_ROWS, "--type=CM=failure")
    assert (found["input"]["repeats"], found["input"]["cost_total"]) == (0, 275)

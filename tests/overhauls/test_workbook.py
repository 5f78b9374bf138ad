import io

import openpyxl
import pytest

from apps.overhauls import services
from apps.overhauls.inputs import Filling
from apps.overhauls.models import Scenario
from tests.history.intake.support import as_upload
from tests.overhauls.support import create, text, url


def template_of(session, scenario):
    return openpyxl.load_workbook(io.BytesIO(session.get(url("template", scenario)).content))


def upload(session, scenario, content, **more):
    if isinstance(content, openpyxl.Workbook):
        content.save(out := io.BytesIO())
        content = out.getvalue()
    page = session.post(url("upload", scenario), {"file": as_upload(content), **more}, follow=True)
    scenario.refresh_from_db()
    return page


def faults(page):
    return [(fault.sheet, fault.row, fault.column) for fault in page.context.get("faults", [])]


def test_a_workbook_carries_all_the_data_into_an_empty_scenario(session, plant):
    source = services.create_example(plant=plant, user=None)
    source.machines[0] |= {"in_stock": True, "order_periods": [], "blackouts": [1, 3], "pin": 0}
    source.machines.append({"name": "=1+1", "capacity": 5})
    source.all_machines = create(plant).all_machines | {"order_periods": [2]}
    source.cell_values |= {("spare_orderable", "=1+1", 1): True}
    source.save()
    empty = services.create_scenario(
        Scenario(
            plant=plant, name="New", first_day=source.first_day, period_length="month", periods=[{}] * 3
        ),
        user=None,
    )
    assert faults(upload(session, empty, template_of(session, source))) == []
    assert Filling(empty).input() == Filling(source).input()


def test_each_fault_names_sheet_row_and_column_and_the_valid_entries_stay(session, scenario):
    book = template_of(session, scenario)
    machines, periods = book["Machines"], book["Periods"]
    machines["B3"], machines["B4"], machines["B5"] = "much", 777, None
    machines["E2"], machines["C4"] = 1.2, 0.3
    machines.append(["a", 1])
    periods["F4"], periods["F5"], periods["B6"], periods["F6"] = 1.5, 3, "2031-04-01", 9
    book["Cells"].append(["Repair hours", "Z", 1, None, 5])
    book["Cells"].append(["Repair hours", "B", 2, None, 5])
    assert faults(upload(session, scenario, book)) == [
        ("Machines", 2, "Efficiency now high"),
        ("Machines", 3, "Capacity per period"),
        ("Machines", 4, "Efficiency now"),
        ("Machines", 6, "Machine"),
        ("Periods", 4, "Crews"),
        ("Periods", 6, "First day"),
        ("Cells", 2, "Machine"),
    ]
    assert [machine.get("capacity") for machine in scenario.machines] == [100, 777, None]
    assert (scenario.periods, scenario.cell_values) == (
        [{}, {}, {"crews": 3}, {}],
        {("repair_time", "B", 2): 5},
    )


@pytest.mark.parametrize(
    "content",
    [
        "Machine,Capacity per period,Efficiency now,Kit in stock,Remarks\nA,1200.5,0.8,yes,noisy\n",
        "Our mills\n\nKIT IN STOCK;machine;Efficiency now (likely);capacity_per_period\nX; a ;80 %;1.200,5\n",
    ],
)
def test_one_sheet_saved_as_text_changes_only_its_own_columns(session, scenario, content):
    assert faults(upload(session, scenario, content)) == []
    assert scenario.machines[:2] == [
        {"name": "A", "capacity": 1200.5, "efficiency_before": 0.8, "in_stock": True},
        {"name": "B", "capacity": 120},
    ]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("Machine,Lead time in periods\nA,14 days\n", (2, "Lead time in periods")),
        ("Machine,Repair hours (days)\nA,2\n", (1, "Repair hours (days)")),
        ("Machine,Repair cost\nA,08/10/2011\n", (2, "Repair cost")),
        ("Machine;Repair cost\nA;1.200/1.300/1.500\n", (2, "Repair cost")),
        ("Machine,Leadtime\nA,2\n", (1, "Leadtime")),
        ("Machine,Repair hours,Repair hours\nA,2,3\n", (1, "Repair hours")),
        ("Machine\tRepair hours\nA\t1.200\n", (2, "Repair hours")),
    ],
)
def test_a_doubtful_value_is_never_guessed(session, scenario, content, fault):
    assert faults(upload(session, scenario, content)) == [("Machines", *fault)]
    assert scenario.machines[0] == {"name": "A", "capacity": 100}


def test_the_decimal_mark_can_be_stated(session, scenario):
    upload(session, scenario, "Machine\tRepair hours\nA\t1.200\n", decimal_mark=",")
    assert scenario.machines[0]["repair_time"] == 1200


@pytest.mark.parametrize(
    ("content", "words"),
    [("a,b\n1,2\n", "Start from the template"), (b"x" * 10_000_001, "limit of 10 MB")],
    ids=["other table", "too large"],
)
def test_another_file_is_refused_whole(session, scenario, content, words):
    assert words in text(upload(session, scenario, content))


@pytest.mark.parametrize("renamed", [["Machines"], ["Machines", "Periods", "Price", "Cells", "Help"]])
def test_sheets_with_a_longer_name_are_read(session, scenario, renamed):
    book = template_of(session, scenario)
    book["Machines"].append(["D", 5])
    book["Periods"]["F3"] = 7
    book["Cells"].append(["Repair hours", "D", 2, None, 5])
    for name in renamed:
        book[name].title = f"{name} 2030"
    page = upload(session, scenario, book)
    assert faults(page) == [] and "not read" not in text(page)
    assert (scenario.names[-1], scenario.periods[0], len(scenario.cells)) == ("D", {"crews": 7}, 1)


def test_what_an_edit_left_out_or_cleared_is_said(session, scenario):
    book = template_of(session, scenario)
    machines = book["Machines"]
    machines["A3"], machines["B4"] = "A new", None
    machines.append(["Total", 240])
    page = text(upload(session, scenario, book))
    for words in ('still in the plan: "A"', "1 earlier value was cleared", "Machines: Skipped a total"):
        assert words in page


def test_values_may_be_written_as_on_the_page(session, scenario):
    content = (
        "Machine;Efficiency now;Efficiency now low;Order periods\nA;0.7/0.8/0.9;;any\nB;0.7/0.8/0.9;0.5;1\n"
    )
    assert faults(upload(session, scenario, content)) == [("Machines", 3, "Efficiency now")]
    assert scenario.machines[0]["efficiency_before"] == [0.7, 0.8, 0.9]
    assert scenario.machines[0]["order_periods"] == [1, 2, 3, 4]

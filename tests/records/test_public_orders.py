"""The public files of orders, read with no column named, against their answers and labels."""

import csv
import json
from collections import Counter, defaultdict

import pytest

from apps import records
from tests.records.support import derive
from tests.support import public_data

PARTS = {"GET", "Grease System", "Starting System", "Track", "Ladder", "Lights", "Radio", "Fire Suppression"}


def read_public(name):
    table = records.open_table(public_data(name).read_bytes(), name=name)
    file = records.read_orders(table, records.guess_layout(table))
    known = json.loads(public_data("expected.json").read_text())["files"][name]["recomputed"]
    assert file.rows == known["rows"]
    dates = sorted(order.date for order in file.orders)
    return file, known, (dates[0], dates[-1])


def count(file, field):
    return Counter(getattr(order, field) for order in file.orders)


def test_excavators():
    file, known, period = read_public("excavator-work-orders.csv")
    assert (count(file, "asset"), count(file, "type_word")) == (known["by_asset"], known["by_type"])
    assert [str(day.date()) for day in period] == [known["first_date"], known["last_date"]]
    assert float(file.cost_total) == known["cost_total"]
    assert count(file, "repeat")[True] == known["rows_identical_to_an_earlier_row"]


def test_a_part_on_an_engine_or_a_cylinder_does_not_renew_it():
    orders = [o for o in read_public("excavator-work-orders.csv")[0].orders if o.line in (1176, 2607, 4907)]
    history = derive(*orders, types={"PM01": "failure"})
    assert {group.component for group in history.groups} == {"Boom cylinder", "Engine", "Fan"}
    assert [reading.renewed for reading in history.readings] == [False] * 3


def test_drills():
    file, known, period = read_public("drill-work-orders.csv")
    assert [row.line for row in file.set_aside] == [known["shifted_row_line"]]
    assert count(file, "asset") == known["by_asset_without_that_row"]
    assert [str(day.date()) for day in period] == [known["first_basic_start"], known["last_basic_start"]]


def test_simulated_replacements_and_failures():
    file, known, period = read_public("simulated-maintenance.csv")
    assert count(file, "component") == known["by_component"]
    assert list(map(str, period)) == [known["first"], known["last"]]
    file, known, _ = read_public("simulated-failures.csv")
    assert (count(file, "component"), count(file, "type_word")) == (known["by_component"], {"failure": 761})


@pytest.fixture(scope="module")
def labelled():
    orders = read_public("excavator-work-orders.csv")[0].orders
    readings = derive(*orders, types={order.type_word: "failure" for order in orders}).readings
    assert len({reading.component for reading in readings}) <= 150
    by_line = {reading.line: reading for reading in readings}
    with public_data("excavator-labels.csv").open() as file:
        return [(label, by_line[int(label["line"])]) for label in csv.DictReader(file)]


def share(agreements):
    return sum(agreements) / len(agreements)


def test_sides_agree_with_the_labels(labelled):
    sided = [
        (row["Location"].lower(), read) for row, read in labelled if row["Location"] in ("Left", "Right")
    ]
    assert share([read.positions == (side,) for side, read in sided]) >= 0.97


def test_actions_agree_with_the_labels(labelled):
    acted = [(row["Action"], read) for row, read in labelled if row["Action"] in ("Replace", "Repair")]
    assert share([read.renewed == (action == "Replace") for action, read in acted]) >= 0.95


def test_parts_agree_with_the_labels(labelled):
    met = defaultdict(Counter)
    for row, read in labelled:
        if row["Part"] and read.component:
            met[read.component][row["Part"]] += 1
    stands_for = {component: labels.most_common(1)[0][0] for component, labels in met.items()}
    assert (
        share(
            [stands_for.get(read.component) == row["Part"] for row, read in labelled if row["Part"] in PARTS]
        )
        >= 0.93
    )

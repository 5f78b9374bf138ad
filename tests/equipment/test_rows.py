from datetime import date
from decimal import Decimal

import pytest

from apps.equipment.imports import columns
from apps.equipment.imports.rows import MAX_ROWS, Options, UnitQuestion, open_table, read_rows
from apps.tables import AmbiguityError, TableError
from tests.support import public_data


def read(kind, text, **options):
    return read_rows(kind, open_table(kind, text.encode()), Options(**options), currency="EUR")


def values(kind, text, **options):
    return [entry.values for entry in read(kind, text, **options).entries]


@pytest.mark.parametrize(
    ("kind", "headers"),
    [
        (
            "assets",
            {
                "Functional Loc.": None,
                "Equipment": "number",
                "Description": "name",
                "Superord.Equip.": "parent",
                "Object type": "asset_class",
                "Model number": None,
                "Serial number": None,
                "ABC indic.": "criticality",
                "Start-up date": "in_service_on",
                "Created on": None,
            },
        ),
        (
            "assets",
            {
                "SITEID": None,
                "LOCATION": None,
                "ASSETNUM": "number",
                "DESCRIPTION": "name",
                "PARENT": "parent",
                "ASSETTYPE": "asset_class",
                "PRIORITY": None,
                "INSTALLDATE": "in_service_on",
            },
        ),
        ("assets", {"Fuel type": None, "Site asset number": "number", "Owner name": None}),
        (
            "components",
            {"Part": "name", "FREQUENCY": "interval", "FREQUNIT": "clock", "USETARGETDATE": "basis"},
        ),
        ("components", {"Component": "name", "Unplanned cost (EUR)": "cost_failure", "Unit cost": None}),
    ],
)
def test_usual_headers_are_guessed(kind, headers):
    assert columns.guess(kind, list(headers)) == {
        role: at for at, role in enumerate(headers.values()) if role
    }


def test_the_simulated_machine_list_is_read_without_taking_age_for_a_date():
    table = open_table("assets", public_data("simulated-machines.csv").read_bytes())
    reading = read_rows("assets", table, Options())
    assert reading.headers == {"number": "machineID", "asset_class": "model"}
    assert (len(reading.entries), reading.set_aside) == (100, {})


def test_cells_are_read_as_sap_writes_them():
    text = "Equipment;ABC indic.;Start-up date;Retired on;Superord.Equip.\n007;A;31.01.2020;31.12.9999;NULL\n"
    assert values("assets", text) == [
        {"number": "007", "criticality": "high", "in_service_on": date(2020, 1, 31)}
    ]


def test_a_bad_cell_sets_its_row_aside_with_column_and_value():
    reading = read("assets", "number,criticality,installed\nA,urgent,2020-02-30\n,low,2020-01-01\nC,low,\n")
    assert 'criticality: "urgent" is not one of high, medium, low' in reading.set_aside[2]
    assert "installed: " in reading.set_aside[2]
    assert reading.set_aside[3] == "number: this cannot be blank."
    assert [entry.line for entry in reading.entries] == [4]


def test_doubtful_dates_and_missing_units_are_asked_about():
    with pytest.raises(AmbiguityError):
        read("assets", "number,installed\nA,01/02/2020\n")
    with pytest.raises(UnitQuestion, match="Line 2"):
        read("components", "component,interval\nSeal,90\n")
    assert values("components", "component,interval\nSeal,2\n", interval_unit="weeks")[0]["interval"] == 14


@pytest.mark.parametrize(
    ("header", "cells", "interval", "clock"),
    [
        ("interval_days", "90", 90, "days"),
        ("Interval (hours)", "500", 500, "hours"),
        ("Interval (hours)", "2 weeks", 14, "days"),
        ("FREQUENCY,FREQUNIT", "12,MONTHS", 365.25, "days"),
        ("interval,clock", "Run to failure,days", None, None),
    ],
)
def test_an_interval_takes_its_unit_from_cell_column_or_header(header, cells, interval, clock):
    [row] = values("components", f"component,{header}\nSeal,{cells}\n")
    assert (row["interval"], row.get("clock")) == (interval, clock)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("interval,clock", "90,", "needs one unit"),
        ("interval,clock", "90 h,days", "hours and days"),
        ("interval,clock", "90,furlongs", "furlongs"),
        ("cost_failure", "USD 50", "plant counts in EUR"),
        ("Failure cost ($)", "50", "plant counts in EUR"),
        ("stoppage_failure_hours", "3 km", "give a stoppage in"),
    ],
)
def test_a_doubtful_unit_never_becomes_a_default(header, cells, words):
    assert words in read("components", f"component,{header}\nSeal,{cells}\n").set_aside[2]


def test_stoppages_become_hours_and_costs_cents():
    text = "Part;Failure downtime (min);PM downtime;Failure cost\nSeal;90;2 d;1.234,567 €\n"
    expected = {
        "stoppage_failure_hours": 1.5,
        "stoppage_preventive_hours": 48,
        "cost_failure": Decimal("1234.57"),
    }
    assert values("components", text) == [{"name": "Seal", **expected}]


def test_a_file_past_the_limit_or_without_its_key_column_is_refused():
    with pytest.raises(TableError, match="the limit is 50,000"):
        open_table("assets", b"number\n" + b"A\n" * (MAX_ROWS + 1))
    with pytest.raises(TableError, match="which column holds the asset's number"):
        read("assets", "colour,weight\nred,3\n")

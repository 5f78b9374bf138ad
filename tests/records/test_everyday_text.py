"""Everyday order texts, written for these tests. The expected readings are model-labelled."""

import pytest

from apps.records import starter_rules
from apps.records.text import TextReader
from tests.records.test_text import renewed


@pytest.mark.parametrize(
    "text",
    [
        "Ordered replacement motor",
        "Replacement motor on order",
        "Replacement motor delivered",
        "Replacement bearing noisy",
        "Waiting on replacement pump",
        "Inspect bearing, replace as required",
        "Monitor bearing and replace when worn",
        "Bearing to be replaced next shutdown",
        "Motor to be changed, awaiting crane",
        "Change over duty pump",
        "Change pump over to standby",
        "Gear change fault transmission",
        "Removed motor, cleaned, re-installed",
        "Removed gearbox, overhauled and installed",
        "Re-fit pump",
        "Check newly installed pump",
        "Check new pump",
        "Replace belt splice",
        "Replace section of conveyor belt",
        "Replace pump repair kit",
        "Replace pump bleed screw",
        "Replace pump discharge",
        "Replace pump widget 4471",
        "Replace VFD cooling fan",
    ],
)
def test_talk_of_a_replacement_is_not_one(text):
    assert renewed(text) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Bearing greased and seal replaced", ["Shaft seal"]),
        ("Seal replaced and bearing greased", ["Shaft seal"]),
        ("Checked pump and seal replaced", ["Shaft seal"]),
        ("Replace pump, motor OK", ["Pump"]),
        ("Replace bearing SKF 6309", ["Bearing"]),
        ("Replace bearing Acme 6309", ["Bearing"]),
        ("Replace motor 15 kW", ["Motor"]),
        ("Replace motor due to bearing failure", ["Motor"]),
        ("Replace brake discs and pads", ["Brake discs", "Brake pads"]),
        ("Replace impeller, wear rings and mech seal", ["Impeller", "Wear ring", "Shaft seal"]),
        ("Replaced motor, ordered new spare", ["Motor"]),
        ("Fit replacement gearbox", ["Gearbox"]),
        ("Motor burnt out, sent for rewind, spare installed", ["Motor"]),
        ("Vibration high, new bearing, aligned", ["Bearing"]),
        ("Pump rebuilt with new bearings and seal", ["Bearing", "Shaft seal"]),
        ("Change over worn bucket", ["Bucket"]),
        ("Replace final drive right away", ["Final drive"]),
    ],
)
def test_only_the_parts_that_were_replaced_renew(text, expected):
    assert renewed(text) == [(component,) for component in expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Replace left final drive, right OK", [("Final drive", "left")]),
        ("Replace LF and RF struts", [("Suspension strut", "left front", "right front")]),
        ("Replace bearing on input shaft", [("Bearing", "input")]),
        ("Replace bearing north east", [("Bearing", "north-east")]),
        ("Replace front brake pads and discs", [("Brake pads", "front"), ("Brake discs", "front")]),
        ("Replace suction valve", [("Valve", "suction")]),
        ("Replace 20 l accumulator", [("Accumulator",)]),
    ],
)
def test_positions_belong_to_the_part_that_was_replaced(text, expected):
    assert renewed(text) == expected


def renews(component, text):
    return TextReader(starter_rules()).read_about(component, text, presumed=True).renewed


@pytest.mark.parametrize(
    ("component", "text"),
    [
        ("Bearing", "Grease bearing"),
        ("Bearing", "Lube bearing"),
        ("Bearing", "Monthly lube"),
        ("Bearing", "Vibration analysis"),
        ("Bearing", "Thermography"),
        ("Bearing", "On site inspection"),
        ("Bearing", "No fault found"),
        ("Bearing", "False alarm"),
        ("Bearing", "Checked, not seized"),
        ("Pump", "Grease pump"),
        ("Pump", "Change over"),
        ("Belt", "Tension belt"),
        ("Brakes", "Replace brake fluid"),
        ("Oil pump", "Change oil"),
        ("Air filter", "Replace oil filter"),
        ("Engine", "replace engine dipstick"),
        ("Engine", "Replace doohickey"),
    ],
)
def test_lesser_work_does_not_renew_a_named_component(component, text):
    assert not renews(component, text)


@pytest.mark.parametrize(
    ("component", "text"),
    [
        ("Bearing", "Failed in service"),
        ("Bearing", "Seized, pump out of service"),
        ("Bearing", "Found seized during inspection"),
        ("Bearing", "Inspection found bearing collapsed"),
        ("Bearing", "Vibration high, new bearing, aligned"),
        ("Bearing", "Lack of lubrication"),
        ("Bearing", "Seized, no grease"),
        ("Bearing", "Failed after overhaul"),
        ("Bearing", "End of service life"),
        ("Brakes", "Replace brake pads"),
        ("Air filter", "Change element"),
        ("Drive", "Replace VFD"),
        ("Idler", "Replace roller"),
        ("Belt", "Replace conveyor belt"),
    ],
)
def test_a_failure_or_another_name_renews_a_named_component(component, text):
    assert renews(component, text)

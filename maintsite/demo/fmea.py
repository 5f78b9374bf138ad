"""The published worksheet, and one for the simulated pumps that their history partly contradicts."""

from datetime import timedelta

from apps.accounts.models import Plant, User
from apps.equipment.checks import today
from apps.fmea.document import Document, Line, Task
from apps.fmea.example import example_document
from apps.fmea.scales import default_scales
from apps.fmea.services.cells import Edit, edit_cells
from apps.fmea.services.worksheets import create_worksheet, freeze

_TEXTS = ("item", "function", "name", "effect", "cause", "controls")
# The texts, then severity, occurrence and detection. The bearings are left out, so that they are offered.
_PUMP = (
    (
        "Impeller|Move the slurry|Worn vanes|Flow falls and the mill stops|Abrasion|Monthly flow check",
        7,
        4,
        4,
    ),
    ("Impeller|Move the slurry|Cracked|The pump stops|Tramp metal|Magnet on the feed belt", 8, 1, 8),
    ("Shaft seal|Hold the slurry in|Leaks|Spillage; a wet bearing|Loss of gland water|Daily round", 5, 1, 3),
    ("Coupling|Drive the shaft|Sheared element|The pump stops|Misalignment|Yearly alignment", 6, 5, 5),
    ("Casing|Hold the pressure|Bursts|Injury|Run against a blocked line|Pressure trip", 10, 1, 2),
)


def add(plant: Plant, user: User | None) -> None:
    create_worksheet(plant=plant, user=user, document=example_document())

    scales, day, lines = default_scales(rate_in="numbers"), today(plant), []
    for texts, *ratings in _PUMP:
        line = Line(agreed=dict(zip(scales.keys, ratings, strict=True)))
        line.texts |= dict(zip(_TEXTS, texts.split("|"), strict=True))
        line.component = line.texts["item"]
        lines.append(line)
    lines[0].actions = [Task("Replace the impeller at a set age", "Planner", str(day + timedelta(30)))]
    lines[1].actions = [
        Task("Fit a metal detector", "Electrician", state="done", done_on=str(day - timedelta(9)))
    ]
    lines[2].actions = [Task("Alarm on low gland water", "Instrument technician", str(day - timedelta(5)))]
    document = Document("Slurry pumps (simulated ratings)", scales, asset_class="Slurry pump", lines=lines)
    worksheet = create_worksheet(plant=plant, user=user, document=document)
    freeze(worksheet, user=user, name="First review")
    worn, cracked, *_ = worksheet.modes.values_list("key", flat=True)
    edit_cells(
        worksheet, user=user, edits=[Edit(worn, "after.occurrence", 2), Edit(cracked, "after.detection", 3)]
    )

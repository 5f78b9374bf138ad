"""The demo plant's PM plan, as its CMMS would export it, and its review."""

from apps.accounts.models import Plant, User
from apps.review.plan import importing
from apps.review.plan.refresh import review_status
from apps.tables import write_csv
from maintsite.demo.truth import FLEETS

_HEADERS = (
    "SITEID",
    "PMNUM",
    "class",
    "component",
    "FREQUENCY",
    "FREQUNIT",
    "basis",
    "limit",
    "limit_reason",
)
_LIMITS = {"Conveyor belt": (1095, "warranty")}


def import_plan(plant: Plant, user: User) -> None:
    """Before the orders are analysed, so that they are analysed once."""
    parts = [(fleet, part) for fleet in FLEETS for part in fleet.parts]
    rows = [
        (
            *("DEMO", f"PM-{number}" if part.interval else "", fleet.name, part.name),
            *(part.interval, "DAYS", "renewal", *_LIMITS.get(part.name, (None, ""))),
        )
        for number, (fleet, part) in enumerate(parts, start=1001)
    ]
    content = write_csv(_HEADERS, rows)
    source = importing.add_plan(plant=plant, user=user, name="simulated-pm-plan.csv", content=content)
    importing.import_plan(source, importing.plan_of(source, importing.table_of(source)), user=user)


def add(plant: Plant, user: User | None) -> None:
    """Last, as any later change to the plant would date the review."""
    review_status(plant, user)

"""What a person says about a file, and the limits on what comes in."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock

MAX_FILE_BYTES = 100_000_000
MAX_BULK_ORDERS = 10_000
MAX_TYPE_WORDS = 200  # More than this are not a site's order types, but a wrongly chosen column.
UNKNOWN_TYPE = "unknown"

# The unit of a table's ages: its label, the clock on which it is stored, and the factor to that clock.
AGE_UNITS: dict[str, tuple[Any, Clock, float]] = {
    "days": (_("days"), Clock.DAYS, 1),
    "hours": (_("running hours"), Clock.HOURS, 1),
    "cycles": (_("cycles"), Clock.CYCLES, 1),
    "km": (_("km"), Clock.KM, 1),
    "weeks": (_("weeks (stored as days)"), Clock.DAYS, 7),
    "months": (_("months (stored as days)"), Clock.DAYS, 365.25 / 12),
    "years": (_("years (stored as days)"), Clock.DAYS, 365.25),
    "minutes": (_("running minutes (stored as hours)"), Clock.HOURS, 1 / 60),
    "megacycles": (_("millions of cycles (stored as cycles)"), Clock.CYCLES, 1e6),
    "miles": (_("miles (stored as km)"), Clock.KM, 1.609344),
}


@dataclass(frozen=True, kw_only=True)
class ImportMapping:
    """Blank means "not said": it is then guessed where the file shows it, and asked for where not."""

    sheet: str = ""
    kind: str = ""
    columns: dict[str, int | str | None] = field(default_factory=dict)  # By role: index, header or none.
    date_order: str = ""
    decimal_mark: str = ""

    types: dict[str, str] = field(default_factory=dict)  # A meaning of "" takes back an earlier one.
    default_type: str = ""  # For a file with no types: a meaning, or UNKNOWN_TYPE.
    create_assets: bool | None = None
    asset_class: str = ""  # Of the new assets, or of the lifetimes.
    component: str = ""  # Of the lifetimes that name no group.
    clock: str = ""  # A key of AGE_UNITS.

    def reads_like(self, other: "ImportMapping") -> bool:
        """Whether both read the same values from a file, so that one survey serves both."""
        names = ("sheet", "kind", "columns", "date_order", "decimal_mark")
        return all(getattr(self, name) == getattr(other, name) for name in names)

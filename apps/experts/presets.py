"""The sets of criteria that studies can take their weights for, in the order that those studies use."""

from typing import Any

from django.utils.translation import gettext_lazy as _

PRESETS: dict[str, list[dict[str, str]]] = {
    "interval": [
        {"name": "Reliability", "description": "The part does not fail before its planned replacement."},
        {"name": "Cost", "description": "Little money goes on failures and planned replacements together."},
        {"name": "Downtime", "description": "The machine stands still for little of the time."},
    ],
    "overhaul": [
        {"name": "Profit", "description": "Much is left after paying for overhauls, spares and repairs."},
        {"name": "Repair time", "description": "Little time goes on repairing the machines."},
        {"name": "Reliability", "description": "The machines run without failing."},
    ],
}
PRESET_LABELS: dict[str, Any] = {"interval": _("Interval studies"), "overhaul": _("Overhaul plans")}

"""What the registry accepts. Pages, the API and imports are all held to these rules."""

import math
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment.models import NAME_LENGTH, Asset, Clock, Criticality, PMTask
from apps.equipment.names import name_key

DATES = ("in_service_on", "retired_on", "observed_from", "observed_until")
COSTS = ("cost_failure", "cost_preventive")
STOPPAGES = ("stoppage_failure_hours", "stoppage_preventive_hours")
FIGURES = ("quantity", *COSTS, *STOPPAGES)

_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)
_LARGEST = 10**12  # SQLite keeps 15 digits of a decimal, and costs have two after the point.
_MOST_PER_ASSET = 1_000_000
_KEY_BYTES = 2000  # PostgreSQL cannot index much more, and folding can lengthen a text.

Errors = dict[str, str]


def today(plant: Plant) -> date:
    return timezone.localdate(timezone=plant.zone)


def refuse(errors: Errors) -> None:
    if errors:
        raise ValidationError(dict(errors))


def name_errors(field: str, text: str, *, required: bool = False) -> Errors:
    key = name_key(text)
    if required and not key:
        return {field: _("This cannot be blank.")}
    if len(text) > NAME_LENGTH or len(key.encode()) > _KEY_BYTES:
        message = _("“%(start)s…” is too long. At most %(most)d characters are allowed.")
        return {field: message % {"start": text[:30], "most": NAME_LENGTH}}
    return {}


def asset_errors(values: Mapping[str, Any], *, today: date) -> Errors:
    """Check an asset's own values; `parent` and `asset_class` are text."""
    errors = name_errors("number", values["number"], required=True)
    for field in ("name", "parent", "asset_class"):
        errors |= name_errors(field, values[field])
    if values["criticality"]:
        errors |= _choice_errors("criticality", values["criticality"], Criticality.values)
    for field in DATES:
        # Records that end in the future would credit the parts with time that they have not yet survived.
        last = today if field.startswith("observed") else _LAST_DAY
        if (day := values[field]) is None or _FIRST_DAY <= day <= last:
            continue
        if day > last == today:
            errors[field] = _("%(day)s is in the future. Leave this blank until then.") % {"day": day}
        else:
            message = _("%(day)s is not between %(first)s and %(last)s.")
            errors[field] = message % {"day": day, "first": _FIRST_DAY, "last": last}
    for start in ("in_service_on", "observed_from"):
        for end in ("retired_on", "observed_until"):
            if values[start] and values[end] and values[end] < values[start]:
                message = _("%(end)s is before “%(label)s”, which is %(start)s.")
                label = getattr(Asset, start).field.verbose_name
                errors.setdefault(end, message % {"end": values[end], "label": label, "start": values[start]})
    return errors


def figure_errors(values: Mapping[str, Any]) -> Errors:
    """Check those of a component's figures that `values` holds. None is "not known"."""
    errors = {}
    for field in FIGURES:
        if (value := values.get(field)) is None:
            continue
        shown = {"value": plain(value), "most": f"{_MOST_PER_ASSET if field == 'quantity' else _LARGEST:,}"}
        if field == "quantity":
            if not 1 <= value <= _MOST_PER_ASSET or value != int(value):
                errors[field] = _("%(value)s is not a whole number from 1 to %(most)s.") % shown
        elif value < 0:
            errors[field] = _("%(value)s is negative. Give 0 or more, or leave it blank if unknown.") % shown
        elif not math.isfinite(value) or value > _LARGEST:
            errors[field] = _("%(value)s is too large. At most %(most)s is allowed.") % shown
        elif field in COSTS and round(Decimal(str(value)), 2) != Decimal(str(value)):
            errors[field] = _("%(value)s has more than two decimals.") % shown
    return errors


def task_errors(*, interval: float | None, clock: str, basis: str) -> Errors:
    errors = _choice_errors("clock", clock, Clock.values) | _choice_errors(
        "basis", basis, PMTask.Basis.values
    )
    if interval is not None and not 0 < interval <= _LARGEST:
        message = _("%(value)s is no interval. Give a number above 0, or none for run to failure.")
        errors["interval"] = message % {"value": plain(interval)}
    return errors


def plain(number: float | Decimal) -> str:
    """A stated number with all its digits and no more: 90.0 gives 90."""
    return f"{Decimal(number) if isinstance(number, int) else float(number):.15g}"


def _choice_errors(field: str, value: str, allowed: list[str]) -> Errors:
    if value in allowed:
        return {}
    return {
        field: _("“%(value)s” is not one of %(allowed)s.") % {"value": value, "allowed": ", ".join(allowed)}
    }

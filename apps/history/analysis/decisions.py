"""What a reviewer can do to events. Each step is stored on their orders, and is undone as a whole."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant, User
from apps.history.analysis.corrections import amend_orders, exclude_orders
from apps.history.analysis.models import Correction, Event
from apps.history.intake.models import Order
from apps.records.positions import could_be

MOST_EVENTS = 200
# Each with its key on the keyboard.
ACTIONS = {
    "accept": (_("Right as read"), "a"),
    "merge": (_("Merge with the event before"), "m"),
    "split": (_("Split its orders"), "s"),
    "failure": (_("It is a failure"), "f"),
    "preventive": (_("It is preventive"), "p"),
    "other": (_("It is other work"), "o"),
    "replaced": (_("The part was replaced"), "r"),
    "not-replaced": (_("The part was not replaced"), "n"),
    "found": (_("An inspection found the failure"), "i"),
    "exclude": (_("Exclude"), "e"),
}
_VALUES: dict[str, dict[str, Any]] = {
    "accept": {},
    "replaced": {"renewed": True},
    "not-replaced": {"renewed": False},
    "found": {"kind": "failure", "found": True},
    **{kind: {"kind": kind} for kind in ("failure", "preventive", "other")},
}
_AUDITED = {"accept": "confirmed order", "merge": "merged order", "split": "split off order"}


def decide(*, plant: Plant, user: User, events: Sequence[Event], action: str, reason: str) -> None:
    """Raises ValidationError, and changes nothing, if one of the events cannot take the action."""
    if action == "exclude":
        orders = {order: None for event in events for order in event.orders.all()}
        exclude_orders(plant=plant, user=user, orders=list(orders), reason=reason)
        return
    changes: dict[Order, dict[str, Any]] = {}
    for event in events:
        if action == "merge":
            values = {"joins": _event_before(event).first_order.key, "apart": False}
            changes |= dict.fromkeys(event.orders.all(), values)
        elif action == "split":
            changes |= _split(event)
        else:
            changes |= dict.fromkeys(event.orders.all(), _VALUES[action])
    amend_orders(
        plant=plant, user=user, changes=changes, reason=reason, action=_AUDITED.get(action, "corrected order")
    )


def last_step(plant: Plant, user: User) -> Correction | None:
    """One row of what this person decided last."""
    return Correction.objects.filter(plant=plant, created_by=user).order_by("created_at", "pk").last()


def _event_before(event: Event) -> Event:
    """A replacement joins the one that fitted the part, whatever lesser work came between."""
    same = {"analysis": event.analysis_id, "asset": event.asset_id, "component": event.component_id}
    earlier = Event.objects.filter(pk__lt=event.pk, **same).exclude(first_order=event.first_order_id)
    candidates = [
        other
        for other in earlier.select_related("first_order").order_by("-pk")
        if other.position == event.position
        or could_be(other.position, event.position)
        or could_be(event.position, other.position)
    ]
    if not candidates:
        raise ValidationError(gettext("%(event)s has no earlier event to merge with.") % {"event": event})
    renewals = [other for other in candidates if other.effect == event.effect == Event.Effect.AS_NEW]
    return (renewals or candidates)[0]


def _split(event: Event) -> dict[Order, dict[str, Any]]:
    """One event for each day; for each order, if they all share a day."""
    orders = sorted(event.orders.all(), key=lambda order: (order.date, str(order.time or ""), order.key))
    if len(orders) < 2:
        raise ValidationError(
            gettext("%(event)s has only one order, so it cannot be split.") % {"event": event}
        )
    firsts = {order.date: order for order in reversed(orders)}
    return {
        order: {"joins": "", "apart": len(firsts) == 1 or order is firsts[order.date]} for order in orders
    }

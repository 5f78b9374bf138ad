"""People's corrections of how orders are read."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.history.analysis.models import Correction
from apps.history.intake.models import Order

CORRECTED = ("component", "position", "kind", "renewed", "mode", "found")
_SAID = (*CORRECTED, "joins", "apart", "reason")
_STORED = (*_SAID, "batch", "created_by_id", "created_at", "earlier")


@transaction.atomic
def exclude_orders(*, plant: Plant, user: User, orders: Sequence[Order], reason: str) -> None:
    """Keep orders out of events and lives. They still reconcile with their file."""
    lock_plant(plant)
    values = {"reason": reason, "batch": uuid4(), "created_by": user}
    for order in orders:
        _, new = Correction.objects.get_or_create(
            plant=plant, order_key=order.key, excluded=True, defaults=values
        )
        if new:
            after = {"reason": reason}
            audit.record(plant=plant, user=user, action="excluded order", subject=order, after=after)
    raise_revision(plant)


@transaction.atomic
def correct_order(*, user: User, order: Order, reason: str, **values: Any) -> None:
    """Say what an order means, in place of any earlier correction. `values` are those of CORRECTED."""
    plant = order.plant
    lock_plant(plant)
    earlier = Correction.objects.filter(plant=plant, order_key=order.key, excluded=False)
    old = earlier.first()
    before, after = _said(old), values | {"reason": reason}
    if old and (old.joins or old.apart):  # A merge or a split stays, and outlives an undo of this.
        after |= {"joins": old.joins, "apart": old.apart, "earlier": _stored(old)}
    earlier.delete()
    new = Correction.objects.create(plant=plant, order_key=order.key, batch=uuid4(), created_by=user, **after)
    after = _said(new)
    audit.record(plant=plant, user=user, action="corrected order", subject=order, before=before, after=after)
    raise_revision(plant)


@transaction.atomic
def amend_orders(
    *, plant: Plant, user: User, changes: Mapping[Order, Mapping[str, Any]], reason: str, action: str
) -> None:
    """Add to what is said of each order, as one step. `action` is for the audit trail."""
    lock_plant(plant)
    step = {"reason": reason, "batch": uuid4(), "created_by": user, "created_at": timezone.now()}
    for order, values in changes.items():
        whose: dict[str, Any] = {"plant": plant, "order_key": order.key, "excluded": False}
        old = Correction.objects.filter(**whose).first()
        given = {**values, **step, "earlier": _stored(old) if old else None}
        new = Correction.objects.update_or_create(**whose, defaults=given)[0]
        audit.record(
            plant=plant, user=user, action=action, subject=order, before=_said(old), after=_said(new)
        )
    raise_revision(plant)


def _said(row: Correction | None) -> dict[str, Any]:
    said = {name: getattr(row, name) for name in _SAID} if row else {}
    return {
        name: value for name, value in said.items() if value not in ("", None) and (value or name != "apart")
    }


def _stored(row: Correction) -> dict[str, Any]:
    as_text = {"batch": str(row.batch), "created_at": row.created_at.isoformat()}
    return {name: getattr(row, name) for name in _STORED} | as_text


@transaction.atomic
def undo_correction(correction: Correction, *, user: User) -> None:
    """Withdraw a correction with all that were made in the same step, and restore what they amended."""
    plant = correction.plant
    lock_plant(plant)
    rows = Correction.objects.filter(plant=plant, batch=correction.batch)
    action = "put back order" if correction.excluded else "undid correction"
    for row in rows:
        order = Order.objects.filter(plant=plant, key=row.order_key).order_by("current").last()
        audit.record(plant=plant, user=user, action=action, subject=order or row.order_key, before=_said(row))
        if row.earlier:
            author = User.objects.filter(pk=row.earlier["created_by_id"]).values_list("pk", flat=True).first()
            Correction.objects.filter(pk=row.pk).update(**row.earlier | {"created_by_id": author})
    rows.delete()
    raise_revision(plant)

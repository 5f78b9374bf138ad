"""People's corrections of how orders are read."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.history.analysis.models import Correction
from apps.history.intake.models import Order

CORRECTED = ("component", "position", "kind", "renewed")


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
    before = earlier.values(*CORRECTED, "reason").first()
    earlier.delete()
    after = values | {"reason": reason}
    Correction.objects.create(plant=plant, order_key=order.key, batch=uuid4(), created_by=user, **after)
    audit.record(plant=plant, user=user, action="corrected order", subject=order, before=before, after=after)
    raise_revision(plant)


@transaction.atomic
def undo_correction(correction: Correction, *, user: User) -> None:
    """Withdraw a correction. Orders that were excluded together are put back together."""
    plant = correction.plant
    lock_plant(plant)
    rows = Correction.objects.filter(plant=plant, batch=correction.batch)
    action = "put back order" if correction.excluded else "undid correction"
    for row in rows:
        order = Order.objects.filter(plant=plant, key=row.order_key).order_by("current").last()
        before = {name: getattr(row, name) for name in (*CORRECTED, "reason") if getattr(row, name) != ""}
        audit.record(plant=plant, user=user, action=action, subject=order or row.order_key, before=before)
    rows.delete()
    raise_revision(plant)

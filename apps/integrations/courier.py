"""Takes events from the outbox to their receivers. Any number of couriers may run."""

import json
import secrets
import threading
import time
from datetime import timedelta
from http import HTTPStatus
from http.client import HTTPException
from typing import Any

from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from apps.integrations import sending
from apps.integrations.addresses import AddressError
from apps.integrations.models import Delivery, Webhook
from apps.runs.jobs import storable
from apps.runs.models import Notice
from apps.runs.recovery import survive

# After the last of these, it is tried once a day for as long as the receiver is listed.
_WAITS = [timedelta(seconds=wait) for wait in (5, 60, 300, 1800, 7200, 18_000, 36_000, 86_400)]
_CLAIM = timedelta(minutes=3)  # Should the courier die in an attempt, another tries again after this.
_KEPT = timedelta(days=90)
_LOGGED = 10
_BATCH = 500


def queue(webhook: Webhook, event: str, data: dict[str, Any], at: Any = None) -> Delivery:
    at = at or timezone.now()
    body = {"type": event, "timestamp": at.isoformat(), "data": {"plant": webhook.plant.slug, **data}}
    return Delivery.objects.create(
        plant=webhook.plant,
        webhook=webhook,
        message_id=f"msg_{secrets.token_hex(16)}",
        event=event,
        body=json.dumps(body),
        due_at=at,
    )


def sort_outbox() -> None:
    """Turn each notice into a delivery for every receiver that wants it."""
    if not Notice.objects.exists():  # On SQLite a transaction takes the write lock.
        return
    with transaction.atomic():
        notices = list(Notice.objects.select_for_update(skip_locked=True).order_by("pk")[:_BATCH])
        webhooks = Webhook.objects.filter(plant__in={each.plant_id for each in notices}).select_related(
            "plant"
        )
        for notice in notices:
            for webhook in webhooks:
                if webhook.plant_id == notice.plant_id and notice.event in webhook.events:
                    queue(webhook, notice.event, notice.data, notice.created_at)
        Notice.objects.filter(pk__in=[each.pk for each in notices]).delete()


def _due() -> QuerySet[Delivery]:
    return Delivery.objects.filter(due_at__lte=timezone.now(), webhook__paused=False)


def deliver(webhook_id: int) -> None:
    """Send what is due for one receiver, oldest first, up to the first failure."""
    while delivery := _due().filter(webhook=webhook_id).select_related("webhook").order_by("due_at").first():
        row = Delivery.objects.filter(pk=delivery.pk)
        claim = {"attempts": F("attempts") + 1, "due_at": timezone.now() + _CLAIM}
        if not row.filter(attempts=delivery.attempts).update(**claim):
            continue
        status, outcome = _attempt(delivery)
        now, taken = timezone.now(), 200 <= status < 300
        # "Try now" can let a second courier deliver it meanwhile; this failure must not undo that.
        row.filter(delivered_at=None).update(
            due_at=None if taken else now + _WAITS[min(delivery.attempts, len(_WAITS) - 1)],
            delivered_at=now if taken else None,
            log=[*delivery.log, {"at": now.isoformat(), "outcome": outcome}][-_LOGGED:],
        )
        if status == HTTPStatus.GONE:  # The receiver asks for no more.
            Webhook.objects.filter(pk=webhook_id).update(paused=True)
        if not taken:
            return


def _attempt(delivery: Delivery) -> tuple[int, str]:
    try:
        status = sending.post(delivery.webhook, delivery.message_id, delivery.body)
    except (AddressError, OSError) as error:
        return 0, storable(error)[:300] or type(error).__name__
    except HTTPException:  # Its text would quote what the other side sent.
        return 0, "The answer was not HTTP."
    return status, f"Status {status}"


def _deliver_apart(webhook_id: int) -> None:
    survive(lambda: deliver(webhook_id))
    connection.close()


def start() -> None:
    """Run a courier in this process, until it ends. A slow receiver does not hold up the others."""

    def loop() -> None:
        senders: dict[int, threading.Thread] = {}
        next_pruning = 0.0

        def step() -> None:
            nonlocal next_pruning
            sort_outbox()
            for pk in set(_due().values_list("webhook", flat=True)):
                if pk not in senders or not senders[pk].is_alive():
                    senders[pk] = threading.Thread(target=_deliver_apart, args=[pk], daemon=True)
                    senders[pk].start()
            if time.monotonic() > next_pruning:
                Delivery.objects.filter(delivered_at__lt=timezone.now() - _KEPT).delete()
                next_pruning = time.monotonic() + 3600

        while True:
            time.sleep(1 if survive(step) else 5)

    threading.Thread(target=loop, name="courier", daemon=True).start()

"""Proposing, deciding and acknowledging changes. A refusal raises ValidationError."""

from dataclasses import asdict, replace
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant
from apps.changes.adoption import adopt_rule, broken_limit
from apps.changes.cases import SOURCES, Case, NoCase
from apps.changes.cmms_records import followers, next_dates, records_of, shared_numbers
from apps.changes.models import Change
from apps.changes.selectors import covered_tasks, obstacle
from apps.equipment.checks import today
from apps.equipment.models import Component, PMTask
from apps.runs.outbox import announce
from apps.tables.errors import listed


class StateError(ValidationError):
    """The input is sound, but the state of the change or of its source forbids it."""


def case_for(plant: Plant, source: str, source_id: int, option: str = "") -> tuple[Case, Any]:
    """Raises ObjectDoesNotExist if the plant has no such source."""
    if source not in SOURCES:
        raise ObjectDoesNotExist
    try:
        case, evidence = SOURCES[source](plant, source_id, option)
    except NoCase as reason:
        raise StateError(str(reason)) from None
    return _placed(plant, case) if case.new else case, evidence


def _placed(plant: Plant, case: Case) -> Case:
    """With the assets that it covers, and what the plant's other tasks mean for it."""
    tasks = list(PMTask.objects.filter(pk__in=case.task_ids))
    if case.new and (broken := broken_limit(tasks, case.new)):
        raise StateError(broken)
    risks = list(case.risks)
    if numbers := shared_numbers(plant, tasks):
        risk = _("These PM records also hold tasks that are to stay as they are. Split them first: %s.")
        risks.insert(0, risk % listed(numbers, 5))
    assets = followers(Component.objects.get(plant=plant, pk=case.component_id or 0), tasks)
    return replace(case, asset_ids=[asset.pk for asset in assets], risks=risks)


def usual_review_date(plant: Plant) -> date:
    return today(plant) + timedelta(365)


def waiting_twin(plant: Plant, case: Case, source: str, source_id: int) -> Change | None:
    """The proposal on the same subject that must be decided first."""
    same = {"component": case.component_id} if case.new else {"source": source, "source_id": source_id}
    waiting = Change.objects.filter(plant=plant, state=Change.State.PROPOSED, **same).defer("evidence")
    covered = set(case.task_ids)
    return next((each for each in waiting if not covered or covered & set(each.case["task_ids"])), None)


@transaction.atomic
def propose(
    *,
    plant: Plant,
    user: User,
    source: str,
    source_id: int,
    option: str = "",
    note: str = "",
    review_on: date | None = None,
) -> Change:
    lock_plant(plant)
    if review_on and review_on < today(plant):
        raise ValidationError({"review_on": _("Give a date that is still to come.")})
    case, evidence = case_for(plant, source, source_id, option)
    if twin := waiting_twin(plant, case, source, source_id):
        message = _("Change %(number)s on the same subject awaits approval. Decide or withdraw it first.")
        raise StateError(message % {"number": twin.pk})
    change = Change.objects.create(
        plant=plant,
        source=source,
        source_id=source_id,
        component_id=case.component_id if case.new else None,
        case=asdict(case),
        evidence=evidence,
        proposed_by=user.username,
        note=note,
        review_on=review_on or usual_review_date(plant),
    )
    audit.record(plant=plant, user=user, action="proposed change", subject=change)
    return change


@transaction.atomic
def approve(change: Change, *, user: User, comment: str = "") -> None:
    """Its rule becomes the component's PM task from today. The caller has checked the user's role."""
    _take_up(change)
    if reason := obstacle(change):
        raise StateError(reason)
    if change.case["new"] and change.component:
        component, tasks = change.component, covered_tasks(change)
        before = next_dates(component, change.case["old"])
        change.adopted_ids = adopt_rule(component, tasks, change.case["new"], user=user)
        after = next_dates(component, change.case["new"])
        change.records = records_of(component, tasks, change.case, before=before, after=after)
    last = Change.objects.filter(plant=change.plant).aggregate(last=Max("sequence"))["last"]
    change.sequence = (last or 0) + 1  # Under the plant's lock, so that no cursor can pass over one.
    _decide(change, Change.State.APPROVED, user, comment)
    announce(
        change.plant_id, "change.approved", {"id": change.pk, "cursor": change.sequence, "title": str(change)}
    )


@transaction.atomic
def reject(change: Change, *, user: User, comment: str = "") -> None:
    _take_up(change)
    if not comment.strip():
        raise ValidationError({"comment": _("Say why, so that the engineer can act on it.")})
    _decide(change, Change.State.REJECTED, user, comment)


@transaction.atomic
def withdraw(change: Change, *, user: User, comment: str = "") -> None:
    _take_up(change)
    _decide(change, Change.State.WITHDRAWN, user, comment)


@transaction.atomic
def acknowledge(change: Change, *, user: User, reference: str = "") -> None:
    """Note that the CMMS has the change. Saying so again changes nothing."""
    lock_plant(change.plant)
    change.refresh_from_db()
    if change.state != Change.State.APPROVED:
        raise StateError(_("Only an approved change can be acknowledged."))
    if change.acknowledged_at is None:
        change.acknowledged_at, change.reference = timezone.now(), reference
        change.save(update_fields=["acknowledged_at", "reference"])
        after = {"reference": reference or None}
        audit.record(plant=change.plant, user=user, action="acknowledged change", subject=change, after=after)


def _take_up(change: Change) -> None:
    lock_plant(change.plant)  # Else two approvers could both decide it.
    change.refresh_from_db()
    if change.state != Change.State.PROPOSED:
        words = {"state": change.get_state_display(), "name": change.decided_by}
        raise StateError(_("It is decided already. %(state)s, by %(name)s.") % words)


def _decide(change: Change, state: Change.State, user: User, comment: str) -> None:
    change.state, change.comment = state, comment
    change.decided_by, change.decided_at = user.username, timezone.now()
    change.save()
    action = "withdrew change" if state == Change.State.WITHDRAWN else f"{state} change"
    audit.record(
        plant=change.plant, user=user, action=action, subject=change, after={"comment": comment or None}
    )

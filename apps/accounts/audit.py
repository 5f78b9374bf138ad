from collections.abc import Mapping
from typing import Any

from apps.accounts.models import AuditEntry, Plant, User


def record(
    *,
    plant: Plant,
    user: User | None,
    action: str,
    subject: object,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
) -> None:
    """Add to the plant's audit trail. `action` is a few words in the past tense, such as "changed asset"."""
    before, after = before or {}, after or {}
    changes = {
        name: [before.get(name), after.get(name)]
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    }
    AuditEntry.objects.create(plant=plant, user=user, action=action, subject=str(subject), changes=changes)


def record_for_account(
    account: User,
    *,
    by: User | None,
    action: str,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
) -> None:
    """Tell each of the person's plants of a change in who can sign in as them."""
    for member in account.memberships.select_related("plant"):
        record(plant=member.plant, user=by, action=action, subject=account, before=before, after=after)

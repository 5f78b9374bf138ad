"""Steps that the services of assets, classes and components share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db.models import PROTECT, RESTRICT, Model, ProtectedError, RestrictedError
from django.utils.translation import gettext as _

T = TypeVar("T")
BATCH = 500  # Stays under SQLite's limit on the variables of one query.


def batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    for start in range(0, len(items), BATCH):
        yield items[start : start + BATCH]


def is_held(row: Model) -> bool:
    links = [link for link in row._meta.related_objects if link.on_delete in (PROTECT, RESTRICT)]
    return any(link.field.model._base_manager.filter(**{link.field.name: row}).exists() for link in links)


def delete_unless_held(row: Model, *, advice: str = "") -> None:
    """Delete a row, or say what holds it. Higher apps hold rows through their foreign keys."""
    try:
        row.delete()
    except (ProtectedError, RestrictedError) as error:
        holders = Counter(str(holder._meta.verbose_name_plural) for holder in error.args[1])
        listed = ", ".join(f"{kind}: {count:,}" for kind, count in holders.most_common())
        message = _("%(name)s cannot be deleted while other records refer to it (%(listed)s).")
        raise ValidationError(f"{message % {'name': row, 'listed': listed}} {advice}".strip()) from None

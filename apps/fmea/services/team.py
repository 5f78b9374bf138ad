"""The members who rate a worksheet."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.equipment.names import name_key
from apps.experts import invitations
from apps.fmea.document import Answers, Person
from apps.fmea.models import Rater, Worksheet
from apps.fmea.scales import Answer, as_text
from apps.fmea.services.cells import Edit, Refusal, conflict_message, edit_cells
from apps.fmea.services.changing import begin, reread
from apps.kinds.fmea import MOST_MEMBERS
from apps.tables.errors import quoted


def invite(worksheet: Worksheet, person: Person, **link: Any) -> Rater:
    """Store a member whose values are checked. `link` may hold an email and the days that it works."""
    plant = worksheet.plant
    return Rater.objects.create(
        plant=plant,
        worksheet=worksheet,
        invitation=invitations.create_invitation(plant=plant, purpose="rater", name=person.name, **link),
        weight=person.weight,
        importance=person.importance,
        counted=person.counted,
        version=worksheet.changes,
    )


@transaction.atomic
def add_member(
    worksheet: Worksheet,
    *,
    user: User | None,
    name: str,
    weight: Any = None,
    importance: Mapping[str, Any] | None = None,
    counted: bool = True,
    **link: Any,
) -> Rater:
    begin(worksheet)
    others = list(worksheet.raters.select_related("invitation"))
    if len(others) >= MOST_MEMBERS:
        raise ValidationError(_("A team holds at most %(most)d members.") % {"most": MOST_MEMBERS})
    _check_name(name, others)
    person = Person(
        name, _weight(worksheet, weight, others), _importance(worksheet, {}, importance or {}), counted
    )
    rater = invite(worksheet, person, **link)
    audit.record(
        plant=rater.plant, user=user, action="added FMEA member", subject=worksheet, after=_values(rater)
    )
    return rater


@transaction.atomic
def change_member(rater: Rater, *, user: User | None, version: int | None = None, **values: Any) -> None:
    """`values` are any of name, email, weight, counted and importance, in which a blank clears a factor."""
    worksheet = rater.worksheet
    change = begin(worksheet)
    reread(rater, version)
    others = list(worksheet.raters.exclude(pk=rater.pk).select_related("invitation"))
    before = _values(rater)
    wanted = before | values
    _check_name(wanted["name"], others)
    rater.weight, rater.counted = _weight(worksheet, wanted["weight"], others), wanted["counted"]
    rater.importance, rater.version = _importance(worksheet, rater.importance, wanted["importance"]), change
    invitations.change_person(rater.invitation, name=wanted["name"], email=wanted["email"])
    rater.save()
    after = _values(rater)
    audit.record(
        plant=rater.plant, user=user, action="changed FMEA member", subject=rater, before=before, after=after
    )


@transaction.atomic
def remove_member(rater: Rater, *, user: User | None) -> None:
    """Their link and their ratings go too."""
    worksheet = rater.worksheet
    begin(worksheet)
    audit.record(
        plant=rater.plant, user=user, action="removed FMEA member", subject=worksheet, before=_values(rater)
    )
    rater.invitation.delete()


@transaction.atomic
def answer(rater: Rater, edits: Sequence[Edit]) -> list[Refusal]:
    """What a member sends by their link. A field is a factor's key; with no row, it is its importance."""
    worksheet = rater.worksheet
    own = [Edit(edit.row, f"{rater.pk}.{edit.field}", edit.value, edit.was) for edit in edits if edit.row]
    found = edit_cells(worksheet, user=None, edits=own)
    refused = [Refusal(one.row, one.field.partition(".")[2], one.reason, one.message) for one in found]
    reread(rater, None)
    for edit in (edit for edit in edits if not edit.row):
        if (current := as_text(rater.importance.get(edit.field))) not in (edit.was, edit.value):
            refused.append(Refusal("", edit.field, "conflict", conflict_message(current)))
            continue
        try:
            rater.importance = _importance(worksheet, rater.importance, {edit.field: edit.value})
        except ValidationError as error:
            refused.append(Refusal("", edit.field, "invalid", error.messages[0]))
            continue
        rater.version = worksheet.changes
        rater.save(update_fields=["importance", "version"])
    _record_answers(rater, edits, refused)
    return refused


def _record_answers(rater: Rater, edits: Sequence[Edit], refused: list[Refusal]) -> None:
    failed = {(one.row, one.field) for one in refused}
    kept = [edit for edit in edits if (edit.row, edit.field) not in failed]
    modes = rater.worksheet.modes.filter(key__in=[edit.row for edit in kept])
    names = {mode.key: f"{str(mode)[:80]} (#{mode.pk})" for mode in modes}
    if cells := {f"{names.get(edit.row, 'importance')}, {edit.field}": edit for edit in kept}:
        audit.record(
            plant=rater.plant,
            user=None,
            action="rated by link",
            subject=f"{rater.worksheet}: {rater}",
            before={name: as_text(edit.was)[:80] or None for name, edit in cells.items()},
            after={name: as_text(edit.value)[:80] or None for name, edit in cells.items()},
        )


def _check_name(name: str, others: list[Rater]) -> None:
    if any(name_key(other.name) == name_key(name) for other in others):
        raise ValidationError({"name": _("The team already has %(name)s.") % {"name": quoted(name)}})


def _weight(worksheet: Worksheet, given: Any, others: list[Rater]) -> Answer:
    """With none given, that of the middle member, in words if the others are weighted in words."""
    try:
        weight = worksheet.scales.weight(given)
    except ValueError as error:
        raise ValidationError({"weight": str(error)}) from None
    if weight or not others:
        return weight or 1
    terms = {term.code: term.middle for term in worksheet.scales.importance_terms}
    ordered = sorted((other.weight for other in others), key=lambda one: terms.get(one, one))
    return ordered[(len(ordered) - 1) // 2]


def _importance(worksheet: Worksheet, old: Answers, given: Mapping[str, Any]) -> Answers:
    new: dict[str, Any] = dict(old)
    for key, value in given.items():
        try:
            worksheet.scales.factor(key)
            new[key] = worksheet.scales.weight(value)
        except ValueError as error:
            raise ValidationError({"importance": f"{key}: {error}"}) from None
    return {key: value for key, value in new.items() if value is not None}


def _values(rater: Rater) -> dict[str, Any]:
    own = {name: getattr(rater, name) for name in ("name", "weight", "importance", "counted")}
    return own | {"email": rater.invitation.email}

"""Changes to panels, experts and answers. Refused input raises ValidationError, by field."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.equipment.checks import name_errors, refuse
from apps.equipment.names import name_key, tidy
from apps.experts import invitations
from apps.experts.grades import GRADES
from apps.experts.models import Expert, Invitation, Judgement, Panel
from apps.experts.selectors import answer_of, has_answers
from apps.kinds.weights import MOST_CRITERIA

MOST_EXPERTS = 100
DESCRIPTION_LENGTH = 300
_WEIGHTS = (0.001, 1_000)


class StateError(ValidationError):
    """The input is sound, but the panel's state forbids it."""


@transaction.atomic
def save_panel(
    *,
    plant: Plant,
    user: User | None,
    panel: Panel | None = None,
    name: str,
    criteria: Sequence[Mapping[str, str]] | None = None,
) -> Panel:
    """Make or change a panel. Without `criteria`, it keeps its own."""
    before: dict[str, Any] = {}
    if panel:
        _lock(panel)
        before = {"name": panel.name, "criteria": panel.criteria}
    cleaned = [
        {"name": tidy(criterion["name"]), "description": tidy(criterion.get("description", ""))}
        for criterion in (before.get("criteria", ()) if criteria is None else criteria)
    ]
    refuse(name_errors("name", tidy(name), required=True) | _criteria_errors(cleaned))
    if panel and cleaned != panel.criteria:
        if has_answers(panel):
            raise StateError(
                _("The criteria cannot change, as answers rest on them. Copy the panel instead.")
            )
        panel.edition += 1
    panel = panel or Panel(plant=plant)
    panel.name, panel.criteria = tidy(name), cleaned
    panel.save()
    after = {"name": panel.name, "criteria": cleaned}
    action = "changed panel" if before else "created panel"
    audit.record(plant=plant, user=user, action=action, subject=panel, before=before, after=after)
    return panel


@transaction.atomic
def copy_panel(source: Panel, *, user: User | None, **values: Any) -> Panel:
    """A new panel, from the `values` of `save_panel`, with the same experts, new links and no answers."""
    panel = save_panel(plant=source.plant, user=user, **values)
    for expert in source.experts.all():
        invite_expert(panel, user=user, **_values(expert))
    return panel


@transaction.atomic
def close_panel(panel: Panel, *, user: User | None) -> None:
    _lock(panel)
    if panel.is_open:
        panel.is_open = False
        panel.save(update_fields=["is_open"])
        audit.record(plant=panel.plant, user=user, action="closed panel", subject=panel)


@transaction.atomic
def open_next_round(panel: Panel, *, user: User | None) -> None:
    """Everyone may answer again by the same link. Until they finish, their earlier answer counts."""
    _lock(panel)
    if panel.is_open:
        raise StateError(_("Round %(round)s is open. Close it first.") % {"round": panel.round})
    panel.is_open, panel.round = True, panel.round + 1
    panel.save(update_fields=["is_open", "round"])
    until = timezone.now() + timedelta(invitations.USUAL_DAYS)
    links = Invitation.objects.filter(expert__panel=panel, revoked_at=None, expires_at__lt=until)
    links.update(expires_at=until)
    audit.record(plant=panel.plant, user=user, action="opened next round", subject=panel)


@transaction.atomic
def delete_panel(panel: Panel, *, user: User | None) -> None:
    """Its answers go with it. Studies keep their frozen copies."""
    _lock(panel)
    audit.record(plant=panel.plant, user=user, action="deleted panel", subject=panel)
    Invitation.objects.filter(expert__panel=panel).delete()
    panel.delete()


@transaction.atomic
def invite_expert(
    panel: Panel,
    *,
    user: User | None,
    name: str,
    email: str = "",
    weight: float = 1,
    days: int = invitations.USUAL_DAYS,
) -> Expert:
    _lock(panel)
    if panel.experts.count() >= MOST_EXPERTS:
        raise StateError(_("A panel has at most %(most)s experts.") % {"most": MOST_EXPERTS})
    refuse(_expert_errors(panel, None, name, weight))
    invitation = invitations.create_invitation(
        plant=panel.plant, purpose="expert", name=name, email=email, days=days
    )
    expert = Expert.objects.create(plant=panel.plant, panel=panel, invitation=invitation, weight=weight)
    _record(expert, user, "invited expert", after=_values(expert))
    return expert


@transaction.atomic
def change_expert(expert: Expert, *, user: User | None, **changes: Any) -> None:
    """`changes` may hold `name`, `email` and `weight`."""
    _lock_expert(expert)
    before = _values(expert)
    values = before | changes
    refuse(_expert_errors(expert.panel, expert, values["name"], values["weight"]))
    invitations.change_person(expert.invitation, name=values["name"], email=values["email"])
    expert.weight = values["weight"]
    expert.save(update_fields=["weight"])
    _record(expert, user, "changed expert", before=before, after=_values(expert))


@transaction.atomic
def remove_expert(expert: Expert, *, user: User | None) -> None:
    """The link and the answers go too; the audit trail keeps the grades that counted."""
    _lock_expert(expert)
    _record(expert, user, "removed expert", before=_values(expert) | {"grades": answer_of(expert).counted})
    expert.invitation.delete()


@transaction.atomic
def record_grades(
    expert: Expert, grades: Mapping[int, int | None], *, user: User | None = None, edition: int | None = None
) -> None:
    """Store grades in the open round, by their pairs; None withdraws one. Other pairs stay as they are.

    `user` is the member who types them in. `edition` is that of the criteria which were shown.
    """
    panel = _lock_expert(expert)
    if not panel.is_open:
        raise StateError(_("This panel is closed, so the answer is not stored."))
    if edition is not None:
        check_edition(panel, edition)
    pairs, before = len(panel.pairs), answer_of(expert)
    for pair, given in grades.items():
        grade = 1 if given == -1 else given
        if pair not in range(pairs) or grade not in (None, *GRADES):
            message = _("A grade is a whole number from 1 to 9 or from -1 to -9, for one of %(pairs)s pairs.")
            raise ValidationError({"grades": message % {"pairs": pairs}})
        place: dict[str, Any] = {"plant": panel.plant, "expert": expert, "round": panel.round, "pair": pair}
        if grade is None:
            Judgement.objects.filter(**place).delete()
        elif grade != before.grades[pair]:
            Judgement.objects.update_or_create({"grade": grade, "typed_in": bool(user)}, **place)
    after = answer_of(expert)
    if after.grades != before.grades and (user or after.is_finished):
        action = "typed in answers" if user else "answered by link"
        _record(expert, user, action, before={"grades": before.grades}, after={"grades": after.grades})


def check_edition(panel: Panel, edition: int | str) -> None:
    if str(edition) != str(panel.edition):
        raise StateError(_("The questions have just been changed, so that answer is not stored."))


def _lock(panel: Panel) -> None:
    # Else an answer could arrive while the criteria change, or while the round closes.
    state = ["name", "criteria", "edition", "round", "is_open"]
    try:
        panel.refresh_from_db(fields=state, from_queryset=Panel.objects.select_for_update())
    except Panel.DoesNotExist:
        raise Http404 from None


def _lock_expert(expert: Expert) -> Panel:
    _lock(expert.panel)
    if not Expert.objects.filter(pk=expert.pk).exists():
        raise Http404
    return expert.panel


def _values(expert: Expert) -> dict[str, Any]:
    return {"name": expert.invitation.name, "email": expert.invitation.email, "weight": expert.weight}


def _record(expert: Expert, user: User | None, action: str, **changes: Any) -> None:
    audit.record(plant=expert.plant, user=user, action=action, subject=f"{expert.panel}: {expert}", **changes)


def _criteria_errors(criteria: list[dict[str, str]]) -> dict[str, str]:
    if not 2 <= len(criteria) <= MOST_CRITERIA:
        message = _("Give 2 to %(most)s criteria, not %(count)s.")
        return {"criteria": message % {"most": MOST_CRITERIA, "count": len(criteria)}}
    seen = set()
    for number, criterion in enumerate(criteria, start=1):
        fault = name_errors("name", criterion["name"], required=True).get("name")
        if not fault and name_key(criterion["name"]) in seen:
            fault = _("“%(name)s” is there twice.") % criterion
        if len(criterion["description"]) > DESCRIPTION_LENGTH:
            fault = _("Describe it in at most %(most)s characters.") % {"most": DESCRIPTION_LENGTH}
        if fault:
            return {"criteria": _("Criterion %(number)s: %(fault)s") % {"number": number, "fault": fault}}
        seen.add(name_key(criterion["name"]))
    return {}


def _expert_errors(panel: Panel, expert: Expert | None, name: str, weight: float) -> dict[str, str]:
    errors, (least, most) = {}, _WEIGHTS
    if weight != 0 and not least <= weight <= most:
        message = _("Give a weight from %(least)s to %(most)s, or 0 to leave the expert out.")
        errors["weight"] = message % {"least": least, "most": f"{most:,}"}
    others = panel.experts.exclude(pk=expert.pk) if expert else panel.experts.all()
    if name_key(name) in map(name_key, others.values_list("invitation__name", flat=True)):
        errors["name"] = _("This panel has an expert of this name already.")
    return errors

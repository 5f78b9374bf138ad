"""What is to be done about a mode."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.equipment import names
from apps.equipment.checks import today
from apps.fmea.files.columns import MOST_ACTIONS
from apps.fmea.models import Action, Mode
from apps.fmea.services.changing import begin, reread
from apps.tables.cells import tidy

FIELDS = ("text", "owner", "due_on", "state", "done_on")


@transaction.atomic
def save_action(
    mode: Mode, *, user: User | None, action: Action | None = None, version: int | None = None, **values: Any
) -> Action:
    """`values` are any of `FIELDS`. An action that becomes done is done today, unless a day is given."""
    change = begin(mode.worksheet)
    reread(mode, None)
    before = {}
    if action:
        reread(action, version)
        before = _values(action)
    elif mode.actions.count() >= MOST_ACTIONS:
        raise ValidationError(_("A mode holds at most %(most)d actions.") % {"most": MOST_ACTIONS})
    action = action or Action(plant=mode.plant, mode=mode)
    for name, value in values.items():
        setattr(action, name, value)
    action.text, action.owner, action.version = tidy(action.text), names.tidy(action.owner), change
    if not action.text:
        raise ValidationError({"text": _("Say what is to be done.")})
    if action.state != Action.State.DONE:
        if action.done_on and action.done_on != before.get("done_on"):
            raise ValidationError({"done_on": _("Only an action that is done has this day.")})
        action.done_on = None
    elif before.get("state") != Action.State.DONE:
        action.done_on = action.done_on or today(mode.plant)
    action.save()
    Mode.objects.filter(pk=mode.pk).update(version=change)
    done = "changed FMEA action" if before else "added FMEA action"
    audit.record(plant=mode.plant, user=user, action=done, subject=mode, before=before, after=_values(action))
    return action


@transaction.atomic
def delete_action(action: Action, *, user: User | None) -> None:
    mode = action.mode
    Mode.objects.filter(pk=mode.pk).update(version=begin(mode.worksheet))
    audit.record(
        plant=mode.plant, user=user, action="deleted FMEA action", subject=mode, before=_values(action)
    )
    action.delete()


def _values(action: Action) -> dict[str, Any]:
    return {name: getattr(action, name) for name in FIELDS}

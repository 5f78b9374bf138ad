"""Adding, changing and removing rows cell by cell. The grid, the members' form and the API all come here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.equipment.models import Component
from apps.equipment.names import name_key
from apps.fmea.document import TEXT_LENGTH, TEXTS
from apps.fmea.models import Action, Mode, Rating, Worksheet
from apps.fmea.scales import as_text
from apps.fmea.selectors import components_by_name
from apps.fmea.services.changing import begin
from apps.kinds.fmea import MOST_MODES
from apps.tables.cells import tidy
from apps.tables.errors import quoted

_BATCH = 500
_MOST_AUDITED = 200


@dataclass(frozen=True)
class Edit:
    """`field` is a key of `TEXTS`, "component", "action", or a rating.

    That is "agreed.severity", "after.severity" or, with a member's id, "12.severity".
    """

    row: str  # The mode's key.
    field: str
    value: Any
    was: str | None = (
        None  # What the editor saw in the cell. If it holds something else, the edit is refused.
    )


@dataclass(frozen=True)
class Refusal:
    row: str
    field: str  # Blank for the whole row.
    reason: Literal["invalid", "conflict", "gone"]
    message: str


def conflict_message(current: str) -> str:
    if not current:
        return _("Someone else has just cleared this.")
    return _("Someone else has just changed this to %(value)s.") % {"value": _whole(current)}


@transaction.atomic
def edit_cells(
    worksheet: Worksheet,
    *,
    user: User | None,
    edits: Sequence[Edit] = (),
    add: Mapping[str, float] | None = None,
    remove: Mapping[str, int | None] | None = None,
) -> list[Refusal]:
    """Apply all that can be applied. Sending the same again changes nothing more.

    `add` gives each new row's position by its key, and `remove` the version of each row that was last seen.
    """
    add, remove = add or {}, remove or {}
    batch = _Batch(worksheet, begin(worksheet), {*add, *remove, *(edit.row for edit in edits)})
    batch.remove(remove)
    batch.add({key: position for key, position in add.items() if key not in remove})
    for edit in edits:
        batch.apply(edit)
    batch.save(user)
    return batch.refusals


class _Batch:
    def __init__(self, worksheet: Worksheet, change: int, keys: set[str]) -> None:
        self.worksheet, self.change = worksheet, change
        self.refusals: list[Refusal] = []
        self._modes = {
            mode.key: mode
            for mode in worksheet.modes.filter(key__in=keys).select_related("component__asset_class")
        }
        self._changed: dict[int, Mode] = {}
        self._rated: dict[tuple[int, int], Rating] = {}
        self._trail: list[tuple[Mode, str, str, str]] = []

    @cached_property
    def _raters(self) -> dict[str, str]:
        return {str(pk): name for pk, name in self.worksheet.raters.values_list("pk", "invitation__name")}

    @cached_property
    def _ratings(self) -> dict[tuple[int, int], Rating]:
        return {
            (row.mode_id, row.rater_id): row for row in Rating.objects.filter(mode__in=self._modes.values())
        }

    @cached_property
    def _actions(self) -> dict[int, list[Action]]:
        found: dict[int, list[Action]] = {mode.pk: [] for mode in self._modes.values()}
        for action in Action.objects.filter(mode__in=found):
            found[action.mode_id].append(action)
        return found

    @cached_property
    def _components(self) -> dict[str, Component]:
        return components_by_name(self.worksheet)

    def remove(self, seen: Mapping[str, int | None]) -> None:
        gone = []
        for key, version in seen.items():
            if (mode := self._modes.get(key)) is None:
                continue
            if version is not None and mode.version > version:
                message = _("%(mode)s was not deleted, as someone else has just changed it.")
                self.refusals.append(Refusal(key, "", "conflict", message % {"mode": quoted(str(mode))}))
                continue
            gone.append(self._modes.pop(key).pk)
            self._trail.append((mode, _("row"), " | ".join(getattr(mode, name) for name in TEXTS), ""))
        Mode.objects.filter(pk__in=gone).delete()

    def add(self, positions: Mapping[str, float]) -> None:
        new = [key for key in positions if key not in self._modes]
        room = max(MOST_MODES - self.worksheet.modes.count(), 0) if new else 0
        full = _("A worksheet holds at most %(most)d rows.") % {"most": MOST_MODES}
        self.refusals += [Refusal(key, "", "invalid", full) for key in new[room:]]
        owner = {"plant_id": self.worksheet.plant_id, "worksheet": self.worksheet, "version": self.change}
        modes = [Mode(key=key, position=positions[key], **owner) for key in new[:room]]
        self._modes |= {mode.key: mode for mode in Mode.objects.bulk_create(modes, _BATCH)}

    def apply(self, edit: Edit) -> None:
        if (mode := self._modes.get(edit.row)) is None:
            message = _("%(value)s was not saved, as its row is no longer in the worksheet.")
            self._refuse(edit, "gone", message % {"value": _whole(str(edit.value))})
            return
        try:
            current, value = self._get(mode, edit.field), self._parse(edit.field, edit.value)
            if value == current:
                return
            if edit.was is not None and not self._is_same(edit.field, edit.was, current):
                self._refuse(edit, "conflict", conflict_message(_shown(current)))
                return
            self._set(mode, edit.field, value)
        except ValueError as error:
            self._refuse(edit, "invalid", str(error))
            return
        group, dot, key = edit.field.partition(".")
        self._trail.append((mode, self._raters.get(group, group) + dot + key, _shown(current), _shown(value)))
        mode.version, self._changed[mode.pk] = self.change, mode

    def _refuse(self, edit: Edit, reason: Literal["invalid", "conflict", "gone"], message: str) -> None:
        self.refusals.append(Refusal(edit.row, edit.field, reason, message))

    def _is_same(self, field: str, seen: str, current: Any) -> bool:
        try:
            return seen == _shown(current) or self._parse(field, seen) == current
        except ValueError:
            return False

    def _get(self, mode: Mode, field: str) -> Any:
        group, _dot, key = field.partition(".")
        if field in TEXTS or field == "component":
            return getattr(mode, field)
        if field == "action":
            return next((action.text for action in self._actions[mode.pk]), "")
        self.worksheet.scales.factor(key)  # Refuses an unknown one.
        if group in ("agreed", "after"):
            return getattr(mode, group).get(key)
        if group not in self._raters:
            raise ValueError(_("This member is not in the worksheet’s team."))
        rating = self._ratings.get((mode.pk, int(group)))
        return rating.answers.get(key) if rating else None

    def _parse(self, field: str, given: Any) -> Any:
        if "." in field:
            return self.worksheet.scales.rating(field.partition(".")[2], given)
        if isinstance(given, Component):
            return given
        text = tidy(given or "")
        if len(text) > TEXT_LENGTH:
            raise ValueError(_("A cell holds at most %(most)d characters.") % {"most": TEXT_LENGTH})
        if field != "component":
            return text
        if text and name_key(text) not in self._components:
            message = _("%(name)s names no single component of the registry. Write it as class / name.")
            raise ValueError(message % {"name": quoted(text)})
        return self._components[name_key(text)] if text else None

    def _set(self, mode: Mode, field: str, value: Any) -> None:
        group, _dot, key = field.partition(".")
        if field == "action":
            self._set_action(mode, value)
            return
        if not key:
            setattr(mode, field, value)
            return
        if group in self._raters:
            place = (mode.pk, int(group))
            blank = Rating(plant_id=mode.plant_id, mode=mode, rater_id=int(group))
            rating = self._rated[place] = self._ratings.setdefault(place, blank)
            rating.version, answers = self.change, rating.answers
        else:
            answers = getattr(mode, group)
        if value is None:
            del answers[key]
        else:
            answers[key] = value

    def _set_action(self, mode: Mode, text: str) -> None:
        """The grid shows the wording of a mode's first action."""
        actions = self._actions[mode.pk]
        if not actions:
            actions.append(Action(plant_id=mode.plant_id, mode=mode))
        first = actions[0]
        if text:
            first.text, first.version = text, self.change
            first.save()
        elif len(actions) > 1 or first.owner or first.due_on or first.state != Action.State.OPEN:
            raise ValueError(
                _("There is more to these actions than their text. Delete them on the mode’s page.")
            )
        else:
            actions.pop().delete()

    def save(self, user: User | None) -> None:
        # An upsert, as `bulk_update` takes seconds over a pasted block.
        fields = [*TEXTS, "component", "agreed", "after", "version"]
        for model, rows, names in (
            (Mode, self._changed, fields),
            (Rating, self._rated, ["answers", "version"]),
        ):
            manager: Any = model.objects
            manager.bulk_create(
                rows.values(), _BATCH, update_conflicts=True, unique_fields=["id"], update_fields=names
            )
        if user and self._trail:
            kept = {
                f"{str(mode)[:80]} (#{mode.pk}), {field}": both
                for mode, field, *both in self._trail[:_MOST_AUDITED]
            }
            before, after = ({name: both[side] for name, both in kept.items()} for side in (0, 1))
            if more := len(self._trail[_MOST_AUDITED:]):
                after[_("further cells")] = str(more)
            plant, subject = self.worksheet.plant, self.worksheet
            audit.record(
                plant=plant, user=user, action="edited worksheet", subject=subject, before=before, after=after
            )


def _whole(text: str) -> str:
    """Not cut short: the message is the only place that shows it, and two texts may differ at the end."""
    return f'"{text[:TEXT_LENGTH]}"'


def _shown(value: Any) -> str:
    return str(value) if isinstance(value, Component) else as_text(value)

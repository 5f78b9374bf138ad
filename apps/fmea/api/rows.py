"""/api/v1/modes/, raters/, ratings/ and actions/"""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from apps.equipment.checks import today
from apps.equipment.models import Component
from apps.experts.invitation_api import InvitationSerializer
from apps.fmea.api.base import AnswerField, Rows, VersionedInput, by_factor, text
from apps.fmea.document import NAME_LENGTH, TEXT_LENGTH, TEXTS
from apps.fmea.models import Action, Mode, Rater, Rating, Worksheet, new_key
from apps.fmea.services import team
from apps.fmea.services.actions import delete_action, save_action
from apps.fmea.services.cells import Edit, Refusal, edit_cells
from apps.fmea.services.changing import begin, next_position, reread
from apps.web.api import error_at, id_filter
from apps.web.problems import Conflict


def _refuse(refused: list[Refusal]) -> None:
    errors: dict[str, Any] = {}
    for refusal in refused:
        group, dot, key = refusal.field.partition(".")
        if not group or refusal.reason != "invalid":
            raise Conflict(refusal.message)
        if dot:
            errors.setdefault("answers" if group.isdecimal() else group, {})[key] = [refusal.message]
        else:
            errors[group] = [refusal.message]
    if errors:
        raise serializers.ValidationError(errors)


@extend_schema_serializer(component_name="FailureMode")
class ModeSerializer(VersionedInput):
    """A row of a worksheet. Its risk and rank are in the worksheet's ranking."""

    worksheet_id = serializers.IntegerField()
    component_id = serializers.IntegerField(required=False, allow_null=True)
    agreed = by_factor("The worksheet's own ratings, which stand in for a member who gave none.")
    after = by_factor("The ratings after the actions.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: text(help_text=f"{label}.") for name, label in TEXTS.items()}


class ModeFilters(filters.FilterSet):
    worksheet_id = id_filter("worksheet_id")
    component_id = id_filter("component_id")


class ModeViewSet(Rows):
    queryset = Mode.objects.all()
    serializer_class = ModeSerializer
    filterset_class = ModeFilters

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        values, key = dict(serializer.validated_data), new_key()
        worksheet = self.find(Worksheet, "worksheet_id", values["worksheet_id"])
        add = {key: next_position(worksheet)}
        _refuse(edit_cells(worksheet, user=self.user, add=add, edits=self._edits(key, values)))
        serializer.instance = worksheet.modes.get(key=key)

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        mode, values = serializer.instance, self.changes(serializer, "worksheet_id")
        begin(mode.worksheet)
        reread(mode, values.get("version"))
        _refuse(edit_cells(mode.worksheet, user=self.user, edits=self._edits(mode.key, values)))
        mode.refresh_from_db()

    def perform_destroy(self, instance: Mode) -> None:
        edit_cells(instance.worksheet, user=self.user, remove={instance.key: None})

    def _edits(self, key: str, values: dict[str, Any]) -> list[Edit]:
        cells = {name: values[name] for name in TEXTS if name in values}
        for group in ("agreed", "after"):
            cells |= {f"{group}.{factor}": rating for factor, rating in values.get(group, {}).items()}
        if "component_id" in values:
            pk = values["component_id"]
            cells["component"] = None if pk is None else self.find(Component, "component_id", pk)
        return [Edit(key, *cell) for cell in cells.items()]


class RaterSerializer(VersionedInput):
    """A member of a worksheet's team."""

    worksheet_id = serializers.IntegerField()
    name = serializers.CharField()
    email = text(write_only=True)
    weight = AnswerField(
        required=False, help_text="A number, or a term of importance. At first, as the others."
    )
    importance = by_factor("How much each factor counts.")
    counted = serializers.BooleanField(required=False, help_text="False leaves them out of the ranking.")
    invitation = InvitationSerializer(read_only=True)


class RaterFilters(filters.FilterSet):
    worksheet_id = id_filter("worksheet_id")


class RaterViewSet(Rows):
    queryset = Rater.objects.select_related("invitation")
    serializer_class = RaterSerializer
    filterset_class = RaterFilters

    def perform_create(self, serializer: Any) -> None:
        values = {name: value for name, value in serializer.validated_data.items() if name != "version"}
        worksheet = self.find(Worksheet, "worksheet_id", values.pop("worksheet_id"))
        serializer.instance = team.add_member(worksheet, user=self.user, **values)

    def perform_update(self, serializer: Any) -> None:
        team.change_member(serializer.instance, user=self.user, **self.changes(serializer, "worksheet_id"))

    def perform_destroy(self, instance: Rater) -> None:
        team.remove_member(instance, user=self.user)


class RatingSerializer(VersionedInput):
    """One member's ratings of one mode."""

    mode_id = serializers.IntegerField()
    rater_id = serializers.IntegerField()
    answers = by_factor("The ratings.", required=True)


class RatingFilters(filters.FilterSet):
    worksheet_id = id_filter("mode__worksheet_id")
    mode_id = id_filter("mode_id")
    rater_id = id_filter("rater_id")


class RatingViewSet(Rows):
    queryset = Rating.objects.all()
    serializer_class = RatingSerializer
    filterset_class = RatingFilters

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        mode, rater = (
            self.find(Mode, "mode_id", values["mode_id"]),
            self.find(Rater, "rater_id", values["rater_id"]),
        )
        if mode.worksheet_id != rater.worksheet_id:
            raise error_at(("rater_id",), "This member is of another worksheet.")
        begin(mode.worksheet)
        rating, _ = Rating.objects.get_or_create(plant=self.plant, mode=mode, rater=rater)
        if rating.answers:
            raise Conflict(f"This member has rated this mode already. Change rating {rating.pk}.")
        serializer.instance = self._answer(rating, values["answers"])

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        rating, values = serializer.instance, self.changes(serializer, "mode_id", "rater_id")
        begin(rating.mode.worksheet)
        reread(rating, values.get("version"))
        self._answer(rating, values.get("answers", {}))

    @transaction.atomic
    def perform_destroy(self, instance: Rating) -> None:
        self._answer(instance, dict.fromkeys(instance.answers)).delete()

    def _answer(self, rating: Rating, answers: dict[str, Any]) -> Rating:
        edits = [Edit(rating.mode.key, f"{rating.rater_id}.{key}", answer) for key, answer in answers.items()]
        _refuse(edit_cells(rating.mode.worksheet, user=self.user, edits=edits))
        rating.refresh_from_db()
        return rating


# Not an enumeration, whose name in the schema would clash with that of other objects' states.
@extend_schema_field({"type": "string", "oneOf": [{"const": state} for state in Action.State.values]})
class _StateField(serializers.ChoiceField):
    pass


@extend_schema_serializer(component_name="ModeAction")
class ActionSerializer(VersionedInput):
    """What is to be done about a mode. The ratings after it are the mode's `after`."""

    mode_id = serializers.IntegerField()
    text = serializers.CharField(max_length=TEXT_LENGTH)
    owner = serializers.CharField(max_length=NAME_LENGTH, required=False, allow_blank=True)
    due_on = serializers.DateField(required=False, allow_null=True)
    state = _StateField(Action.State.values, required=False)
    done_on = serializers.DateField(
        required=False, allow_null=True, help_text="At first, the day it became done."
    )


class ActionFilters(filters.FilterSet):
    worksheet_id = id_filter("mode__worksheet_id")
    mode_id = id_filter("mode_id")
    owner = filters.CharFilter(lookup_expr="iexact")
    state = filters.ChoiceFilter(choices=Action.State.choices)
    overdue = filters.ChoiceFilter(method="by_overdue", choices=[("true", "true"), ("false", "false")])

    def by_overdue(self, rows: QuerySet[Action], name: str, value: str) -> QuerySet[Action]:
        late = {"state__in": Action.PENDING, "due_on__lt": today(self.request.auth.plant)}
        return rows.filter(**late) if value == "true" else rows.exclude(**late)


class ActionViewSet(Rows):
    queryset = Action.objects.all()
    serializer_class = ActionSerializer
    filterset_class = ActionFilters

    def perform_create(self, serializer: Any) -> None:
        values = dict(serializer.validated_data)
        mode = self.find(Mode, "mode_id", values.pop("mode_id"))
        serializer.instance = save_action(mode, user=self.user, **values)

    def perform_update(self, serializer: Any) -> None:
        action = serializer.instance
        save_action(action.mode, user=self.user, action=action, **self.changes(serializer, "mode_id"))

    def perform_destroy(self, instance: Action) -> None:
        delete_action(instance, user=self.user)

"""What the worksheets' routes share."""

from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Model
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers, viewsets

from apps.accounts.api import PlantAPI
from apps.fmea.services.changing import Stale
from apps.web.api import StrictInput, error_at
from apps.web.problems import Conflict

M = TypeVar("M", bound=Model)


@extend_schema_field({"type": ["string", "number"]})
class AnswerField(serializers.Field[Any, Any, Any, Any]):
    """A term or a number. The worksheet's scales say which are allowed."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, str | int | float):
            raise serializers.ValidationError("Give a term or a number.")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


def by_factor(help_text: str, *, required: bool = False) -> serializers.DictField:
    help_text = f"{help_text} By factor: a term, a number, or null to clear it."
    return serializers.DictField(child=AnswerField(allow_null=True), help_text=help_text, required=required)


def text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)


class VersionedInput(StrictInput):
    id = serializers.IntegerField(read_only=True)
    version = serializers.IntegerField(
        required=False, help_text="Send the one that you read with a change: it is 409 if another came first."
    )


class Rows(PlantAPI, viewsets.ModelViewSet[Any]):
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def find(self, model: type[M], key: str, pk: int) -> M:
        """The plant's row that a key of the body names."""
        row = model._default_manager.filter(plant=self.plant, pk=pk).first()
        if row is None:
            raise error_at((key,), "The plant has no such row.")
        return row

    def changes(self, serializer: serializers.BaseSerializer[Any], *fixed: str) -> dict[str, Any]:
        """A PATCH's values. Keys that say where the row belongs may be sent back, but not changed."""
        values = dict(serializer.validated_data)
        for key in fixed:
            if values.pop(key, getattr(serializer.instance, key)) != getattr(serializer.instance, key):
                raise error_at((key,), "This cannot be changed.")
        return values

    def handle_exception(self, error: Exception) -> Any:
        if isinstance(error, Stale):
            error = Conflict(f"{error.message} Read it again.")
        elif isinstance(error, ValidationError) and "asset_class" in getattr(error, "error_dict", ()):
            error = error_at(("class",), error.messages[0])
        return super().handle_exception(error)

"""Adds to the OpenAPI schema what all operations share: their errors, and how strictly they read."""

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers

from apps.web.api import StrictInput
from apps.web.api_types import TIME_PATTERN, wanted_by
from apps.web.problems import MEDIA_TYPE


class FieldProblemSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    pointer = serializers.CharField(help_text="JSON Pointer into the request, such as #/orders/3/date.")


class ProblemSerializer(serializers.Serializer[Any]):
    """An error, as in RFC 9457."""

    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # Declared here because a serializer has an `errors` attribute of its own.
        return {**super().get_fields(), "errors": FieldProblemSerializer(many=True, required=False)}


_RETRY_AFTER = {"description": "Seconds to wait.", "required": True, "schema": {"type": "integer"}}
_IGNORED = {"readOnly": True, "description": "It may be sent back, and is ignored."}


def _may_be_blank(parameter: dict[str, Any]) -> bool:
    """A blank filter is no filter."""
    optional = parameter["in"] == "query" and not parameter.get("required")
    return optional and parameter["name"] not in ("page_size", "round", "format")


def _is_lenient(holder: Any) -> bool:
    return getattr(holder.parent if isinstance(holder, serializers.DictField) else holder, "lenient", False)


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {MEDIA_TYPE: {"schema": self.resolve_serializer(ProblemSerializer, "response").ref}}
            operation["responses"] |= {
                "429": {
                    "description": "Too many requests. Wait, and send this one again.",
                    "headers": {"Retry-After": _RETRY_AFTER},
                    "content": content,
                },
                "4XX": {"description": "The request is refused.", "content": content},
            }
        return operation

    def _get_parameters(self) -> list[Any]:
        return [
            each | {"allowEmptyValue": True} if _may_be_blank(each) else each
            for each in super()._get_parameters()
        ]

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "request" and isinstance(serializer, StrictInput):
            ignored = {name: _IGNORED for name, field in serializer.fields.items() if field.read_only}
            schema |= {"properties": schema["properties"] | ignored, "additionalProperties": False}
            if serializer.patched_in_part:
                schema.pop("required", None)
        return schema

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if isinstance(field, serializers.TimeField):  # The format `time` needs an offset.
            schema = {key: value for key, value in schema.items() if key != "format"}
            schema["pattern"] = TIME_PATTERN
        if direction == "request" and (wanted := wanted_by(field)) and _is_lenient(field.parent):
            notes = {key: schema.pop(key) for key in ("description", "default") if key in schema}
            older = {"type": list(wanted.older_types), "deprecated": True}
            return {"anyOf": [schema, older], **notes}
        return schema


class KeptSchema(SchemaGenerator):
    """Anyone may ask for the schema, and making it takes seconds. So each process makes it once."""

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        return _whole_schema()


@cache
def _whole_schema() -> dict[str, Any]:
    with translation.override("en"):
        return SchemaGenerator().get_schema(public=True)

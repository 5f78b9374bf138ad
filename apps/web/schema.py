"""Adds the error responses to every operation of the OpenAPI schema."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers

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


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            schema = self.resolve_serializer(ProblemSerializer, "response").ref
            refusal = {"description": "The request is refused.", "content": {MEDIA_TYPE: {"schema": schema}}}
            operation["responses"].setdefault("4XX", refusal)
        return operation

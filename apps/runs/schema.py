"""Describes each computation's input and result in the OpenAPI schema, from its pydantic models."""

from typing import Any, Literal

from drf_spectacular.extensions import OpenApiSerializerExtension, OpenApiSerializerFieldExtension
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework import serializers

from apps.kinds import KINDS
from apps.runs.models import Run

Part = Literal["input", "result"]


class PartField(serializers.JSONField):
    """A run's input or result."""


class StateField(serializers.CharField):
    """A run's state. Its own component, as other objects have a different `state`."""


def _register(auto_schema: Any, name: str, schema: dict[str, Any]) -> dict[str, str]:
    component = ResolvedComponent(name=name, type=ResolvedComponent.SCHEMA, schema=schema, object=name)
    auto_schema.registry.register_on_missing(component)
    return component.ref


def _part(auto_schema: Any, kind: str, part: Part) -> dict[str, str]:
    model = KINDS[kind].input_model if part == "input" else KINDS[kind].result_model
    # Nested models get a prefix, as two kinds, or a kind and a serializer, may use the same name.
    name = f"{kind.title()}{part.title()}"
    schema = model.model_json_schema(
        mode="validation" if part == "input" else "serialization",
        ref_template=f"#/components/schemas/{name}{{model}}",
    )
    for nested, definition in schema.pop("$defs", {}).items():
        _register(auto_schema, name + nested, definition)
    return _register(auto_schema, name, schema)


class _PartSchema(OpenApiSerializerFieldExtension):
    target_class = PartField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        part = self.target.field_name
        options: list[dict[str, Any]] = [_part(auto_schema, kind, part) for kind in KINDS]
        options.append({"type": "object", "description": "Other work, such as an import."})
        if part == "result":
            options.append({"type": "null", "description": "The run is not done."})
        return {"anyOf": options}


class _StateSchema(OpenApiSerializerFieldExtension):
    target_class = StateField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return _register(auto_schema, "RunState", {"type": "string", "enum": Run.State.values})


class _NewRunSchema(OpenApiSerializerExtension):
    target_class = "apps.runs.api.NewRunSerializer"

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        title = auto_schema._map_serializer_field(self.target.fields["title"], direction)
        options = [
            {
                "title": kind.label,
                "type": "object",
                "properties": {
                    "kind": {"type": "string", "const": name},
                    "input": _part(auto_schema, name, "input"),
                    "title": title,
                },
                "required": ["kind", "input"],
                "additionalProperties": False,
                "examples": [{"kind": name, "input": kind.example()}],
            }
            for name, kind in KINDS.items()
        ]
        return {"oneOf": options}

"""Parsing, filtering and paging for every API route. Nothing unknown is ever ignored."""

import io
import math
import re
from collections.abc import Collection, Mapping
from typing import IO, Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import QueryDict
from django_filters.rest_framework import DjangoFilterBackend, NumberFilter
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, pagination, parsers, serializers
from rest_framework.request import Request

from apps.kinds.json_size import MOST_KEYS, MOST_VALUES, has_too_many_values
from apps.web.api_types import wanted_by
from apps.web.problems import MOST_ERRORS, TooLarge, body_too_large

DEEPEST = 32
LARGEST_ID = 2**63 - 1
PAGING = ("page", "page_size")
_TOO_MANY_KEYS = f"An object holds at most {MOST_KEYS} keys."
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class JSONParser(parsers.JSONParser):
    """Refuses what no database of ours can store, before any view sees it."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise TooLarge(body_too_large())
        if has_too_many_values(body):
            raise TooLarge(f"The JSON holds more than the limit of {MOST_VALUES:,} values. Send it in parts.")
        try:
            data = super().parse(io.BytesIO(body.removeprefix(b"\xef\xbb\xbf")), media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError(f"The JSON is nested more than {DEEPEST} deep.") from None
        _check_storable(data, ())
        return data


def _check_storable(value: Any, path: tuple[Any, ...]) -> None:
    if len(path) > DEEPEST:
        raise exceptions.ParseError(f"The JSON is nested more than {DEEPEST} deep.")
    if isinstance(value, dict):
        for key, inner in value.items():
            _check_storable(key, path)
            _check_storable(inner, (*path, key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            _check_storable(inner, (*path, index))
    elif isinstance(value, str) and _UNSTORABLE.search(value):
        raise error_at(path, "Text cannot hold a NUL character or half of a surrogate pair.")
    elif isinstance(value, float) and not math.isfinite(value):
        raise error_at(path, "The number is too large.")


def error_at(path: tuple[Any, ...], message: str) -> exceptions.ValidationError:
    """An error whose JSON pointer follows `path` into the request body."""
    detail: Any = [message]
    for step in reversed(path):
        detail = {step: detail}
    return exceptions.ValidationError(detail)


class StrictInput(serializers.Serializer[Any]):
    """Refuses unknown keys, since a misspelt one would silently become a default, and wrong JSON types.

    List it first.
    """

    lenient = False  # The routes of version 0.1 take "820" for 820, and 7001 for "7001".
    patched_in_part = False  # Nested in a PATCH, it needs none of its keys; the schema then asks for none.

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            if len(data) > MOST_KEYS:
                raise error_at(("non_field_errors",), _TOO_MANY_KEYS)
            if unknown := [key for key in data if key not in self.fields]:
                known = ", ".join(name for name, field in self.fields.items() if not field.read_only)
                raise exceptions.ValidationError({key: [f"Unknown key. Known: {known}."] for key in unknown})
            if isinstance(data, QueryDict):  # A form or a query, in which all is text.
                _refuse_repeats(data, [key for key in data if not isinstance(self.fields[key], BoundedList)])
            elif faults := {key: f for key in data if (f := self._fault(self.fields[key], data[key]))}:
                raise exceptions.ValidationError(faults)
        return super().to_internal_value(data)

    def _fault(self, field: Any, value: Any) -> Any:
        if value is None or field.read_only:
            return None
        if wanted := wanted_by(field):
            return None if wanted.takes(value, lenient=self.lenient) else [wanted.message]
        if isinstance(field, serializers.DictField) and isinstance(value, dict):
            if len(value) > MOST_KEYS:
                return [_TOO_MANY_KEYS]
            items: Any = value.items()
        elif isinstance(field, BoundedList) and isinstance(value, list):
            items = enumerate(value[: field.max_length])
        else:
            return None
        return next(({at: fault} for at, item in items if (fault := self._fault(field.child, item))), None)


class BoundedList(serializers.ListField):
    """Refuses a long list before reading it, and stops once it has more faults than an answer lists."""

    max_length: int

    def __init__(self, *, max_length: int, advice: str = "", **options: Any) -> None:
        super().__init__(max_length=max_length, **options)
        self._advice = advice

    def run_child_validation(self, data: Any) -> list[Any]:
        if len(data) > self.max_length:
            message = f"At most {self.max_length:,} fit one request, not {len(data):,}. {self._advice}"
            raise exceptions.ValidationError(message.strip())
        values, faults = [], {}
        for index, item in enumerate(data):
            try:
                values += super().run_child_validation([item])
            except exceptions.ValidationError as error:
                faults[index] = error.detail[0]  # type: ignore[index]
                if len(faults) == MOST_ERRORS:
                    break
        if faults:
            raise exceptions.ValidationError(faults)  # type: ignore[arg-type]
        return values


def checked(serializer: type[serializers.Serializer[Any]], data: Any, **options: Any) -> dict[str, Any]:
    """The values of a body or a query, or else a refusal."""
    given = serializer(data=data, **options)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def check_parameters(request: Request, known: Collection[str]) -> None:
    """Refuse an unknown or repeated query parameter, which would otherwise give other rows than meant."""
    for name in request.query_params:
        if name not in known:
            raise error_at((name,), f"Unknown parameter {name!r}. Known: {', '.join(known)}.")
    _refuse_repeats(request.query_params, known)


def _refuse_repeats(data: QueryDict, names: Collection[str]) -> None:
    for name in names:
        if len(data.getlist(name)) > 1:  # Only the last would count.
            raise error_at((name,), "Give this parameter once.")


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=LARGEST_ID, **options)


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    added_keys: dict[str, Any] = {}  # The schemas of what a view adds to the page.

    def get_page_size(self, request: Request) -> int:
        text = request.query_params.get("page_size", str(self.page_size))
        if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= self.max_page_size:
            raise error_at(("page_size",), f"Give a whole number from 1 to {self.max_page_size}.")
        return int(text)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        # The inherited one marks null in the way of OpenAPI 3.0, which 3.1 ignores.
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"count": {"type": "integer"}, "next": link, "previous": {**link}, "results": schema}
        properties |= self.added_keys
        return {"type": "object", "required": list(properties), "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        page, size = super().get_schema_operation_parameters(view)
        page["schema"] = {"anyOf": [{"type": "integer", "minimum": 1}, {"enum": ["last", ""]}]}
        size["schema"] |= {"minimum": 1, "maximum": self.max_page_size, "default": self.page_size}
        return [page, size]


@extend_schema_field({"type": "integer", "minimum": 1})
class _IdFilter(NumberFilter):
    pass


def id_filter(field: str) -> NumberFilter:
    return _IdFilter(field, min_value=1, max_value=LARGEST_ID, decimal_places=0)


class FilterBackend(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        if getattr(view, "action", None) == "list":
            filterset = self.get_filterset_class(view, queryset)
            check_parameters(request, [*(filterset.base_filters if filterset else ()), *PAGING])
        return super().filter_queryset(request, queryset, view)

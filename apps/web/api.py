"""Parsing, filtering and paging for every API route. Nothing unknown is ever ignored."""

import io
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend, NumberFilter
from rest_framework import exceptions, pagination, parsers, serializers
from rest_framework.request import Request

from apps.web.problems import TooLarge

_DEEPEST = 32
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class JSONParser(parsers.JSONParser):
    """Refuses what no database of ours can store, before any view sees it."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        if len(body) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            raise TooLarge()
        try:
            data = super().parse(io.BytesIO(body.removeprefix(b"\xef\xbb\xbf")), media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError(f"The JSON is nested more than {_DEEPEST} deep.") from None
        _check_storable(data, ())
        return data


def _check_storable(value: Any, path: tuple[Any, ...]) -> None:
    if len(path) > _DEEPEST:
        raise exceptions.ParseError(f"The JSON is nested more than {_DEEPEST} deep.")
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
    """Refuses unknown keys, since a misspelt one would silently become a default. List it first."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [key for key in data if key not in self.fields]):
            known = ", ".join(name for name, field in self.fields.items() if not field.read_only)
            raise exceptions.ValidationError({key: [f"Unknown key. Known: {known}."] for key in unknown})
        return super().to_internal_value(data)


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int:
        text = request.query_params.get("page_size", str(self.page_size))
        if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= self.max_page_size:
            raise error_at(("page_size",), f"Give a whole number from 1 to {self.max_page_size}.")
        return int(text)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        # The inherited one marks null in the way of OpenAPI 3.0, which 3.1 ignores.
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"count": {"type": "integer"}, "next": link, "previous": {**link}, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}


def id_filter(field: str) -> NumberFilter:
    return NumberFilter(field, min_value=1, max_value=2**63 - 1, decimal_places=0)


class FilterBackend(DjangoFilterBackend):
    """Refuses an unknown or repeated filter on a list, which would otherwise give other rows than meant."""

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        if getattr(view, "action", None) == "list":
            filterset = self.get_filterset_class(view, queryset)
            known = [*(filterset.base_filters if filterset else ()), "page", "page_size"]
            for name, values in request.query_params.lists():
                if name not in known:
                    raise error_at((name,), f"Unknown parameter {name!r}. Known: {', '.join(known)}.")
                if len(values) > 1:  # Only the last would count.
                    raise error_at((name,), "Give this parameter once.")
        return super().filter_queryset(request, queryset, view)

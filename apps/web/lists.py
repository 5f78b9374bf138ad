"""Sorting and paging of list pages, from `?sort=` and `?page=`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import F, Model, QuerySet
from django.http import HttpRequest

M = TypeVar("M", bound=Model)


def paginate(request: HttpRequest, rows: QuerySet[Any] | Sequence[Any], *, size: int = 50) -> Page[Any]:
    """The page that `_pages.html` steps through. A page number out of range gives the nearest page."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def sort(request: HttpRequest, rows: QuerySet[M], *, columns: Mapping[str, str], default: str) -> QuerySet[M]:
    """Order by the column that `{% sort_header %}` asked for. `columns` maps its name to a field."""
    wanted = request.GET.get("sort", "")
    if wanted.removeprefix("-") not in columns:
        wanted = default
    field = F(columns[wanted.removeprefix("-")])
    order = field.desc(nulls_last=True) if wanted.startswith("-") else field.asc(nulls_last=True)
    return rows.order_by(order, "pk")

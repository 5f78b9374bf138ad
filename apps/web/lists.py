"""Sorting and paging of list pages, from `?sort=` and `?page=`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.core.paginator import Page, Paginator
from django.db.models import F, Model, QuerySet
from django.http import HttpRequest

M = TypeVar("M", bound=Model)


def paginate(
    request: HttpRequest, rows: QuerySet[Any] | Sequence[Any], *, size: int = 50, count: int | None = None
) -> Page[Any]:
    """The page that `_pages.html` steps through. A page number out of range gives the nearest page.

    `count` spares a query where the number of rows is known.
    """
    paginator = Paginator(rows, size)
    if count is not None:
        paginator.count = count
    return paginator.get_page(request.GET.get("page"))


def filters_of(request: HttpRequest) -> str:
    """The query without its sorting and paging."""
    query = request.GET.copy()
    for name in ("sort", "page"):
        query.pop(name, None)
    return query.urlencode()


def sort(request: HttpRequest, rows: QuerySet[M], *, columns: Mapping[str, str], default: str) -> QuerySet[M]:
    """Order by the column that `{% sort_header %}` asked for. `columns` maps its name to a field."""
    wanted = request.GET.get("sort", "")
    if wanted.removeprefix("-") not in columns:
        wanted = default
    name = columns[wanted.removeprefix("-")]
    # PostgreSQL reads an index backwards only if it may put the nulls first.
    never_null = any(field.name == name and not field.null for field in rows.model._meta.fields)
    last = None if never_null else True
    order = F(name).desc(nulls_last=last) if wanted.startswith("-") else F(name).asc(nulls_last=last)
    return rows.order_by(order, "pk")

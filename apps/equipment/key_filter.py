from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters

from apps.equipment.names import name_key


class KeyFilter(filters.CharFilter):
    """Matches a number or a name, whatever its case and spacing."""

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        return super().filter(rows, name_key(value or ""))

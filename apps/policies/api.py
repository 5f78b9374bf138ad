"""The due list. A study is a run of the kind `policies`, and a rule is a component's `task`."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import renderers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment.names import name_key
from apps.history.analysis.refresh import analysis_status
from apps.policies.due import Status
from apps.policies.due_list import DueRow, as_calendar, kept_due_list, last_order_date
from apps.web.api import PAGING, Pagination, check_parameters, checked, id_field


class DueSerializer(serializers.Serializer[Any]):
    """One part's next PM."""

    component_id = serializers.IntegerField(source="component.pk")
    component = serializers.CharField(source="component.name")
    asset_id = serializers.IntegerField(source="asset.pk")
    asset = serializers.CharField(source="asset.number")
    position = serializers.CharField()
    rule = serializers.CharField(help_text="The component's task, in words.")
    status = serializers.CharField(source="next.status", help_text=f"One of: {', '.join(Status.values)}.")
    due_on = serializers.DateField(source="next.due_on", allow_null=True, help_text="Null if unknown.")
    skipped_on = serializers.DateField(
        source="next.skipped_on", allow_null=True, help_text="The calendar date before, if it is skipped."
    )
    last_renewed_on = serializers.DateField(source="last.day", allow_null=True)
    last_order_id = serializers.IntegerField(source="last.order_id", allow_null=True)
    why = serializers.CharField(source="next.why")


class DueQuery(serializers.Serializer[Any]):
    component_id = id_field(required=False)
    asset = serializers.CharField(required=False, help_text="The asset's number.")
    status = serializers.ChoiceField(Status.values, required=False)


class _DuePage(Pagination):
    added_keys = {
        "fresh": {"type": "boolean", "description": "False while the history is being analysed again."},
        "last_order_on": {
            "type": ["string", "null"],
            "format": "date",
            "description": "Later work is unknown.",
        },
    }


class _CalendarRenderer(renderers.BaseRenderer):
    """Lets a client ask for the type that it gets. The view makes the file itself."""

    media_type = "text/calendar"
    format = "ics"


class DueAPI(PlantAPI, viewsets.GenericViewSet[Any]):
    serializer_class = DueSerializer
    pagination_class = _DuePage
    filter_backends = ()

    def _rows(self, request: Request, *paging: str) -> list[DueRow]:
        check_parameters(request, [*DueQuery().fields, *paging])
        given = checked(DueQuery, request.query_params)
        asset, status = name_key(given.get("asset", "")), given.get("status", "")
        rows = kept_due_list(self.plant, given.get("component_id"))
        return [row for row in rows if asset in ("", row.asset.key) and status in ("", row.next.status)]

    @extend_schema(parameters=[DueQuery])
    def list(self, request: Request) -> Response:
        """Each part's next PM under its component's task, soonest first."""
        fresh = analysis_status(self.plant).fresh  # Before the rows, so that it never vouches for older ones.
        rows: Any = self._rows(request, *PAGING)
        response = self.get_paginated_response(DueSerializer(self.paginate_queryset(rows), many=True).data)
        response.data = {"fresh": fresh, "last_order_on": last_order_date(self.plant), **response.data}
        return response

    @extend_schema(parameters=[DueQuery], responses={(200, "text/calendar"): OpenApiTypes.STR})
    @action(detail=False, renderer_classes=[renderers.JSONRenderer, _CalendarRenderer])
    def calendar(self, request: Request) -> HttpResponse:
        """The rows that have a date, as an iCalendar file."""
        analysis_status(self.plant)
        return as_calendar(self.plant, self._rows(request))


router = SimpleRouter()
router.register("due", DueAPI, basename="api-due")

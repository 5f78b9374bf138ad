from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import django_filters
from django.db import transaction
from django.db.models import QuerySet, Value
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, parsers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment.names import tidy
from apps.history.analysis.refresh import analysis_status
from apps.methods import InputError
from apps.methods.review import inspections
from apps.records import RecordError
from apps.records.measures import INTERVAL_UNITS, unit_named
from apps.records.plan import PlanFile, read_plan
from apps.records.plan_columns import SCALES
from apps.review.plan import importing, selectors, serializers, services
from apps.review.plan.models import PlanImport, TaskReview, Verdict
from apps.review.plan.refresh import Status, review_status
from apps.tables import AmbiguityError, Row, Table, TableError
from apps.web.api import PAGING, JSONParser, check_parameters, checked, error_at, id_filter


class StatusAPI(PlantAPI, generics.GenericAPIView[TaskReview]):
    serializer_class = serializers.ReviewStatusSerializer

    def get(self, request: Request) -> Response:
        """The plant's totals. If they are out of date, asking sets off their renewal."""
        return self._answer(review_status(self.plant))

    @extend_schema(request=None, responses={200: serializers.ReviewStatusSerializer})
    def post(self, request: Request) -> Response:
        """Review again after a run that failed or was cancelled."""
        return self._answer(review_status(self.plant, self.user, again=True))

    def _answer(self, status: Status) -> Response:
        runs = {
            "run_id": status.run and status.run.pk,
            "stopped_run_id": status.stopped and status.stopped.pk,
        }
        stored = {name: getattr(status.review, name, None) for name in ("finished_at", "summary")}
        return Response(self.get_serializer({"fresh": status.fresh, **runs, **stored}).data)


class SettingsAPI(PlantAPI, generics.GenericAPIView[TaskReview]):
    serializer_class = serializers.ReviewSettingsSerializer

    def get(self, request: Request) -> Response:
        return Response(serializers.ReviewSettingsSerializer(selectors.review_settings(self.plant)).data)

    def patch(self, request: Request) -> Response:
        given = checked(serializers.ReviewSettingsSerializer, request.data, partial=True)
        services.save_settings(plant=self.plant, user=self.user, **given)
        return self.get(request)


class VerdictFilter(django_filters.FilterSet):
    verdict = django_filters.ChoiceFilter(choices=Verdict.choices)
    component_id = id_filter("component_id")


class VerdictAPI(PlantAPI, viewsets.ReadOnlyModelViewSet[TaskReview]):
    """The verdicts, greatest saving first. Their ids last until the next review."""

    queryset = TaskReview.objects.all()
    serializer_class = serializers.TaskReviewSerializer
    filterset_class = VerdictFilter

    def get_queryset(self) -> QuerySet[TaskReview]:
        if getattr(self, "swagger_fake_view", False):
            return TaskReview.objects.none()
        fresh = Value(review_status(self.plant).fresh)
        return selectors.task_reviews(self.plant).annotate(fresh=fresh)


class PlanAPI(
    PlantAPI, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[PlanImport]
):
    """Imports of the PM plan."""

    queryset = PlanImport.objects.exclude(imported_at=None).defer("content").order_by("-pk")
    serializer_class = serializers.PlanSerializer
    parser_classes = [JSONParser, parsers.MultiPartParser]

    @extend_schema(
        request=serializers.PlanInputSerializer,
        responses={201: serializers.PlanSerializer, 200: serializers.PlanSerializer},
    )
    def create(self, request: Request) -> Response:
        """Import rows or a file. Rows that cannot be used are listed, and the others are stored."""
        given = checked(serializers.PlanInputSerializer, request.data)
        source = PlanImport(plant=self.plant, created_by=self.user, name="API")
        plan = self._from_file(source, given) if "file" in given else _from_rows(given["rows"])
        if given.get("dry_run"):
            source.report = importing.preview(self.plant, plan).report
            return Response(self.get_serializer(source).data)
        with transaction.atomic():
            source.save()
            importing.import_plan(source, plan, user=self.user)
        return Response(self.get_serializer(source).data, status=201)

    def _from_file(self, source: PlanImport, given: Mapping[str, Any]) -> PlanFile:
        source.name, source.content = importing.checked_file(given["file"])
        source.options = {name: given[name] for name in ("columns", "decimal_mark", "sheet") if name in given}
        try:
            plan = importing.plan_of(source, importing.table_of(source))
        except AmbiguityError as error:
            raise error_at(
                (error.question,), f"{error} Give one of: {', '.join(error.choices[:20])}"
            ) from None
        except (RecordError, TableError) as error:
            raise error_at(("file",), str(error)) from None
        source.content = b""
        return plan

    @extend_schema(responses=serializers.PlanProposalSerializer(many=True))
    @action(detail=False)
    def proposals(self, request: Request) -> Response:
        """Today's intervals as the history shows them, for the components that have no task."""
        check_parameters(request, PAGING)
        analysis_status(self.plant)
        found: Any = [
            {"component_id": component.pk, "name": str(component), **asdict(proposal)}
            for component, proposal in selectors.proposals(self.plant)
        ]
        page = self.paginate_queryset(found)
        return self.get_paginated_response(serializers.PlanProposalSerializer(page, many=True).data)


def _from_rows(rows: Sequence[Mapping[str, Any]]) -> PlanFile:
    """As a table, so that rows and files are held to the same rules."""
    headers = tuple(dict.fromkeys(("component", *(name for row in rows for name in row))))

    def cell(name: str, row: Mapping[str, Any]) -> str:
        value = row.get(name)
        if name in SCALES and value is not None:
            return f"{value!r} {INTERVAL_UNITS.get(unit_named(row.get('unit', '')) or '', ('days',))[0]}"
        if name == "cost_uncertainty" and value is not None:
            return f"{100 * value:.10g}%"
        return tidy(value) if isinstance(value, str) else "" if value is None else repr(value)

    cells = [Row(line, [cell(name, row) for name in headers]) for line, row in enumerate(rows, 1)]
    return read_plan(Table(headers, rows=cells), decimal_mark=".")


class InspectionAPI(PlantAPI, viewsets.GenericViewSet[TaskReview]):
    queryset = TaskReview.objects.all()
    pagination_class = None

    @extend_schema(
        parameters=[serializers.FailureFindingInputSerializer], responses=serializers.FailureFindingSerializer
    )
    @action(detail=False, url_path="failure-finding")
    def failure_finding(self, request: Request) -> Response:
        """The longest test interval that keeps a hidden function as available as wanted."""
        return _calculated(inspections.failure_finding, serializers.FailureFindingInputSerializer, request)

    @extend_schema(
        parameters=[serializers.OnConditionInputSerializer], responses=serializers.OnConditionSerializer
    )
    @action(detail=False, url_path="on-condition")
    def on_condition(self, request: Request) -> Response:
        """The longest inspection interval that catches enough faults within their P-F time."""
        return _calculated(inspections.on_condition, serializers.OnConditionInputSerializer, request)


def _calculated(method: Callable[..., Any], serializer: Any, request: Request) -> Response:
    try:
        return Response(asdict(method(**checked(serializer, request.query_params))))
    except InputError as error:
        raise error_at((error.field,), f"This {error.message}.") from None


router = SimpleRouter()
router.register("verdicts", VerdictAPI, basename="api-verdict")
router.register("plans", PlanAPI, basename="api-plan")
router.register("inspections", InspectionAPI, basename="api-inspection")
urlpatterns = [
    path("plant-review/", StatusAPI.as_view(), name="api-plant-review"),
    path("plant-review/settings/", SettingsAPI.as_view(), name="api-plant-review-settings"),
    *router.urls,
]

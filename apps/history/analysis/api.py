"""Events, lives and advice. They are derived, so they can only be read."""

from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment.key_filter import KeyFilter
from apps.equipment.models import Clock
from apps.equipment.names import name_key
from apps.history.analysis import refresh, selectors, serializers
from apps.history.analysis.models import Assessment, Event, Kind, Life, Verdict
from apps.history.analysis.review_api import ReviewAPI
from apps.history.intake.models import Order
from apps.web.api import Pagination, id_filter


class _ComponentFilters(filters.FilterSet):
    component_id = id_filter("component")
    component = KeyFilter("component__key", help_text="The component's name.")

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        by_class = KeyFilter("component__asset_class__key", help_text="The class's name.")
        return {**super().get_filters(), "class": by_class}


class EventFilters(_ComponentFilters):
    asset = KeyFilter("asset__key", help_text="The asset's number.")
    order_id = id_filter("orders")
    kind = filters.ChoiceFilter(choices=Kind.choices)
    effect = filters.ChoiceFilter(choices=Event.Effect.choices)
    date_from = filters.DateFilter("date", "gte")
    date_to = filters.DateFilter("date", "lte")


class LifeFilters(_ComponentFilters):
    asset = filters.CharFilter(method="by_asset", help_text="The asset's number.")
    clock = filters.ChoiceFilter(choices=Clock.choices)
    failed = filters.ChoiceFilter(method="by_failed", choices=[("true", "true"), ("false", "false")])

    def by_asset(self, rows: QuerySet[Life], name: str, value: str) -> QuerySet[Life]:
        """A table of lifetimes may name assets that are not in the registry."""
        return rows.filter(Q(asset__key=name_key(value)) | Q(ready_life__asset_number__iexact=value))

    def by_failed(self, rows: QuerySet[Life], name: str, value: str) -> QuerySet[Life]:
        return rows.filter(upper__isnull=value == "false")


class AdviceFilters(_ComponentFilters):
    clock = filters.ChoiceFilter(choices=Clock.choices)
    verdict = filters.ChoiceFilter(choices=Verdict.choices)


class _PageWithFreshness(Pagination):
    added_keys = {
        "fresh": {
            "type": "boolean",
            "description": "False while the rows are out of date; see /api/v1/analysis/.",
        }
    }


class _DerivedAPI(PlantAPI, mixins.ListModelMixin, viewsets.GenericViewSet[Any]):
    """Lists only: a row's id lasts no longer than its analysis."""

    pagination_class = _PageWithFreshness

    def current(self) -> QuerySet[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset() if getattr(self, "swagger_fake_view", False) else self.current()

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # Before the rows, so that it never vouches for older ones.
        fresh = refresh.analysis_status(self.plant).fresh
        response = super().list(request, *args, **kwargs)
        response.data = {"fresh": fresh, **response.data}
        return response


class EventAPI(_DerivedAPI):
    """What the orders were taken to mean, oldest first."""

    queryset = Event.objects.all()
    serializer_class = serializers.EventSerializer
    filterset_class = EventFilters

    def current(self) -> QuerySet[Event]:
        rows = selectors.current_events(self.plant).select_related("asset", "component__asset_class")
        orders = Prefetch("orders", Order.objects.only("pk").order_by("pk"))
        return rows.prefetch_related(orders).order_by("pk")


class LifeAPI(_DerivedAPI):
    """The lives behind the advice, from work orders and from imported tables."""

    queryset = Life.objects.all()
    serializer_class = serializers.LifeSerializer
    filterset_class = LifeFilters

    def current(self) -> QuerySet[Life]:
        rows = selectors.current_lives(self.plant)
        return rows.select_related("asset", "component__asset_class", "ready_life").order_by("pk")


class AdviceAPI(_DerivedAPI):
    """Each component's fits and advice, as in the `groups` of `maintsite analyze --json`."""

    queryset = Assessment.objects.all()
    serializer_class = serializers.AssessmentSerializer
    filterset_class = AdviceFilters

    def current(self) -> QuerySet[Assessment]:
        return selectors.current_assessments(self.plant).order_by("component__key", "component", "clock")


class AnalysisAPI(PlantAPI, viewsets.GenericViewSet[Any]):
    serializer_class = serializers.AnalysisSerializer
    pagination_class = None
    filter_backends = ()

    @extend_schema(operation_id="analysis_retrieve")
    def list(self, request: Request) -> Response:
        """Whether events, lives and advice reflect every change. If not, this queues their renewal.

        After a change, ask again until `fresh` is true, or until `run` has failed or is cancelled.
        """
        return Response(self.get_serializer(refresh.analysis_status(self.plant)).data)

    @extend_schema(request=None, responses={200: serializers.AnalysisSerializer})
    def create(self, request: Request) -> Response:
        """Analyse again after a run that failed or was cancelled. Otherwise the same as GET."""
        return Response(self.get_serializer(refresh.try_again(self.plant, self.user)).data)


router = SimpleRouter()
router.register("events", EventAPI, basename="event")
router.register("lives", LifeAPI, basename="life")
router.register("advice", AdviceAPI, basename="advice")
router.register("analysis", AnalysisAPI, basename="analysis")
router.register("review-queue", ReviewAPI, basename="review-queue")

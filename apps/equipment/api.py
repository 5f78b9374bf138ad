from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_serializer
from rest_framework import exceptions, serializers, viewsets
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment import checks, selectors, services
from apps.equipment.key_filter import KeyFilter
from apps.equipment.meter_api import MeterReadingAPI
from apps.equipment.models import Asset, Clock, Component, Criticality, PMTask
from apps.equipment.services.assets import asset_values
from apps.equipment.services.components import component_values, task_values, window_errors
from apps.web.api import StrictInput, error_at
from apps.web.problems import conflicts

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class _WithClass(StrictInput):
    lenient = True

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        help_text = "The class's name. A new name makes a class."
        field = serializers.CharField(
            source="asset_class", allow_blank=True, help_text=help_text, **_OPTIONAL
        )
        return {**super().get_fields(), "class": field}


class AssetSerializer(_WithClass):
    id = serializers.IntegerField(read_only=True)
    number = serializers.CharField(help_text="Unique in the plant, whatever its case and spacing.")
    name = serializers.CharField(required=False, allow_blank=True)
    criticality = serializers.ChoiceField(Criticality.choices, **_OPTIONAL)
    in_service_on = serializers.DateField(help_text="When all its parts were new.", **_OPTIONAL)
    retired_on = serializers.DateField(**_OPTIONAL)
    observed_from = serializers.DateField(help_text="When its failures began to be recorded.", **_OPTIONAL)
    observed_until = serializers.DateField(help_text="Up to when its orders are complete.", **_OPTIONAL)

    def get_fields(self) -> dict[str, Any]:
        # Declared here because a serializer has a `parent` attribute of its own.
        field = serializers.CharField(allow_blank=True, help_text="The parent's number.", **_OPTIONAL)
        return {**super().get_fields(), "parent": field}

    def to_representation(self, instance: Asset) -> Any:
        values = {name: value or None for name, value in asset_values(instance).items()}
        return super().to_representation(values | {"id": instance.pk, "name": instance.name})


@extend_schema_serializer(component_name="PMTask")
class TaskSerializer(StrictInput):
    """Today's planned replacement. A change ends it and starts a new version."""

    lenient = True
    patched_in_part = True

    interval = serializers.FloatField(
        allow_null=True, help_text="Null is run to failure. Only a PATCH may leave it out."
    )
    clock = serializers.ChoiceField(Clock.choices, required=False, help_text="Needed with a first interval.")
    basis = serializers.ChoiceField(PMTask.Basis.choices, required=False, help_text="At first, renewal.")
    skip_window = serializers.FloatField(
        help_text="On a calendar, a date is skipped if the part was replaced less than this before it.",
        **_OPTIONAL,
    )
    effective_from = serializers.DateField(read_only=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("skip_window"):
            old = selectors.current_task(self.root.instance) if self.root.instance else None
            first: dict[str, Any] = {"interval": None, "clock": Clock.DAYS, "basis": PMTask.Basis.RENEWAL}
            checks.refuse(window_errors(old, **(first | task_values(old) | attrs)))
        return attrs


class ComponentSerializer(_WithClass):
    """A replaceable part of the assets in one class. A figure that is null is not known."""

    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    quantity = serializers.IntegerField(help_text="Per asset.", **_OPTIONAL)
    cost_failure = serializers.FloatField(help_text="In the plant's currency.", **_OPTIONAL)
    cost_preventive = serializers.FloatField(help_text="In the plant's currency.", **_OPTIONAL)
    stoppage_failure_hours = serializers.FloatField(**_OPTIONAL)
    stoppage_preventive_hours = serializers.FloatField(**_OPTIONAL)
    task = TaskSerializer(**_OPTIONAL)

    def to_representation(self, instance: Any) -> Any:
        values = component_values(instance)
        task = next(iter(instance.tasks_today), None)
        extra = {"id": instance.pk, "asset_class": values["asset_class"] or None, "task": task}
        return super().to_representation(values | extra)


def _choice(method: str, *values: str) -> filters.ChoiceFilter:
    return filters.ChoiceFilter(method=method, choices=[(value, value) for value in values])


class _ClassFilters(filters.FilterSet):
    has_class = _choice("by_has_class", "true", "false")

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return {
            **super().get_filters(),
            "class": KeyFilter("asset_class__key", help_text="The class's name."),
        }

    def by_has_class(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return rows.filter(asset_class__isnull=value == "false")


class AssetFilters(_ClassFilters):
    search = filters.CharFilter(method="by_search", help_text="Part of the number, name or class.")
    number = KeyFilter("key")
    parent = KeyFilter("parent__key", help_text="Directly under the asset with this number.")
    under = filters.CharFilter(method="by_under", help_text="At any depth under the asset with this number.")
    criticality = filters.ChoiceFilter(choices=Criticality.choices)
    status = _choice("by_status", "in-service", "retired")

    def by_search(self, rows: QuerySet[Asset], name: str, value: str) -> QuerySet[Asset]:
        return selectors.search_assets(rows, value)

    def by_under(self, rows: QuerySet[Asset], name: str, value: str) -> QuerySet[Asset]:
        top = services.find_assets(self.request.auth.plant, [value]).get(value)
        return selectors.below(rows, top) if top else rows.none()

    def by_status(self, rows: QuerySet[Asset], name: str, value: str) -> QuerySet[Asset]:
        return selectors.with_status(rows, value, today=checks.today(self.request.auth.plant))


class ComponentFilters(_ClassFilters):
    search = filters.CharFilter(method="by_search", help_text="Part of the name or class.")
    name = KeyFilter("key")
    costs = _choice("by_costs", "missing", "stated")

    def by_search(self, rows: QuerySet[Component], name: str, value: str) -> QuerySet[Component]:
        return selectors.search_components(rows, value)

    def by_costs(self, rows: QuerySet[Component], name: str, value: str) -> QuerySet[Component]:
        return selectors.with_costs(rows, value)


@contextmanager
def _saving() -> Iterator[None]:
    """One transaction, whose errors point at the keys of the request."""
    try:
        with transaction.atomic():
            yield
    except ValidationError as error:
        errors: dict[str, Any] = {}
        for name, messages in error.message_dict.items():
            holder = errors.setdefault("task", {}) if name in ("interval", "clock", "basis") else errors
            holder["class" if name == "asset_class" else name] = messages
        raise exceptions.ValidationError(errors) from None


def _for_service(data: dict[str, Any]) -> dict[str, Any]:
    return data | {
        name: data[name] or "" for name in ("parent", "asset_class", "criticality") if name in data
    }


class AssetViewSet(PlantAPI, viewsets.ModelViewSet[Asset]):
    """The plant's assets. An update leaves alone the keys that it does not give."""

    request: Request
    queryset = Asset.objects.select_related("parent", "asset_class")
    serializer_class = AssetSerializer
    filterset_class = AssetFilters

    def perform_create(self, serializer: Any) -> None:
        values = _for_service(serializer.validated_data)
        with _saving():
            serializer.instance = services.save_asset(
                plant=self.plant, user=self.user, asset=serializer.instance, **values
            )

    perform_update = perform_create

    def perform_destroy(self, instance: Asset) -> None:
        with conflicts(ValidationError):
            services.delete_asset(instance, user=self.user)


class ComponentViewSet(PlantAPI, viewsets.ModelViewSet[Component]):
    """The components of each class. An update leaves alone the keys that it does not give."""

    request: Request
    queryset = selectors.with_class_and_task(Component.objects.all())
    serializer_class = ComponentSerializer
    filterset_class = ComponentFilters

    def perform_create(self, serializer: Any) -> None:
        values = _for_service(serializer.validated_data)
        task = values.pop("task", {})
        with _saving():
            saved = services.save_component(
                plant=self.plant, user=self.user, component=serializer.instance, **values
            )
            self._save_task(saved, task)
        serializer.instance = self.get_queryset().get(pk=saved.pk)

    perform_update = perform_create

    def _save_task(self, component: Component, given: dict[str, Any] | None) -> None:
        old = task_values(selectors.current_task(component))
        if given is None:
            given = {"interval": None} if old else {}
        if not given:
            return
        task = old | given
        if "interval" not in task:
            raise error_at(("task", "interval"), "Give an interval, or null for run to failure.")
        if task["interval"] is not None and old.get("interval") is None and "clock" not in given:
            raise error_at(("task", "clock"), f"Give the interval's clock: {', '.join(Clock.values)}.")
        services.set_task(plant=self.plant, user=self.user, component=component, **task)

    def perform_destroy(self, instance: Component) -> None:
        with conflicts(ValidationError):
            services.delete_component(instance, user=self.user)


router = SimpleRouter()
router.register("assets", AssetViewSet, basename="api-assets")
router.register("components", ComponentViewSet, basename="api-components")
router.register("meter-readings", MeterReadingAPI, basename="api-meter-readings")

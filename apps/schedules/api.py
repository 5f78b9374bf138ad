from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment.checks import today
from apps.equipment.models import Clock
from apps.kinds import KINDS, InvalidInput
from apps.kinds.schedule import (
    MOST_CELLS,
    MOST_COMPONENTS,
    MOST_FLOORS,
    MOST_PERIODS,
    NAME_LENGTH,
    ScheduleInput,
    Settings,
)
from apps.runs.api import RunSerializer, refusal
from apps.schedules import inputs, services
from apps.schedules.forms import START_RANGE, USAGE_RANGE, usage_fault
from apps.schedules.models import System
from apps.schedules.report import Report
from apps.schedules.table import Table
from apps.schedules.work_list import WorkList, default_dates
from apps.web.api import BoundedList, StrictInput, checked, error_at
from apps.web.problems import Conflict

_SYSTEM_KEYS = (*Settings.model_fields, "components")


class SystemSerializer(StrictInput):
    """Subsystems in series, each with components in parallel."""

    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=NAME_LENGTH)
    unit = serializers.CharField(help_text=f"Of every time and age: {', '.join(Clock.values)}.")
    starts_on = serializers.DateField(required=False, validators=START_RANGE, help_text="At first, today.")
    usage_per_day = serializers.FloatField(
        required=False, allow_null=True, validators=USAGE_RANGE, help_text="In `unit`; dates the work list."
    )
    input = serializers.DictField(
        help_text="An input of the computation `schedule`, without `unit` and the keys of a search."
    )
    run_id = serializers.IntegerField(read_only=True, allow_null=True, help_text="The latest.")

    def validate_unit(self, unit: str) -> str:
        if unit not in Clock.values:
            raise serializers.ValidationError(f"Must be one of {', '.join(Clock.values)}.")
        return unit

    def to_representation(self, instance: System) -> Any:
        blocks = [block for group in inputs.by_subsystem(instance.blocks.all()).values() for block in group]
        return super().to_representation(vars(instance) | {"input": inputs.input_of(instance, blocks)})


def _actions() -> BoundedList:
    row = BoundedList(child=serializers.IntegerField(), max_length=MOST_PERIODS)
    return BoundedList(child=row, max_length=MOST_COMPONENTS, required=False)


@extend_schema_serializer(component_name="ScheduleSearch")
class SearchSerializer(StrictInput):
    """Keys of the computation `schedule`, which checks them."""

    search = serializers.CharField(required=False, help_text="default or plain-ga.")
    seed = serializers.IntegerField(required=False)
    effort = serializers.FloatField(required=False)
    locks = BoundedList(child=serializers.DictField(), max_length=MOST_CELLS, required=False)
    start = _actions()
    schedule = _actions()
    other_floors = BoundedList(child=serializers.FloatField(), max_length=MOST_FLOORS, required=False)


@extend_schema_serializer(component_name="ScheduledJob")
class JobSerializer(serializers.Serializer[Any]):
    date = serializers.DateField(help_text="The first day of its period.")
    period = serializers.IntegerField()
    subsystem = serializers.CharField()
    component = serializers.CharField()
    action = serializers.CharField(help_text="service, repair or replace.")
    cost = serializers.FloatField()
    resource = serializers.FloatField()
    shutdown = serializers.BooleanField(help_text="Whether the system stops in this period.")
    locked = serializers.BooleanField()


@extend_schema_serializer(component_name="ScheduleWorkList")
class WorkListSerializer(serializers.Serializer[Any]):
    run_id = serializers.IntegerField()
    feasible = serializers.BooleanField()
    total_cost = serializers.FloatField()
    jobs = JobSerializer(many=True)


class SystemViewSet(PlantAPI, viewsets.ModelViewSet[System]):
    """Systems with redundancy, for PM schedules. Newest first."""

    queryset = System.objects.select_related("plant")
    serializer_class = SystemSerializer
    http_method_names = ["get", "post", "put", "delete", "head", "options"]

    def get_queryset(self) -> QuerySet[System]:
        systems = super().get_queryset()
        return systems.prefetch_related("blocks") if self.action == "list" else systems

    @transaction.atomic
    def perform_create(self, serializer: Any) -> None:
        system = serializer.instance or System(plant=self.plant, starts_on=today(self.plant))
        given = _system_input(serializer.validated_data.pop("input"))
        for name, value in serializer.validated_data.items():
            setattr(system, name, value)
        if fault := usage_fault(system.unit, system.usage_per_day):
            raise error_at(("usage_per_day",), fault)
        serializer.instance = services.define_system(system, user=self.user, given=given)

    perform_update = perform_create

    def perform_destroy(self, instance: System) -> None:
        services.delete_system(instance, user=self.user)

    @extend_schema(request=SearchSerializer, responses={202: RunSerializer})
    @action(detail=True, methods=["post"])
    def search(self, request: Request, pk: str) -> Response:
        """Start a search, or with `schedule` an evaluation. Poll the run for its result."""
        system, wanted = self.get_object(), checked(SearchSerializer, request.data)
        try:
            run = services.start_search(system, user=self.user, **wanted)
        except InvalidInput as error:
            problem = error.problems[0]
            if problem.path and problem.path[0] in SearchSerializer().fields:
                raise error_at(problem.path, problem.message) from error
            raise Conflict(f"The system is not ready. {error}") from error
        location = reverse("run-detail", args=[run.pk], request=request)
        return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED, headers={"Location": location})

    @extend_schema(responses=WorkListSerializer)
    @action(detail=True, url_path="work-list")
    def work_list(self, request: Request, pk: str) -> Response:
        """The dated work of the latest run, with the changes made on its page. 409 if it has no schedule."""
        system = self.get_object()
        if (table := Table.of(system.run)) is None:
            raise Conflict("The system's latest run has no schedule, or has not ended.")
        dates = default_dates(table.run, system)
        if dates["usage_per_day"] is None:
            raise Conflict("The system needs `usage_per_day` to date its work.")
        jobs = WorkList(Report(table), **dates).jobs()
        return Response(WorkListSerializer(table.result | {"run_id": table.run.pk, "jobs": jobs}).data)


def _system_input(data: dict[str, Any]) -> ScheduleInput:
    for key in data:
        if key in ScheduleInput.model_fields and key not in _SYSTEM_KEYS:
            raise error_at(("input", key), f"A system's input has only the keys {', '.join(_SYSTEM_KEYS)}.")
    try:
        return KINDS["schedule"].validate(data)
    except InvalidInput as error:
        raise refusal(error) from error


router = SimpleRouter()
router.register("systems", SystemViewSet, basename="system")

"""Overhaul scenarios. A scenario's result is its run's, under /runs/."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.equipment.names import name_key, tidy
from apps.experts.selectors import verdicts_for
from apps.kinds import InvalidInput
from apps.methods import InputError
from apps.methods.overhaul.fleet import MOST_CELLS, MOST_MACHINES, MOST_PERIODS
from apps.overhauls import exports, services
from apps.overhauls.columns import (
    MACHINE_COLUMNS,
    NAME_LENGTH,
    PERIOD_COLUMNS,
    PRICE,
    TABLES,
    Column,
    sentence,
)
from apps.overhauls.inputs import OPTIONS, checked_options
from apps.overhauls.models import Scenario
from apps.overhauls.report import Report
from apps.runs.models import Run
from apps.web.api import BoundedList, StrictInput, error_at
from apps.web.downloads import XLSX
from apps.web.problems import Conflict

_NUMBER = {"type": "number"}
_FUZZY = {"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER, "minItems": 3, "maxItems": 3}]}


def _described(schema: dict[str, Any], **options: Any) -> serializers.Field[Any, Any, Any, Any]:
    """A field that takes any JSON, as the columns check the values."""
    return extend_schema_field(schema)(type("Value", (serializers.JSONField,), {}))(**options)


def _schema(column: Column) -> dict[str, Any]:
    if column.sort == "periods":
        return {"type": "array", "items": {"type": "integer"}}
    if column.rule.whole or column.sort != "number":
        return {"type": "string" if column.sort == "text" else "integer"}
    return {"type": "boolean"} if column.rule.flag else _FUZZY if column.rule.fuzzy else _NUMBER


def _values(title: str, columns: dict[str, Column], **more: Any) -> Any:
    fields = {
        key: _described(_schema(each), required=False, help_text=each.header) for key, each in columns.items()
    }
    return type(title, (StrictInput,), more | fields)


_AllMachines = _values("OverhaulMachineValues", MACHINE_COLUMNS)
_Machine = _values("OverhaulMachine", MACHINE_COLUMNS, name=serializers.CharField(max_length=NAME_LENGTH))
_Period = _values("OverhaulPeriod", PERIOD_COLUMNS)


class OverhaulCellSerializer(StrictInput):
    table = serializers.ChoiceField(list(TABLES))
    machine = serializers.CharField(max_length=NAME_LENGTH)
    period = serializers.IntegerField(min_value=1)
    value = _described({"anyOf": [*_FUZZY["anyOf"], {"type": "boolean"}]})


class OverhaulScenarioSummarySerializer(serializers.ModelSerializer[Scenario]):
    run_id = serializers.IntegerField(read_only=True, allow_null=True, help_text="The latest run.")

    class Meta:
        model = Scenario
        fields = ["id", "name", "first_day", "period_length", "unit", "run_id", "changed_at"]


class OverhaulScenarioSerializer(StrictInput, OverhaulScenarioSummarySerializer):
    """A machine or period takes what it leaves out from `all_machines` or `every_period`."""

    price = _described(_FUZZY, required=False, allow_null=True)
    all_machines = _AllMachines(required=False)
    machines = BoundedList(child=_Machine(), required=False, max_length=MOST_MACHINES)
    every_period = _Period(required=False)
    periods = BoundedList(child=_Period(), min_length=1, max_length=MOST_PERIODS)
    cells = BoundedList(child=OverhaulCellSerializer(), required=False, max_length=len(TABLES) * MOST_CELLS)
    options = serializers.DictField(
        required=False, help_text=f"Of the kind `overhaul`: {', '.join(OPTIONS)}."
    )
    panel_id = serializers.IntegerField(required=False, allow_null=True, help_text="Gives the weights.")
    plan = serializers.ListField(
        child=serializers.IntegerField(), read_only=True, allow_null=True, help_text="If chosen by hand."
    )

    class Meta(OverhaulScenarioSummarySerializer.Meta):
        fields = [
            *OverhaulScenarioSummarySerializer.Meta.fields,
            *(
                "price",
                "all_machines",
                "machines",
                "every_period",
                "periods",
                "cells",
                "options",
                "panel_id",
                "plan",
            ),
        ]


def _fill(scenario: Scenario, given: dict[str, Any]) -> None:
    """Each key that is given replaces the scenario's."""
    count = len(given.get("periods", scenario.periods))

    def value(column: Column, raw: Any, *path: Any) -> Any:
        try:
            return column.checked(raw, count)
        except InputError as error:
            raise error_at(path, sentence(error)) from None

    def values(columns: dict[str, Column], row: dict[str, Any], *path: Any) -> dict[str, Any]:
        return {key: value(columns[key], raw, *path, key) for key, raw in row.items() if key in columns}

    def required(row: dict[str, Any], keys: tuple[str, ...], *path: Any) -> None:
        # In a PATCH the framework takes every key for optional, nested ones too.
        for key in (key for key in keys if key not in row):
            raise error_at((*path, key), "This field is required.")

    for key in given.keys() & {"name", "first_day", "period_length", "unit", "panel_id"}:
        setattr(scenario, key, given[key])
    if given.get("panel_id") is not None and given["panel_id"] not in verdicts_for(
        scenario.plant, "overhaul"
    ):
        raise error_at(
            ("panel_id",), "Give a panel on profit, repair time and reliability that has an answer."
        )
    if "price" in given:
        scenario.price = None if given["price"] is None else value(PRICE, given["price"], "price")
    for key, columns in (("all_machines", MACHINE_COLUMNS), ("every_period", PERIOD_COLUMNS)):
        if key in given:
            setattr(scenario, key, values(columns, given[key], key))
    if "periods" in given:
        scenario.periods = [
            values(PERIOD_COLUMNS, row, "periods", at) for at, row in enumerate(given["periods"])
        ]
    if "machines" in given:
        scenario.machines = []
        for at, row in enumerate(given["machines"]):
            required(row, ("name",), "machines", at)
            scenario.machines.append(
                {"name": tidy(row["name"]), **values(MACHINE_COLUMNS, row, "machines", at)}
            )
    if "cells" in given:
        names, cells = {name_key(name): name for name in scenario.names}, {}
        for at, cell in enumerate(given["cells"]):
            required(cell, ("table", "machine", "period", "value"), "cells", at)
            if name_key(cell["machine"]) not in names:
                raise error_at(("cells", at, "machine"), "The scenario has no such machine.")
            if cell["period"] > count:
                raise error_at(("cells", at, "period"), f"The scenario has {count} periods.")
            place = cell["table"], names[name_key(cell["machine"])], cell["period"]
            if place in cells:
                raise error_at(("cells", at), "This cell is given twice.")
            cells[place] = value(TABLES[cell["table"]], cell["value"], "cells", at, "value")
        scenario.cell_values = cells
    if "options" in given:
        for key in given["options"].keys() - OPTIONS:
            raise error_at(("options", key), f"Unknown key. Known: {', '.join(OPTIONS)}.")
        try:
            scenario.options = checked_options(given["options"])
        except InvalidInput as error:
            raise error_at(("options", *error.problems[0].path), error.problems[0].message) from None


class OverhaulScenarioViewSet(PlantAPI, viewsets.ModelViewSet[Scenario]):
    """Overhaul scenarios, newest first. One may be incomplete until it is solved."""

    queryset = Scenario.objects.select_related("plant")
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def get_serializer_class(self) -> type[OverhaulScenarioSummarySerializer]:
        return OverhaulScenarioSummarySerializer if self.action == "list" else OverhaulScenarioSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = Scenario(plant=self.plant)
        _fill(serializer.instance, serializer.validated_data)
        services.create_scenario(serializer.instance, user=self.user)

    def perform_update(self, serializer: Any) -> None:
        with services.changing(serializer.instance, user=self.user):
            _fill(serializer.instance, serializer.validated_data)

    def perform_destroy(self, instance: Scenario) -> None:
        services.delete_scenario(instance, user=self.user)

    @extend_schema(request=None, responses={202: OverhaulScenarioSummarySerializer})
    @action(detail=True, methods=["post"])
    def solve(self, request: Request, pk: str) -> Response:
        """Start a run; poll /runs/{run_id}/ for its result. 400 lists the values that are missing."""
        scenario = self.get_object()
        services.solve(scenario, user=self.user)
        return Response(OverhaulScenarioSummarySerializer(scenario).data, status.HTTP_202_ACCEPTED)

    def _report(self) -> tuple[Scenario, Report]:
        scenario = self.get_object()
        run = scenario.run
        if run and run.state == Run.State.DONE and (report := Report(run, scenario.plan)).has_plan:
            return scenario, report
        raise Conflict("The scenario has no plan.")

    @extend_schema(responses={(200, XLSX): OpenApiTypes.BINARY})
    @action(detail=True)
    def workbook(self, request: Request, pk: str) -> HttpResponse:
        """The plan with its purchase list, as XLSX. 409 while there is none."""
        scenario, report = self._report()
        return exports.plan_workbook(report, name=scenario.name)

    @extend_schema(responses={(200, "text/calendar"): OpenApiTypes.STR})
    @action(detail=True)
    def calendar(self, request: Request, pk: str) -> HttpResponse:
        """The overhauls and the kits' order dates, as iCalendar. 409 while there is no plan."""
        scenario, report = self._report()
        return exports.plan_calendar(report, name=scenario.name, owner=str(scenario.pk))


router = SimpleRouter()
router.register("overhaul-scenarios", OverhaulScenarioViewSet, basename="overhaul-scenario")

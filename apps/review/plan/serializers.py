import io
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.equipment.models import PMTask
from apps.methods.review.inspections import MOST_DEVICES
from apps.records.measures import INTERVAL_UNITS
from apps.records.plan import NAME_LENGTH
from apps.records.plan_columns import MAX_PLAN_ROWS
from apps.review.plan.models import PlanImport, TaskReview, Verdict
from apps.web.api import BoundedList, JSONParser, StrictInput

_LONGEST = 1e9


def _text(help_text: str | None = None) -> serializers.CharField:
    return serializers.CharField(
        required=False, allow_blank=True, max_length=NAME_LENGTH, help_text=help_text
    )


def _number(help_text: str | None = None) -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, help_text=help_text)


class ReviewStatusSerializer(serializers.Serializer[Any]):
    fresh = serializers.BooleanField(help_text="The verdicts reflect every change. If not, ask again.")
    run_id = serializers.IntegerField(allow_null=True, help_text="The run that is renewing them.")
    stopped_run_id = serializers.IntegerField(allow_null=True, help_text="One that failed or was cancelled.")
    finished_at = serializers.DateTimeField(allow_null=True)
    summary = serializers.DictField(allow_null=True, help_text="The plant's totals.")


class ReviewSettingsSerializer(StrictInput):
    service_level = serializers.FloatField(min_value=0.5, max_value=0.999)
    lead_days = serializers.FloatField(min_value=0, max_value=3650)
    cost_uncertainty = serializers.FloatField(min_value=0, max_value=5, help_text="A share.")


class TaskReviewSerializer(serializers.ModelSerializer[TaskReview]):
    component_id = serializers.IntegerField()
    verdict = serializers.CharField(help_text=f"One of: {', '.join(Verdict.values)}.")
    saving_per_year = serializers.FloatField(source="result.saving_per_year", allow_null=True)
    probability_pays = serializers.FloatField(source="probability", allow_null=True)
    fresh = serializers.BooleanField(help_text="It reflects every change. If not, ask again.")
    result = serializers.DictField(help_text="A row of `review` in `maintsite analyze --plan`, with `curve`.")

    class Meta:
        model = TaskReview
        fields = [
            *("id", "component_id", "group", "verdict", "saving_per_year", "probability_pays"),
            *("fresh", "result"),
        ]


class PlanRowSerializer(StrictInput):
    component = _text()
    text = _text("A description from which the component is read, if none is given.")
    asset = _text("For a task on one asset.")
    site = _text()
    number = _text("The CMMS's PM or plan number.")
    interval = serializers.FloatField(allow_null=True, help_text="In `unit`. Null is run to failure.")
    unit = _text(f"One of: {', '.join(INTERVAL_UNITS)}.")
    basis = _text(f"One of: {', '.join(PMTask.Basis.values)}.")
    skip_window = _number("In `unit`.")
    limit = _number("In `unit`.")
    limit_reason = _text()
    cost_preventive = _number()
    cost_failure = _number()
    cost_uncertainty = _number("A share.")
    stoppage_failure_hours = _number()
    stoppage_preventive_hours = _number()
    shape_low = _number()
    shape_high = _number()
    scale_low = _number("On the task's clock.")
    scale_high = _number()
    lead_days = _number()

    def get_fields(self) -> dict[str, Any]:
        return {"class": _text(), **super().get_fields()}


@extend_schema_field({"type": "object", "additionalProperties": {"type": "string"}})
class _ColumnsField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):  # In a form, it is JSON text.
            return JSONParser().parse(io.BytesIO(data.encode()))
        return data


class PlanInputSerializer(StrictInput):
    """Either `rows`, as JSON, or `file`, as a form."""

    rows = BoundedList(child=PlanRowSerializer(), required=False, max_length=MAX_PLAN_ROWS)
    file = serializers.FileField(required=False)
    columns = _ColumnsField(required=False, help_text="For a file: headers by role, where guesses fail.")
    decimal_mark = serializers.RegexField("^[.,]$", required=False)
    sheet = _text()
    dry_run = serializers.BooleanField(required=False, help_text="Report, and store nothing.")

    def validate_columns(self, columns: Any) -> Any:
        if not (isinstance(columns, dict) and all(isinstance(header, str) for header in columns.values())):
            raise serializers.ValidationError('Give an object such as {"interval": "Cycle"}.')
        return columns

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("rows")) == ("file" in attrs):
            raise serializers.ValidationError({"rows": "Give either rows or a file."})
        if attrs.get("rows") and (unused := sorted(attrs.keys() & {"columns", "decimal_mark", "sheet"})):
            raise serializers.ValidationError({unused[0]: "This is only for a file."})
        return attrs


class ListedPlanRowSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(help_text="Of the file; or the place in `rows`, from 1.")
    task = serializers.CharField()
    reason = serializers.CharField()


class PlanSerializer(serializers.ModelSerializer[PlanImport]):
    id = serializers.IntegerField(allow_null=True, help_text="Null after a dry run.")
    rows = serializers.IntegerField(source="report.rows")
    matched = serializers.IntegerField(source="report.matched")
    changed = serializers.IntegerField(source="report.changed", help_text="Tasks that got a new version.")
    set_aside = ListedPlanRowSerializer(source="report.set_aside", many=True)
    lacking_costs = ListedPlanRowSerializer(source="report.lacking_costs", many=True)
    columns = serializers.DictField(source="report.columns", child=serializers.CharField())
    warnings = serializers.ListField(source="report.warnings", child=serializers.CharField())

    class Meta:
        model = PlanImport
        fields = [
            *("id", "name", "imported_at", "rows", "matched", "changed"),
            *("set_aside", "lacking_costs", "columns", "warnings"),
        ]


class PlanProposalSerializer(serializers.Serializer[Any]):
    component_id = serializers.IntegerField()
    name = serializers.CharField()
    interval = serializers.FloatField(allow_null=True, help_text="In days. Null is run to failure.")
    basis = serializers.CharField()
    clear = serializers.BooleanField(help_text="The history shows one practice.")
    evidence = serializers.CharField()


class FailureFindingInputSerializer(StrictInput):
    """All times have one unit."""

    mean_life = serializers.FloatField(min_value=0.01, max_value=_LONGEST)
    target = serializers.FloatField(help_text="The availability wanted, such as 0.99.")
    devices = serializers.IntegerField(required=False, min_value=1, max_value=MOST_DEVICES)
    test_time = serializers.FloatField(required=False, max_value=_LONGEST)
    repair_time = serializers.FloatField(required=False, max_value=_LONGEST)


class FailureFindingSerializer(serializers.Serializer[Any]):
    interval = serializers.FloatField(allow_null=True, help_text="Null if none meets the target.")
    availability = serializers.FloatField(help_text="At that interval; or the best that any gives.")
    rule_of_thumb = serializers.FloatField()


class OnConditionInputSerializer(StrictInput):
    pf_time = serializers.FloatField(min_value=0.01, max_value=_LONGEST)
    response_time = serializers.FloatField(required=False)
    effectiveness = serializers.FloatField(required=False, help_text="Of one inspection; 0.9 unless given.")
    target = serializers.FloatField(required=False, help_text="The share to catch; 0.95 unless given.")


class OnConditionSerializer(serializers.Serializer[Any]):
    interval = serializers.FloatField()
    inspections = serializers.FloatField(help_text="That fall within the usable warning, on average.")
    detection = serializers.FloatField()
    half_interval_detection = serializers.FloatField(help_text="With an interval of half the P-F time.")

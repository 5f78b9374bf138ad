"""The API's shapes of events, lives and advice."""

from typing import Any

from drf_spectacular.utils import extend_schema_field, extend_schema_serializer
from rest_framework import serializers

from apps.equipment.models import Clock
from apps.history.analysis.models import Assessment, Event, Kind, Life
from apps.history.analysis.refresh import Status
from apps.kinds import fit
from apps.runs.models import HEAVY, Run

_ID = "Lasts only until the history changes."


def _one_of(values: list[str]) -> serializers.CharField:
    # Not an enum in the schema: a generated client must not break when a value is added.
    return serializers.CharField(help_text=f"One of: {', '.join(values)}.")


class _OfComponent(serializers.Serializer[Any]):
    component_id = serializers.IntegerField()
    component = serializers.CharField(source="component.name")

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        by_name = serializers.CharField(source="component.asset_class.name", allow_null=True)
        return {**super().get_fields(), "class": by_name}


class EventSerializer(_OfComponent):
    id = serializers.IntegerField(help_text=_ID)
    asset = serializers.CharField(source="asset.number")
    position = serializers.CharField()
    date = serializers.DateField()
    kind = _one_of(Kind.values)
    effect = _one_of(Event.Effect.values)
    mode = serializers.CharField()
    cost = serializers.FloatField(help_text="An order that makes several events shares its cost among them.")
    order_ids = serializers.SerializerMethodField()

    def get_order_ids(self, event: Event) -> list[int]:
        return [order.pk for order in event.orders.all()]


class LifeSerializer(_OfComponent):
    """`count` parts, watched from age `entry` to `age`, where they failed or were suspended."""

    clock = _one_of(Clock.values)
    entry = serializers.FloatField()
    age = serializers.FloatField()
    last_good = serializers.FloatField(allow_null=True, help_text="Of a failure found at an inspection.")
    failed = serializers.BooleanField()
    count = serializers.IntegerField()
    ended = serializers.CharField(help_text="Why it ended, such as failure, preventive or running.")
    asset = serializers.SerializerMethodField()
    position = serializers.CharField()
    mode = serializers.CharField()
    started_on = serializers.DateField(allow_null=True)
    ended_on = serializers.DateField(allow_null=True)
    opened_by_id = serializers.IntegerField(allow_null=True, help_text="An event's id.")
    closed_by_id = serializers.IntegerField(allow_null=True, help_text="An event's id.")
    import_id = serializers.IntegerField(
        source="ready_life.source_id", allow_null=True, help_text="Of a life from a table of lifetimes."
    )
    line = serializers.IntegerField(source="ready_life.line", allow_null=True, help_text="In that table.")

    def get_asset(self, life: Life) -> str | None:
        if life.asset:
            return life.asset.number
        return (life.ready_life.asset_number or None) if life.ready_life else None


# drf-spectacular reads pydantic models, though its annotations leave them out.
@extend_schema_field(fit.Fits)  # type: ignore[arg-type]
class _FitsField(serializers.JSONField):
    pass


@extend_schema_field(fit.Advice)  # type: ignore[arg-type]
class _AdviceField(serializers.JSONField):
    pass


def _sentences() -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField())


@extend_schema_serializer(component_name="AdviceCheck")
class CheckSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text="Such as trend, unlike-assets, mixed-modes or merge-window.")
    message = serializers.CharField()
    withholds = serializers.CharField(allow_null=True, help_text="The verdict that it overturns.")


@extend_schema_serializer(component_name="ComponentAdvice")
class AssessmentSerializer(serializers.Serializer[Any]):
    component_id = serializers.IntegerField()
    name = serializers.CharField()
    component = serializers.CharField()
    clock = _one_of(Clock.values)
    quantity = serializers.IntegerField(allow_null=True, help_text="Per asset; null if several, and unknown.")
    failures = serializers.IntegerField()
    suspensions = serializers.IntegerField()
    oldest_age = serializers.FloatField(allow_null=True)
    fits = _FitsField()
    best_family = serializers.CharField(allow_null=True)
    advice = _AdviceField()
    warnings = _sentences()
    failures_by_asset = serializers.DictField(child=serializers.IntegerField())
    renewals = serializers.IntegerField()
    repairs = serializers.IntegerField(help_text="Failures that renewed nothing.")
    omitted = serializers.IntegerField(help_text="Spans left out because the part's age was unknown.")
    yearly_rate = serializers.FloatField(allow_null=True, help_text="Replacements per asset and year.")
    notes = _sentences()
    checks = CheckSerializer(many=True)
    modes = serializers.ListField(
        child=serializers.DictField(), help_text="A Weibull for each failure mode, as the command gives them."
    )
    recurrence = serializers.DictField(allow_null=True, help_text="Of repairs that do not renew; likewise.")
    secondary = serializers.BooleanField(help_text="The same lives on another clock come first.")

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "class": serializers.CharField(allow_null=True)}

    def to_representation(self, instance: Assessment) -> Any:
        absent: dict[str, Any] = {"checks": [], "modes": [], "recurrence": None}  # From an older analysis.
        own = {"component_id": instance.component_id, "secondary": instance.secondary}
        return super().to_representation(absent | instance.result | own)


class AnalysisRunSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    state = _one_of(Run.State.values)
    progress = serializers.FloatField()
    error = serializers.CharField()


class UnknownTypeSerializer(serializers.Serializer[Any]):
    word = serializers.CharField(help_text="Blank for the orders that have no type.")
    orders = serializers.IntegerField()


@extend_schema_serializer(many=False)
class AnalysisSerializer(serializers.Serializer[Any]):
    """All but `fresh` and `run` describe the last finished analysis."""

    fresh = serializers.BooleanField(help_text="Events, lives and advice reflect every change.")
    run = AnalysisRunSerializer(allow_null=True, help_text="The one at work, stopped, or last finished.")
    finished_at = serializers.DateTimeField(allow_null=True)
    orders = serializers.IntegerField()
    assets = serializers.IntegerField(help_text="Those that have an order.")
    events = serializers.IntegerField()
    unmatched = serializers.IntegerField(help_text="Orders in which no rule finds a component.")
    unmatched_cost = serializers.FloatField()
    unknown_types = UnknownTypeSerializer(many=True)
    warnings = _sentences()

    def to_representation(self, instance: Status) -> Any:
        values: dict[str, Any] = {"finished_at": None, "run": None, "unknown_types": [], "warnings": []}
        values |= dict.fromkeys(("orders", "assets", "events", "unmatched", "unmatched_cost"), 0)
        if analysis := instance.analysis:
            values |= analysis.summary | {"finished_at": analysis.finished_at, "warnings": analysis.warnings}
            if analysis.run_id:
                values["run"] = Run.objects.defer(*HEAVY).get(pk=analysis.run_id)
        values |= {"fresh": instance.fresh, "run": instance.run or instance.stopped or values["run"]}
        return super().to_representation(values)

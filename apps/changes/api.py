from collections.abc import Callable
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.accounts.models import Role
from apps.changes import selectors, services
from apps.changes.cases import SOURCES
from apps.changes.models import COMMENT_LENGTH, REFERENCE_LENGTH, Change
from apps.changes.realised import realised
from apps.policies.due_list import last_order_date
from apps.web.api import LARGEST_ID, StrictInput, checked, error_at, id_field, id_filter
from apps.web.problems import conflicts

_NULL: dict[str, Any] = {"allow_null": True}
_TEXT: dict[str, Any] = {"allow_blank": True}
_FEED_SIZE = 100


class RuleSerializer(serializers.Serializer[Any]):
    interval = serializers.FloatField(help_text="On the clock. Null is run to failure.", **_NULL)
    clock = serializers.CharField()
    basis = serializers.CharField(help_text="renewal or calendar.")
    skip_window = serializers.FloatField(**_NULL)
    frequency = serializers.FloatField(help_text="The interval in `unit`, as the CMMS takes it.", **_NULL)
    unit = serializers.CharField(**_TEXT)


class PMRecordSerializer(serializers.Serializer[Any]):
    site = serializers.CharField(**_TEXT)
    pm_number = serializers.CharField(**_TEXT)
    asset = serializers.CharField(**_TEXT)
    old_due = serializers.DateField(**_NULL)
    new_due = serializers.DateField(**_NULL)


class RealisedSerializer(serializers.Serializer[Any]):
    since = serializers.DateField()
    until = serializers.DateField()
    failures = serializers.IntegerField()
    expected_failures = serializers.FloatField(source="expected.failures", **_NULL)
    failure_range = serializers.ListField(child=serializers.IntegerField(), **_NULL)
    cost = serializers.FloatField(help_text="The failures and PMs at the case's costs.", **_NULL)
    expected_cost = serializers.FloatField(source="expected.cost", **_NULL)
    booked_cost = serializers.FloatField(**_NULL)


class ChangeSerializer(serializers.Serializer[Change]):
    id = serializers.IntegerField()
    state = serializers.CharField(help_text="proposed, approved, rejected or withdrawn.")
    cursor = serializers.IntegerField(source="sequence", help_text="Its place among the approved.", **_NULL)
    title = serializers.CharField(source="case.title")
    decision = serializers.CharField(source="case.decision")
    component_id = serializers.IntegerField(**_NULL)
    old = RuleSerializer(source="case.old", **_NULL)
    new = RuleSerializer(source="case.new", help_text="Null for a plan, which changes no PM task.", **_NULL)
    records = PMRecordSerializer(many=True, help_text="Once approved: the PM records to change.")
    proposed_by = serializers.CharField()
    proposed_at = serializers.DateTimeField()
    note = serializers.CharField(**_TEXT)
    review_on = serializers.DateField()
    decided_by = serializers.CharField(**_TEXT)
    decided_at = serializers.DateTimeField(**_NULL)
    comment = serializers.CharField(**_TEXT)
    acknowledged_at = serializers.DateTimeField(**_NULL)
    reference = serializers.CharField(**_TEXT)


class ChangeDetailSerializer(ChangeSerializer):
    case = serializers.JSONField(help_text="The frozen figures, as the page prints them.")
    realised = serializers.SerializerMethodField(help_text="Null until later orders are in.")

    @extend_schema_field(RealisedSerializer(**_NULL))
    def get_realised(self, change: Change) -> Any:
        found = realised(change, last_order_date(change.plant)) if change.records else None
        return RealisedSerializer(found).data if found else None


class ProposalSerializer(StrictInput):
    source_id = id_field(help_text="The id that the source takes.")
    option = serializers.CharField(required=False, max_length=40, help_text="Which rule of a policy study.")
    note = serializers.CharField(required=False, max_length=COMMENT_LENGTH, **_TEXT)
    review_on = serializers.DateField(required=False)

    def get_fields(self) -> dict[str, Any]:
        # Declared here because a serializer has a `source` attribute of its own.
        return {"source": serializers.ChoiceField(sorted(SOURCES)), **super().get_fields()}


class CommentSerializer(StrictInput):
    comment = serializers.CharField(required=False, max_length=COMMENT_LENGTH, **_TEXT)


class AcknowledgementSerializer(StrictInput):
    reference = serializers.CharField(required=False, max_length=REFERENCE_LENGTH, **_TEXT)


class CursorSerializer(StrictInput):
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=LARGEST_ID, help_text="The last cursor seen."
    )


class ChangeFeedSerializer(serializers.Serializer[Any]):
    results = ChangeSerializer(many=True)
    cursor = serializers.IntegerField(help_text="Give it as `after` next time.")


class ChangeFilters(filters.FilterSet):
    state = filters.ChoiceFilter(choices=Change.State.choices)
    component_id = id_filter("component")


class ChangeViewSet(PlantAPI, mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet[Change]):
    """Changes, from their proposal to the CMMS's acknowledgement."""

    queryset = Change.objects.select_related("plant").defer("evidence").order_by("-pk")
    filterset_class = ChangeFilters

    def get_serializer_class(self) -> type[ChangeSerializer]:
        return ChangeSerializer if self.action == "list" else ChangeDetailSerializer

    @extend_schema(request=ProposalSerializer)
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Propose a change, and freeze its evidence."""
        try:
            with conflicts(services.StateError):
                change = services.propose(
                    plant=self.plant, user=self.user, **checked(ProposalSerializer, request.data)
                )
        except ObjectDoesNotExist:
            raise error_at(
                ("source_id",), "The plant has no such finished study, plan or reviewed task."
            ) from None
        return Response(self.get_serializer(change).data, status.HTTP_201_CREATED)

    @extend_schema(parameters=[CursorSerializer], responses=ChangeFeedSerializer)
    @action(detail=False, pagination_class=None, filter_backends=[])
    def approved(self, request: Request) -> Response:
        """Up to 100 approved changes after a cursor, oldest first. Ask again until none comes."""
        after = checked(CursorSerializer, request.query_params)["after"]
        changes = list(selectors.approved_changes(self.plant).filter(sequence__gt=after)[:_FEED_SIZE])
        return Response(
            ChangeFeedSerializer(
                {"results": changes, "cursor": changes[-1].sequence if changes else after}
            ).data
        )

    @extend_schema(request=CommentSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: Any) -> Response:
        """Needs an approver's token."""
        return self._do(services.approve, CommentSerializer, Role.APPROVER)

    @extend_schema(request=CommentSerializer)
    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: Any) -> Response:
        """Needs an approver's token, and a comment."""
        return self._do(services.reject, CommentSerializer, Role.APPROVER)

    @extend_schema(request=CommentSerializer)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: Any) -> Response:
        """Take back a change that is not yet decided."""
        return self._do(services.withdraw, CommentSerializer)

    @extend_schema(request=AcknowledgementSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: Any) -> Response:
        """Say that the CMMS has the change. It is safe to repeat."""
        return self._do(services.acknowledge, AcknowledgementSerializer)

    def _do(
        self, service: Callable[..., None], given: type[StrictInput], role: Role = Role.ENGINEER
    ) -> Response:
        change = self.get_object()
        if not self.request.auth.member.has_role(role):
            raise exceptions.PermissionDenied("This needs the token of an approver or an administrator.")
        with conflicts(services.StateError):
            service(change, user=self.user, **checked(given, self.request.data))
        return Response(self.get_serializer(change).data)


router = SimpleRouter()
router.register("changes", ChangeViewSet, basename="api-changes")

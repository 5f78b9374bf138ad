"""The review queue by API."""

from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.api import PlantAPI
from apps.history.analysis import decisions, queue
from apps.history.analysis.corrections import undo_correction
from apps.history.analysis.models import Event
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_events
from apps.history.analysis.serializers import EventSerializer
from apps.web.api import BoundedList, StrictInput, checked, error_at, id_field
from apps.web.problems import Conflict, conflicts


class ReviewCaseSerializer(serializers.Serializer[Any]):
    event = EventSerializer()
    doubt = serializers.CharField(source="case.doubt", help_text=f"Such as: {', '.join(queue.DOUBTS)}.")
    question = serializers.CharField()
    suggestion = serializers.CharField(help_text="The action that its other reading calls for, if any.")
    outcome = serializers.CharField(source="case.outcome", help_text="The verdict then; blank if it stays.")
    shapes = serializers.ListField(
        source="case.shapes", child=serializers.FloatField(), help_text="Now, then."
    )


class ReviewDecisionSerializer(StrictInput):
    event_ids = BoundedList(child=id_field(), min_length=1, max_length=decisions.MOST_EVENTS)
    action = serializers.CharField(help_text=f"One of: {', '.join(decisions.ACTIONS)}.")
    reason = serializers.CharField(max_length=500)


class ReviewAPI(PlantAPI, viewsets.GenericViewSet[Event]):
    queryset = Event.objects.all()
    serializer_class = ReviewCaseSerializer

    def list(self, request: Request) -> Response:
        """The open cases, greatest effect on the advice first."""
        self.filter_queryset(self.get_queryset())  # Refuses unknown parameters.
        analysis_status(self.plant)
        cases: Any = queue.open_cases(self.plant)
        page: Any = self.paginate_queryset(cases)
        return self.get_paginated_response(
            self.get_serializer(queue.with_events(self.plant, page), many=True).data
        )

    @extend_schema(request=ReviewDecisionSerializer, responses={204: None})
    def create(self, request: Request) -> Response:
        """Decide on events, whether or not they are in the queue."""
        given = checked(ReviewDecisionSerializer, request.data)
        if given["action"] not in decisions.ACTIONS:
            raise error_at(("action",), f"Must be one of {', '.join(decisions.ACTIONS)}.")
        wanted = given.pop("event_ids")
        events = current_events(self.plant).prefetch_related("orders").in_bulk(wanted)
        for index, pk in enumerate(wanted):
            if pk not in events:
                raise error_at(
                    ("event_ids", index), "No event has this id. Ids last until the next analysis."
                )
        with conflicts(ValidationError):
            decisions.decide(plant=self.plant, user=self.user, events=[*events.values()], **given)
        return Response(status=204)

    @extend_schema(request=None, responses={204: None})
    @action(detail=False, methods=["post"])
    def undo(self, request: Request) -> Response:
        """Undo the last step of the token's user."""
        if (step := decisions.last_step(self.plant, self.user)) is None:
            raise Conflict("This user has no correction to undo.")
        undo_correction(step, user=self.user)
        return Response(status=204)

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, routers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from apps.accounts.api import PlantAPI
from apps.kinds import KINDS, InvalidInput
from apps.runs import services
from apps.runs.filters import RunFilter
from apps.runs.models import HEAVY, TITLE_LENGTH, Run
from apps.runs.schema import PartField, StateField
from apps.web.api import StrictInput, checked
from apps.web.problems import Conflict


class RunSummarySerializer(serializers.ModelSerializer[Run]):
    """A run without its input and result."""

    state = StateField(read_only=True)
    created_by = serializers.CharField(source="created_by.username", read_only=True, allow_null=True)

    class Meta:
        model = Run
        fields = [
            *("id", "kind", "title", "state", "progress", "message", "error", "attempt", "seed", "version"),
            *("created_by", "created_at", "started_at", "finished_at"),
        ]
        read_only_fields = fields


class RunSerializer(RunSummarySerializer):
    """A run. Poll it until `state` is done, failed or cancelled; after that it never changes."""

    input = PartField(read_only=True)
    result = PartField(read_only=True)
    interim = serializers.DictField(
        read_only=True, allow_null=True, help_text="A running search's work so far."
    )

    class Meta(RunSummarySerializer.Meta):
        fields = [*RunSummarySerializer.Meta.fields, "input", "origins", "result", "interim"]
        read_only_fields = fields


class NewRunSerializer(StrictInput):
    lenient = True

    kind = serializers.ChoiceField(
        list(KINDS), error_messages={"invalid_choice": f"Must be one of {', '.join(KINDS)}, got “{{input}}”."}
    )
    input = serializers.JSONField()
    title = serializers.CharField(max_length=TITLE_LENGTH, allow_blank=True, default="")


class RunViewSet(PlantAPI, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Run]):
    """Background work: computations, imports and analyses, newest first."""

    queryset = Run.objects.select_related("created_by")
    filterset_class = RunFilter

    def get_queryset(self) -> QuerySet[Run]:
        runs = super().get_queryset()
        return runs if self.action == "retrieve" else runs.defer(*HEAVY)

    def get_serializer_class(self) -> type[RunSummarySerializer]:
        return RunSummarySerializer if self.action == "list" else RunSerializer

    @extend_schema(request=NewRunSerializer, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        """Start a computation. Its result is that of `maintsite compute` for the same input."""
        wanted = checked(NewRunSerializer, request.data)
        try:
            run = services.start_run(plant=self.plant, user=self.user, origins={"source": "api"}, **wanted)
        except InvalidInput as error:
            raise refusal(error) from error
        location = reverse("run-detail", args=[run.pk], request=request)
        return Response(RunSerializer(run).data, status.HTTP_202_ACCEPTED, headers={"Location": location})

    @extend_schema(request=None, responses={202: RunSummarySerializer})
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run. A running one becomes cancelled within moments. 409 if it is too late."""
        run = self.get_object()
        if not services.cancel_run(run, user=self.user):
            raise Conflict("It is too late to cancel: the work has ended.")
        return Response(RunSummarySerializer(run).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=None, responses={202: RunSummarySerializer})
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: str) -> Response:
        """End a search early. It becomes done, with the best result so far. 409 for other or ended work."""
        run = self.get_object()
        if not services.stop_run(run, user=self.user):
            raise Conflict("Only a search that is waiting or running can end early with a result.")
        return Response(RunSummarySerializer(run).data, status.HTTP_202_ACCEPTED)


def refusal(error: InvalidInput) -> exceptions.ValidationError:
    """Nest the problems by path, from which the error handler makes JSON pointers."""
    tree: dict[Any, Any] = {}
    for problem in error.problems:
        branch = tree
        for step in ("input", *problem.path):
            branch = branch.setdefault(step, {})
        branch.setdefault(NON_FIELD_ERRORS, []).append(problem.message)
    return exceptions.ValidationError(tree)


router = routers.SimpleRouter()
router.register("runs", RunViewSet, basename="run")

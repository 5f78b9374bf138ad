from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from apps.accounts.api import PlantAPI
from apps.experts import selectors, services
from apps.experts.invitation_api import InvitationSerializer, InvitationViewSet
from apps.experts.models import Expert, Judgement, Panel
from apps.experts.presets import PRESETS
from apps.kinds.weights import MOST_CRITERIA, pair_count
from apps.web.api import BoundedList, StrictInput, check_parameters, checked, error_at, id_field, id_filter
from apps.web.problems import Conflict, conflicts

# The runs' routes put each kind's result into the schema.
_WEIGHTS_RESULT = {"$ref": "#/components/schemas/WeightsResult"}


class CriterionSerializer(StrictInput):
    name = serializers.CharField()
    description = serializers.CharField(required=False, allow_blank=True)


class PanelSerializer(StrictInput):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    criteria = BoundedList(
        child=CriterionSerializer(),
        max_length=MOST_CRITERIA,
        required=False,
        help_text="2 to 15. Fixed by the first answer.",
    )
    preset = serializers.ChoiceField(
        list(PRESETS), write_only=True, required=False, help_text="In place of criteria; interval by default."
    )
    round = serializers.IntegerField(read_only=True)
    is_open = serializers.BooleanField(read_only=True)
    created_at = serializers.DateTimeField(read_only=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "criteria" in attrs and "preset" in attrs:
            raise error_at(("preset",), "Give either criteria or a preset.")
        for index, criterion in enumerate(attrs.get("criteria", ())):
            if "name" not in criterion:  # A partial update makes nested keys optional too.
                raise error_at(("criteria", index, "name"), "This field is required.")
        return attrs


class PanelViewSet(PlantAPI, viewsets.ModelViewSet[Panel]):
    """Panels of experts who weigh criteria. An update leaves alone the keys that it does not give."""

    queryset = Panel.objects.select_related("plant").order_by("-pk")
    serializer_class = PanelSerializer

    def perform_create(self, serializer: Any) -> None:
        panel, given = serializer.instance, serializer.validated_data
        preset = given.get("preset", None if panel else "interval")
        with conflicts(services.StateError):
            serializer.instance = services.save_panel(
                plant=self.plant,
                user=self.user,
                panel=panel,
                name=given.get("name") or panel.name,
                criteria=given.get("criteria", PRESETS.get(preset)),
            )

    perform_update = perform_create

    def perform_destroy(self, instance: Panel) -> None:
        services.delete_panel(instance, user=self.user)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: Any) -> Response:
        """Take no more answers."""
        panel = self.get_object()
        services.close_panel(panel, user=self.user)
        return Response(self.get_serializer(panel).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="next-round")
    def next_round(self, request: Request, pk: Any) -> Response:
        """Open a closed panel again. An expert's earlier answer counts until they finish a new one."""
        panel = self.get_object()
        with conflicts(services.StateError):
            services.open_next_round(panel, user=self.user)
        return Response(self.get_serializer(panel).data)

    @extend_schema(
        parameters=[OpenApiParameter("round", int, description="As it stood then; by default the latest.")],
        responses={200: _WEIGHTS_RESULT},
    )
    @action(detail=True)
    def result(self, request: Request, pk: Any) -> Response:
        """The weights from the finished answers. 409 while there is none."""
        panel = selectors.panels_with_answers(self.plant).get(pk=self.get_object().pk)
        wanted = request.query_params.get("round", str(panel.round))
        check_parameters(request, ["round"])
        if wanted not in map(str, range(1, panel.round + 1)):
            raise error_at(("round",), f"Give a whole number from 1 to {panel.round}.")
        verdict = selectors.verdict_of(panel, int(wanted))
        if verdict is None:
            raise Conflict("No finished answer counts yet.")
        return Response(verdict.result)


class ExpertSerializer(StrictInput):
    id = serializers.IntegerField(read_only=True)
    panel_id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(source="invitation.name")
    email = serializers.CharField(source="invitation.email", required=False, allow_blank=True)
    weight = serializers.FloatField(required=False, help_text="1 by default; 0 leaves the answer out.")
    invitation = InvitationSerializer(read_only=True)
    grades = serializers.SerializerMethodField(help_text="Of the panel's latest round; null if unanswered.")
    counted_round = serializers.SerializerMethodField(help_text="The round of the latest finished answer.")

    @extend_schema_field(serializers.ListField(child=serializers.IntegerField(allow_null=True)))
    def get_grades(self, expert: Expert) -> list[int | None]:
        return selectors.answer_in(expert, expert.judgements.all()).grades

    def get_counted_round(self, expert: Expert) -> int | None:
        return selectors.answer_in(expert, expert.judgements.all()).counted_round


class NewExpertSerializer(ExpertSerializer):
    panel_id = id_field()
    days = serializers.IntegerField(write_only=True, required=False, help_text="How long the link works: 14.")


class GradesSerializer(StrictInput):
    grades = BoundedList(
        max_length=pair_count(MOST_CRITERIA),
        child=serializers.IntegerField(min_value=-9, max_value=9, allow_null=True),
        help_text="The comparison matrix's upper triangle, row by row. -g means 1/g; null is unanswered.",
    )


class ExpertFilters(filters.FilterSet):
    panel_id = id_filter("panel")


class ExpertViewSet(PlantAPI, viewsets.ModelViewSet[Expert]):
    """A panel's experts. Adding one makes their link; deleting one deletes their answers."""

    queryset = (
        Expert.objects.select_related("invitation", "panel").prefetch_related("judgements").order_by("pk")
    )
    filterset_class = ExpertFilters

    def get_serializer_class(self) -> type[ExpertSerializer]:
        return NewExpertSerializer if self.action == "create" else ExpertSerializer

    def perform_create(self, serializer: Any) -> None:
        given = dict(serializer.validated_data)
        panel = Panel.objects.filter(plant=self.plant, pk=given.pop("panel_id")).first()
        if panel is None:
            raise error_at(("panel_id",), "The plant has no such panel.")
        person = given.pop("invitation")
        with conflicts(services.StateError):
            serializer.instance = services.invite_expert(panel, user=self.user, **person, **given)

    def perform_update(self, serializer: Any) -> None:
        given = dict(serializer.validated_data)
        person = given.pop("invitation", {})
        services.change_expert(serializer.instance, user=self.user, **person, **given)

    def perform_destroy(self, instance: Expert) -> None:
        services.remove_expert(instance, user=self.user)

    @extend_schema(request=GradesSerializer)
    @action(detail=True, methods=["put"])
    def judgements(self, request: Request, pk: Any) -> Response:
        """Set all of the expert's grades in the open round."""
        expert = self.get_object()
        grades, panel = checked(GradesSerializer, request.data)["grades"], expert.panel
        if len(grades) != len(panel.pairs):
            raise error_at(
                ("grades",), f"Give one value for each pair: {len(panel.pairs)}, not {len(grades)}."
            )
        if 0 in grades:
            raise error_at(("grades", grades.index(0)), "0 is no grade. Give 1 for equal, or null.")
        with conflicts(services.StateError):
            services.record_grades(expert, dict(enumerate(grades)), user=self.user, edition=panel.edition)
        return Response(self.get_serializer(self.get_object()).data)


class JudgementSerializer(serializers.Serializer[Judgement]):
    panel_id = serializers.IntegerField(source="expert.panel_id")
    expert_id = serializers.IntegerField()
    round = serializers.IntegerField()
    pair = serializers.IntegerField(help_text="Its place among the expert's grades, from 0.")
    criteria = serializers.SerializerMethodField(help_text="The two that are compared.")
    grade = serializers.IntegerField(help_text="Below 0 where the second matters more.")
    typed_in = serializers.BooleanField(help_text="By a member or a token, not through the expert's link.")
    answered_at = serializers.DateTimeField()

    def get_criteria(self, judgement: Judgement) -> list[str]:
        return list(judgement.expert.panel.pairs[judgement.pair])


class JudgementFilters(filters.FilterSet):
    panel_id = id_filter("expert__panel")
    expert_id = id_filter("expert")
    round = id_filter("round")


class JudgementViewSet(PlantAPI, mixins.ListModelMixin, viewsets.GenericViewSet[Judgement]):
    """Every comparison of every round, finished or not."""

    queryset = Judgement.objects.select_related("expert__panel").order_by("expert", "round", "pair")
    serializer_class = JudgementSerializer
    filterset_class = JudgementFilters


router = SimpleRouter()
router.register("panels", PanelViewSet, basename="api-panels")
router.register("experts", ExpertViewSet, basename="api-experts")
router.register("judgements", JudgementViewSet, basename="api-judgements")
router.register("invitations", InvitationViewSet, basename="api-invitations")

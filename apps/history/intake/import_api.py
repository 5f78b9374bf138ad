"""/api/v1/imports/"""

from dataclasses import replace
from typing import Any

import django_filters as filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, parsers, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from apps.accounts.api import PlantAPI
from apps.history.intake import services
from apps.history.intake.mapping import AGE_UNITS, MAX_FILE_BYTES, UNKNOWN_TYPE, ImportMapping
from apps.history.intake.meanings import with_meanings
from apps.history.intake.models import Import, SetAsideRow
from apps.history.intake.order_api import TypesField
from apps.history.intake.survey import Survey
from apps.records import MEANINGS, ROLES, fold
from apps.records.order_columns import MORE_COSTS
from apps.web.api import JSONParser, StrictInput, checked
from apps.web.problems import TooLarge

_ALL_ROLES = sorted({role for roles in ROLES.values() for role in roles})


class UploadSerializer(StrictInput):
    file = serializers.FileField(help_text=f"CSV or XLSX, up to {MAX_FILE_BYTES // 10**6} MB.")


class ImportReadingSerializer(StrictInput):
    """How the file is read. What is left out stays as it is in the draft."""

    lenient = True

    sheet = serializers.CharField(required=False, trim_whitespace=False)
    kind = serializers.ChoiceField(Import.Kind.choices, required=False)
    columns = serializers.DictField(
        child=serializers.CharField(allow_null=True),
        required=False,
        help_text=f'By role: a header, "#3" for the third column, or null. Roles: {", ".join(_ALL_ROLES)}.',
    )
    date_order = serializers.ChoiceField(["dmy", "mdy", "ymd"], required=False)
    decimal_mark = serializers.ChoiceField([".", ","], required=False)

    def validate_columns(self, columns: dict[str, str | None]) -> dict[str, str | None]:
        if unknown := [role for role in columns if role not in _ALL_ROLES]:
            message = f"Unknown role. Known: {', '.join(_ALL_ROLES)}."
            raise serializers.ValidationError({role: [message] for role in unknown})
        return columns

    def mapping_for(self, source: Import) -> ImportMapping:
        self.is_valid(raise_exception=True)
        said, draft = dict(self.validated_data), ImportMapping(**source.mapping)
        base = ImportMapping(sheet=said.get("sheet", draft.sheet))
        if base.sheet == draft.sheet and said.get("kind", draft.kind) == draft.kind:
            kept = ("kind", "columns", "date_order", "decimal_mark")
            base = replace(base, **{name: getattr(draft, name) for name in kept})
        columns = said.get("columns", {})
        if "cost" in columns:  # Costs that were guessed to add to another column do not add to this one.
            columns = dict.fromkeys(MORE_COSTS) | columns
        return replace(base, **(said | {"columns": base.columns | columns}))


class ImportConfirmationSerializer(ImportReadingSerializer):
    """How the file is read, and what it cannot tell."""

    types = TypesField(required=False, help_text="A word with no meaning is counted, but makes no life.")
    default_type = serializers.ChoiceField(
        [*MEANINGS, UNKNOWN_TYPE],
        required=False,
        help_text="Needed if the rows have no type. In a list of failures, of those with no code.",
    )
    create_assets = serializers.BooleanField(
        required=False, help_text="Needed if there are unknown assets. With false their rows are set aside."
    )
    component = serializers.CharField(required=False, help_text="Needed for lifetimes that name no group.")
    clock = serializers.ChoiceField(
        list(AGE_UNITS), required=False, help_text="The unit of the ages. Needed unless the header names it."
    )

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        help_text = "Of the new assets, or of the lifetimes."
        by_name = serializers.CharField(source="asset_class", required=False, help_text=help_text)
        return {**super().get_fields(), "class": by_name}


class ImportQuestionSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="The key that settles it, such as date_order or columns.date.")
    message = serializers.CharField()
    choices = serializers.ListField(child=serializers.CharField())


class ImportTypeWordSerializer(serializers.Serializer[Any]):
    word = serializers.CharField()
    count = serializers.IntegerField()
    line = serializers.IntegerField(help_text="Where the sample stands.")
    sample = serializers.CharField()
    meaning = serializers.CharField(allow_null=True)


class ImportDraftSerializer(serializers.Serializer[Any]):
    sheet = serializers.CharField()
    sheets = serializers.ListField(child=serializers.CharField())
    headers = serializers.ListField(child=serializers.CharField())
    columns = serializers.DictField(child=serializers.CharField())
    date_order = serializers.CharField(help_text="Blank where the file settles it.")
    decimal_mark = serializers.CharField(help_text="Blank where the file settles it.")
    rows = serializers.IntegerField()
    set_aside = serializers.IntegerField(help_text="Rows that cannot be read.")
    types = ImportTypeWordSerializer(many=True)
    unknown_assets = serializers.ListField(child=serializers.CharField())
    questions = ImportQuestionSerializer(many=True, help_text="What a confirmation must settle.")
    warnings = serializers.ListField(child=serializers.CharField())


class ImportSummarySerializer(serializers.Serializer[Any]):
    """rows = added + changed + already_present + set_aside."""

    rows = serializers.IntegerField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    already_present = serializers.IntegerField()
    set_aside = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    repeats = serializers.IntegerField(required=False, help_text="Orders that repeat an earlier row exactly.")
    assets = serializers.IntegerField(required=False)
    assets_created = serializers.IntegerField(required=False)
    first_date = serializers.DateField(allow_null=True)
    last_date = serializers.DateField(allow_null=True)
    cost_total = serializers.FloatField(allow_null=True, help_text="Of the rows read, repeats included.")
    cost_repeats = serializers.FloatField(required=False)
    cost_added = serializers.FloatField(required=False)
    cost_changed = serializers.FloatField(required=False, help_text="Of the new versions.")
    cost_already_present = serializers.FloatField(required=False)
    cost_set_aside = serializers.FloatField(required=False, help_text="As far as it can be read.")
    unknown_types = ImportTypeWordSerializer(many=True, required=False)
    failures = serializers.IntegerField(required=False, help_text="Of a table of lifetimes.")
    suspensions = serializers.IntegerField(required=False, help_text="Of a table of lifetimes.")
    withdrawn = serializers.IntegerField(required=False, help_text="After an undo.")
    restored = serializers.IntegerField(required=False, help_text="After an undo: back at another version.")


class ImportSerializer(serializers.ModelSerializer[Import]):
    run_id = serializers.IntegerField(allow_null=True, help_text="Of a file, once it is confirmed.")
    created_by = serializers.CharField(source="created_by.username", allow_null=True)
    summary = serializers.SerializerMethodField()

    class Meta:
        model = Import
        fields = [
            *("id", "name", "origin", "kind", "state", "run_id", "error"),
            *("created_by", "created_at", "finished_at", "undone_at", "summary"),
        ]
        read_only_fields = fields

    @extend_schema_field(ImportSummarySerializer(allow_null=True))
    def get_summary(self, source: Import) -> Any:
        return ImportSummarySerializer(source.summary).data if source.summary else None


class ImportDetailSerializer(ImportSerializer):
    draft = serializers.SerializerMethodField()

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "draft"]

    @extend_schema_field(ImportDraftSerializer(allow_null=True))
    def get_draft(self, source: Import) -> Any:
        if not source.is_open or source.survey.get("pending"):
            return None
        mapping, survey = ImportMapping(**source.mapping), Survey(**source.survey)
        draft = {
            **vars(survey),
            **{name: getattr(mapping, name) for name in ("sheet", "date_order", "decimal_mark")},
            "columns": {r: _header(survey, at) for r, at in mapping.columns.items() if isinstance(at, int)},
            "types": with_meanings(source.plant, survey.types),
            "unknown_assets": [number for number, _rows in survey.unknown_assets(source.plant)],
            "warnings": [*(guess["message"] for guess in survey.unsure), *survey.warnings],
            "questions": _questions(source, mapping, survey),
        }
        return ImportDraftSerializer(draft).data


def _header(survey: Survey, at: int) -> str:
    header = survey.headers[at]
    return header if fold(header) and survey.headers.count(header) == 1 else f"#{at + 1}"


def _questions(source: Import, mapping: ImportMapping, survey: Survey) -> list[dict[str, Any]]:
    if survey.obstacle:
        return [survey.obstacle]
    choices = {"default_type": [*MEANINGS, UNKNOWN_TYPE], "clock": list(AGE_UNITS)}
    unsaid = replace(mapping, default_type="", create_assets=None, component="", clock="")
    return [
        {"field": name, "message": message, "choices": choices.get(name, [])}
        for name, message in services.open_points(source, unsaid, survey).items()
    ]


class SetAsideRowSerializer(serializers.ModelSerializer[SetAsideRow]):
    cells = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = SetAsideRow
        fields = ["line", "reason", "cells"]


class ImportFilter(filters.FilterSet):
    class Meta:
        model = Import
        fields = ["state", "origin", "kind"]


class ImportViewSet(PlantAPI, viewsets.ReadOnlyModelViewSet[Import]):
    """Files of work orders or lifetimes. Upload, confirm, then ask for the import until it is done."""

    queryset = Import.objects.select_related("plant", "created_by")
    filterset_class = ImportFilter
    parser_classes = [JSONParser]

    def get_serializer_class(self) -> type[ImportSerializer]:
        return ImportSerializer if self.action == "list" else ImportDetailSerializer

    def get_parsers(self) -> list[Any]:
        # Asked before `action` is set. Only the route without an id takes a file.
        takes_file = getattr(self, "action_map", {}).get("post") == "create"
        return [parsers.MultiPartParser()] if takes_file else super().get_parsers()

    def _answer(self, source: Import, code: int = status.HTTP_200_OK) -> Response:
        return Response(ImportDetailSerializer(source).data, status=code)

    @extend_schema(request={"multipart/form-data": UploadSerializer}, responses={201: ImportDetailSerializer})
    def create(self, request: Request) -> Response:
        """Upload a file. The answer is a draft: nothing enters the history until it is confirmed."""
        file = checked(UploadSerializer, request.data)["file"]
        try:
            services.check_size(file.size)
        except ValidationError as error:
            raise TooLarge(error.messages[0]) from error
        source = services.upload(plant=self.plant, user=self.user, name=file.name, content=file.read())
        answer = self._answer(source, status.HTTP_201_CREATED)
        answer["Location"] = reverse("import-detail", args=[source.pk], request=request)
        return answer

    @extend_schema(request=ImportReadingSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Read a draft in another way, and see the outcome before confirming."""
        source = self.get_object()
        services.review(source, ImportReadingSerializer(data=request.data).mapping_for(source))
        return self._answer(source)

    def destroy(self, request: Request, pk: str) -> Response:
        """Discard an import that has stored nothing, with its file."""
        services.discard(self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=ImportConfirmationSerializer, responses={202: ImportDetailSerializer})
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        """Start the import in the background. To stop it, cancel its run."""
        source = self.get_object()
        mapping = ImportConfirmationSerializer(data=request.data).mapping_for(source)
        try:
            services.confirm(source, mapping, user=self.user)
        except ValidationError as error:
            detail: dict[str, Any] = {}
            for name, messages in error.message_dict.items():
                outer, dot, inner = ("class" if name == "asset_class" else name).partition(".")
                detail[outer] = {**detail.get(outer, {}), inner: messages} if dot else messages
            raise exceptions.ValidationError(detail) from error
        return self._answer(source, status.HTTP_202_ACCEPTED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Withdraw what no other import holds, and bring back earlier versions."""
        source = self.get_object()
        services.undo(source, user=self.user)
        return self._answer(source)

    @extend_schema(responses=SetAsideRowSerializer(many=True))
    @action(detail=True, url_path="set-aside", filterset_class=None)
    def set_aside(self, request: Request, pk: str) -> Response:
        """The rows of a finished import that could not be read, with line and reason."""
        source = self.get_object()
        rows: QuerySet[Any] = source.set_aside.all() if source.summary else source.set_aside.none()
        return self.get_paginated_response(
            SetAsideRowSerializer(self.paginate_queryset(rows), many=True).data
        )

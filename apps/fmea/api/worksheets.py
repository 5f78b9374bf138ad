"""/api/v1/worksheets/ and revisions/"""

from typing import Any

import pydantic
from django.db import transaction
from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.fmea.api.base import Rows, VersionedInput, text
from apps.fmea.document import NAME_LENGTH, Document
from apps.fmea.files.reading import MOST_BYTES, Options, open_table, plan_reading, read_lines
from apps.fmea.files.writing import as_table
from apps.fmea.models import Revision, Worksheet
from apps.fmea.scales import Scales, default_scales
from apps.fmea.selectors import document_of
from apps.fmea.services import worksheets as services
from apps.kinds.problems import problems_of
from apps.tables import MAX_COLUMNS, TableError, find_column
from apps.web.api import BoundedList, StrictInput, check_parameters, checked, error_at, id_filter
from apps.web.downloads import XLSX, table_download


class _WithScope(StrictInput):
    asset = text(allow_null=True, help_text="The asset's number. It covers those under it too.")

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        return super().get_fields() | {
            "class": text(source="asset_class", allow_null=True, help_text="Or a class.")
        }


def _details(values: dict[str, Any]) -> dict[str, Any]:
    return {name: values[name] or "" for name in ("name", "asset", "asset_class") if name in values}


class ImportNoteSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(allow_null=True, help_text="Null for the file as a whole.")
    detail = serializers.CharField()


class WorksheetSerializer(_WithScope, VersionedInput):
    name = serializers.CharField(max_length=NAME_LENGTH)
    scales = serializers.DictField(
        source="stored_scales",
        required=False,
        help_text="Any of rating_max, rate_in, severe_from, factors and importance_terms, as they are read. "
        "Another rating_max starts from its default scales.",
    )
    import_report = ImportNoteSerializer(many=True, read_only=True)
    changed_at = serializers.DateTimeField(read_only=True)


class WorksheetFileSerializer(_WithScope):
    file = serializers.FileField(help_text=f"CSV or XLSX, up to {MOST_BYTES // 10**6} MB.")
    name = text(max_length=NAME_LENGTH)
    sheet = text(trim_whitespace=False)
    rating_max = serializers.RegexField("^(5|10)$", required=False, help_text="5 or 10. Else it is guessed.")
    as_above = serializers.BooleanField(allow_null=True, default=None, help_text="Whether blanks mean that.")
    date_order = serializers.RegexField("^(dmy|mdy|ymd)$", required=False)
    column = BoundedList(
        max_length=MAX_COLUMNS,
        child=serializers.RegexField("="),
        required=False,
        help_text="ROLE=HEADER, such as name=Fault or agreed.severity=#6. No role leaves the column out.",
    )


class WorksheetCopySerializer(StrictInput):
    name = text(max_length=NAME_LENGTH)


def _scales(old: Scales, given: dict[str, Any]) -> Scales:
    top = given.get("rating_max", old.rating_max)
    base = default_scales(top) if top in (5, 10) and top != old.rating_max else old
    try:
        return Scales.model_validate(base.model_dump() | given)
    except pydantic.ValidationError as error:
        first = problems_of(error, Scales)[0]
        raise error_at(("scales", *first.path), first.message) from None


def _ranking(document: Document, ranking: dict[str, Any]) -> dict[str, Any]:
    pairs = zip(document.lines, ranking["modes"], strict=True)
    return ranking | {"modes": [{"id": line.id} | result for line, result in pairs]}


class WorksheetViewSet(Rows):
    queryset = Worksheet.objects.select_related("asset", "asset_class").order_by("pk")
    serializer_class = WorksheetSerializer

    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        document = Document(
            scales=_scales(default_scales(), values.get("stored_scales", {})), **_details(values)
        )
        serializer.instance = services.create_worksheet(plant=self.plant, user=self.user, document=document)

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        worksheet, values = serializer.instance, serializer.validated_data
        services.change_worksheet(
            worksheet, user=self.user, version=values.get("version"), **_details(values)
        )
        if "stored_scales" in values:
            scales = _scales(worksheet.scales, values["stored_scales"])
            services.set_scales(worksheet, user=self.user, scales=scales, version=None)

    def perform_destroy(self, instance: Worksheet) -> None:
        services.delete_worksheet(instance, user=self.user)

    def _created(self, worksheet: Worksheet) -> Response:
        return Response(self.get_serializer(worksheet).data, status.HTTP_201_CREATED)

    @extend_schema(
        request={"multipart/form-data": WorksheetFileSerializer}, responses={201: WorksheetSerializer}
    )
    @action(detail=False, methods=["post"], url_path="import", parser_classes=[parsers.MultiPartParser])
    def import_file(self, request: Request) -> Response:
        """Make a worksheet from a file. Read `import_report`: it holds the guesses and the bad cells."""
        said = checked(WorksheetFileSerializer, request.data)
        file = said["file"]
        try:
            table = open_table(file.read(MOST_BYTES + 1), name=file.name, sheet=said.get("sheet", ""))
            pairs = [pair.split("=", 1) for pair in said.get("column", ())]
            roles = {find_column(table.headers, header): role for role, header in pairs}
            options = Options(
                roles=roles, rating_max=int(said.get("rating_max", 0)) or None, as_above=said["as_above"]
            )
            reading = plan_reading(table, name=file.name, options=options)
            read_lines(reading, date_order=said.get("date_order", ""))
        except TableError as error:
            raise error_at(("file",), str(error)) from None
        return self._created(
            services.import_worksheet(plant=self.plant, user=self.user, reading=reading, **_details(said))
        )

    @extend_schema(request=WorksheetCopySerializer, responses={201: WorksheetSerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: Any) -> Response:
        """Copy the rows, ratings, actions and team. The members get new links."""
        worksheet, given = self.get_object(), checked(WorksheetCopySerializer, request.data)
        return self._created(services.copy_worksheet(worksheet, user=self.user, **given))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def ranking(self, request: Request, pk: Any) -> Response:
        """Today's result of the kind `fmea` (see FmeaResult), with each mode's `id`."""
        document = document_of(self.get_object())
        return Response(_ranking(document, document.ranking()))

    @extend_schema(
        parameters=[OpenApiParameter("format", enum=["csv", "xlsx"])],
        responses={(200, "text/csv"): OpenApiTypes.BINARY, (200, XLSX): OpenApiTypes.BINARY},
    )
    @action(detail=True)
    def export(self, request: Request, pk: Any) -> HttpResponse:
        """The worksheet as a file, which imports back unchanged."""
        check_parameters(request, ["format"])
        if request.query_params.get("format", "csv") not in ("csv", "xlsx"):
            raise error_at(("format",), "Give csv or xlsx.")
        document = document_of(self.get_object())
        headers, rows = as_table(document, document.ranking())
        return table_download(request._request, name=document.name, headers=headers, rows=rows)


class RevisionSerializer(StrictInput):
    """A worksheet as it stood."""

    id = serializers.IntegerField(read_only=True)
    worksheet_id = serializers.IntegerField()
    name = text(max_length=NAME_LENGTH)
    created_at = serializers.DateTimeField(read_only=True)


class RevisionDetailSerializer(RevisionSerializer):
    ranking = serializers.SerializerMethodField(help_text="As the worksheet's was.")

    def get_ranking(self, revision: Revision) -> dict[str, Any]:
        return _ranking(Document.from_json(revision.document), revision.ranking)


class RevisionFilters(filters.FilterSet):
    worksheet_id = id_filter("worksheet_id")


@extend_schema_view(create=extend_schema(description="Freeze a worksheet."))
class RevisionViewSet(Rows):
    http_method_names = ["get", "post", "head", "options"]
    queryset = Revision.objects.defer("document", "ranking")
    filterset_class = RevisionFilters

    def get_serializer_class(self) -> type[serializers.Serializer[Any]]:
        return RevisionDetailSerializer if self.action == "retrieve" else RevisionSerializer

    def perform_create(self, serializer: Any) -> None:
        values = serializer.validated_data
        worksheet = self.find(Worksheet, "worksheet_id", values["worksheet_id"])
        serializer.instance = services.freeze(worksheet, user=self.user, name=values.get("name", ""))

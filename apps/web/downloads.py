import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

from apps.tables import write_csv, write_xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def file_download(content: bytes, *, name: str, content_type: str) -> HttpResponse:
    """An attachment whose name may hold users' text."""
    safe_name = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]+', "-", name)
    disposition = content_disposition_header(as_attachment=True, filename=safe_name) or "attachment"
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def workbook_download(
    sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Any]]]], *, name: str
) -> HttpResponse:
    """An XLSX file with headers and rows for each named sheet. `name` has no ending."""
    return file_download(write_xlsx(sheets), name=f"{name}.xlsx", content_type=XLSX)


def table_download(
    request: HttpRequest, *, name: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]
) -> HttpResponse:
    """A table as CSV, or as XLSX with `?format=xlsx`. `name` has no ending."""
    if request.GET.get("format") == "xlsx":
        return workbook_download({"Table": (headers, rows)}, name=name)
    return file_download(write_csv(headers, rows), name=f"{name}.csv", content_type="text/csv; charset=utf-8")

"""Upload a file, check how it is read, and import it."""

import base64
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.fmea.files import columns
from apps.fmea.files.reading import MOST_BYTES, Options, Reading, open_table, plan_reading, read_lines
from apps.fmea.forms import ImportForm, UploadForm
from apps.fmea.services.worksheets import import_worksheet
from apps.fmea.views.worksheets import go
from apps.tables import AmbiguityError, TableError

_PREVIEWED = 8


@plant_view(read=Role.ENGINEER)
def import_file(request: PlantRequest, plant: Plant) -> HttpResponse:
    if "content" in request.POST:
        said = request.POST.dict()
        try:
            content = base64.urlsafe_b64decode(said["content"])
        except ValueError:
            raise BadRequest("The draft is damaged.") from None
        if said.get("sheet", "") != said.get(
            "shown_sheet", ""
        ):  # The other answers were about another sheet.
            said = {
                name: said.get(name, "") for name in ("content", "file_name", "sheet", "asset", "asset_class")
            }
        return _draft(request, plant, content, said)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        content = file.read(MOST_BYTES + 1)
        try:
            open_table(content, name=file.name)
        except AmbiguityError:
            pass  # The draft asks.
        except TableError as error:
            form.add_error("file", str(error))
        if not form.errors:
            said = {"content": base64.urlsafe_b64encode(content).decode(), "file_name": file.name}
            return _draft(request, plant, content, said)
    return render(request, "fmea/upload.html", {"form": form})


def _options(said: dict[str, Any]) -> Options:
    places = {name.removeprefix("column-"): role for name, role in said.items() if name.startswith("column-")}
    return Options(
        roles={int(place): role for place, role in places.items() if place.isdecimal() and len(place) < 5},
        rating_max={"5": 5, "10": 10}.get(said.get("rating_max", "")),
        as_above="as_above" in said if places else None,
    )


def _draft(request: PlantRequest, plant: Plant, content: bytes, said: dict[str, Any]) -> HttpResponse:
    name, reading, refusal, sheets = said.get("file_name", ""), None, "", tuple[str, ...]()
    try:
        table = open_table(content, name=name, sheet=said.get("sheet", ""))
        sheets, said["sheet"] = table.sheets, table.sheet or ""
        reading = plan_reading(table, name=name, options=_options(said))
        read_lines(reading, date_order=said.get("date_order", ""))
    except TableError as error:
        refusal = str(error)
        if isinstance(error, AmbiguityError) and error.question == "sheet":
            sheets = ("", *error.choices)
    said["shown_sheet"] = said.get("sheet", "") if reading else ""
    said.setdefault("name", reading.document.name if reading else name)
    if reading:
        said |= {"rating_max": reading.document.scales.rating_max, "as_above": reading.as_above}
    form = ImportForm(said, plant=plant)
    sheets = sheets or ((said["sheet"], "") if said.get("sheet") else ())
    form.fields["sheet"].widget.choices = [(sheet, sheet or "–") for sheet in sheets]
    if reading and not refusal and "confirm" in said and form.is_valid():
        with form.reporting():
            worksheet = import_worksheet(plant=plant, user=request.user, reading=reading, **form.details)
            count, problems = len(reading.document.lines), len(reading.problems)
            messages.success(request, ngettext("Imported %d row.", "Imported %d rows.", count) % count)
            if problems:
                line, first = reading.problems[0]
                message = _("Line %(line)d: %(first)s The import’s whole report is under Details.")
                messages.warning(request, message % {"line": line, "first": first})
            return go(worksheet, "grid")
    context = {"form": form, "file_name": name, "refusal": refusal, "has_sheets": len(sheets) > 1}
    return render(request, "fmea/draft.html", context | (_preview(reading) if reading else {}))


def _preview(reading: Reading) -> dict[str, Any]:
    table, document = reading.table, reading.document
    actions = sum(role.startswith("action") and role.endswith(".text") for role in reading.roles)
    return {
        "reading": reading,
        "choices": columns.choices(document, min(actions + 1, columns.MOST_ACTIONS)).items(),
        "columns": [
            {"header": header, "role": role, "sample": next(filter(None, table.column(at)), "")}
            for at, (header, role) in enumerate(zip(table.headers, reading.roles, strict=True))
        ],
        "sample": [
            (line, [line.agreed.get(key, "") for key in document.scales.keys])
            for line in document.lines[:_PREVIEWED]
        ],
    }

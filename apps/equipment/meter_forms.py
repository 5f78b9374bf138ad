"""Forms for meter readings."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.imports.forms import DATE_ORDERS, DECIMAL_MARKS, FROM_FILE, caption
from apps.equipment.imports.rows import MAX_BYTES
from apps.equipment.models import MeterReading
from apps.records.meter_file import METER_ROLES, open_meter_table
from apps.records.meters import MAX_READING
from apps.records.order import FIRST_YEAR
from apps.tables import AmbiguityError, Table, TableError

MAX_READINGS = 100_000  # They are previewed while the user waits, and stored in one transaction.
_ROLE_LABELS = (_("Asset"), _("Date"), _("Reading"), _("Unit"), _("Meter was reset"))


def open_readings(content: bytes, *, name: str, sheet: str = "") -> Table:
    if len(content) > MAX_BYTES:
        raise TableError(f"The file is larger than {MAX_BYTES // 10**6} MB. Import it in parts.")
    table = open_meter_table(content, name=name, sheet=sheet or None, most_rows=MAX_READINGS)
    if len(table.rows) > MAX_READINGS:
        raise TableError(f"The file has over {MAX_READINGS:,} rows. Import it in parts.")
    return table


def date_fault(day: date, *, today: date) -> str:
    """Why no meter can have been read on this day; blank if it can. A day's grace allows for time zones."""
    if day.year >= FIRST_YEAR and (day - today).days <= 1:
        return ""
    return gettext("The date must be from %(year)s to today, not %(day)s.") % {"year": FIRST_YEAR, "day": day}


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), max_length=200, required=False)


class ReadingForm(forms.Form):
    date = forms.DateField(label=_("Date"))
    value = forms.FloatField(label=_("Reading"), min_value=0, max_value=MAX_READING)
    clock = forms.ChoiceField(label=_("Unit"), choices=MeterReading.CLOCKS)
    reset = forms.BooleanField(
        label=_("The meter was changed or reset since the last reading"), required=False
    )

    def __init__(self, *args: Any, today: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.today = today

    def clean_date(self) -> Any:
        if fault := date_fault(self.cleaned_data["date"], today=self.today):
            raise forms.ValidationError(fault)
        return self.cleaned_data["date"]


class ReadingsFileForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV or XLSX. Nothing changes until you confirm."))

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        self.content = file.read(MAX_BYTES + 1)
        try:
            open_readings(self.content, name=file.name or "")
        except TableError as error:
            if not isinstance(error, AmbiguityError):  # The next page asks.
                raise forms.ValidationError(str(error)) from None
        return file


class ReadingOptionsForm(forms.Form):
    """Whatever is left blank is worked out from the file."""

    def __init__(self, data: Mapping[str, Any], *, table: Table | None, sheets: Sequence[str]) -> None:
        super().__init__(data)
        questions: list[tuple[str, Any, list[Any]]] = []
        if len(sheets) > 1:
            questions.append(("sheet", _("Sheet"), [(sheet, sheet) for sheet in sheets]))
        if table:
            columns = [(f"#{at + 1}", caption(table, at)) for at in range(len(table.headers))]
            questions += [
                (role, label, columns) for role, label in zip(METER_ROLES, _ROLE_LABELS, strict=True)
            ]
            questions += [
                (
                    "default_unit",
                    _("Readings with no unit are in"),
                    [*MeterReading.CLOCKS, ("miles", _("miles"))],
                ),
                ("date_order", _("Order of dates"), DATE_ORDERS),
                ("decimal_mark", _("Decimal mark"), DECIMAL_MARKS),
            ]
        for name, label, choices in questions:
            self.fields[name] = forms.ChoiceField(label=label, choices=[FROM_FILE, *choices], required=False)

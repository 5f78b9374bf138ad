from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from apps.equipment.forms import LABELS
from apps.equipment.imports import columns, rows
from apps.records.measures import INTERVAL_UNITS
from apps.tables import AmbiguityError, Table, TableError

FROM_FILE = ("", _("From the file"))
DATE_ORDERS = [
    ("dmy", _("Day first: 31/01/2024")),
    ("mdy", _("Month first: 01/31/2024")),
    ("ymd", _("Year first")),
]
DECIMAL_MARKS = [(".", _("Point: 1,234.5")), (",", _("Comma: 1.234,5"))]


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("CSV or XLSX. Nothing changes until you confirm."))

    def __init__(self, *args: Any, kind: str) -> None:
        super().__init__(*args)
        self.kind = kind

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        self.content = file.read(rows.MAX_BYTES + 1)
        try:
            rows.open_table(self.kind, self.content, name=file.name or "")
        except AmbiguityError:
            pass  # The next page asks.
        except TableError as error:
            raise forms.ValidationError(str(error)) from None
        return file


class OptionsForm(forms.Form):
    """Which column is which, and the answers to what the file leaves open."""

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        *,
        kind: str,
        options: rows.Options,
        table: Table | None,
        sheets: Sequence[str],
    ) -> None:
        super().__init__(data)
        self.options, self.roles = options, columns.ROLES[kind] if table else ()
        if len(sheets) > 1:
            chosen = (table.sheet if table else options.sheet) or ""
            self._ask(
                "sheet", _("Sheet"), [*([] if table else [("", "–")]), *((s, s) for s in sheets)], chosen
            )
        if table is None:
            return
        used = rows.columns_of(kind, table, options)
        choices = [
            ("", _("Not in the file")),
            *((str(at), caption(table, at)) for at in range(len(table.headers))),
        ]
        for role in self.roles:
            label = _("Component") if (kind, role) == ("components", "name") else LABELS[role]
            self._ask(role, label, choices, str(used.get(role, "")))
        if kind == "assets":
            self._ask("date_order", _("Order of dates"), [FROM_FILE, *DATE_ORDERS], options.date_order)
        else:
            units = [FROM_FILE, *((unit, unit) for unit in INTERVAL_UNITS)]
            self._ask("decimal_mark", _("Decimal mark"), [FROM_FILE, *DECIMAL_MARKS], options.decimal_mark)
            self._ask("interval_unit", _("Intervals with no unit are in"), units, options.interval_unit)

    def _ask(self, name: str, label: Any, choices: list[Any], initial: str) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)

    def clean(self) -> None:
        taken: dict[str, str] = {}
        for role in self.roles:
            if (column := self.cleaned_data.get(role)) and taken.setdefault(column, role) != role:
                other = self.fields[taken[column]].label
                self.add_error(role, _("This column is chosen for “%(other)s” too.") % {"other": other})

    def answers(self) -> dict[str, Any]:
        """The keyword arguments of `Options`."""
        given = self.cleaned_data
        if "sheet" in self.changed_data or not self.roles:  # Another sheet has other columns.
            return {"sheet": given.get("sheet", "")}
        chosen = {role: int(given[role]) for role in self.roles if given[role]}
        return {"columns": chosen, **{name: given[name] for name in given if name not in self.roles}}


def caption(table: Table, index: int) -> str:
    """A header with its first value, since headers may repeat or be blank."""
    header = table.headers[index][:40] or f"#{index + 1}"
    sample = next(filter(None, (row.cells[index] for row in table.rows[:50])), "")
    return f"{header} ({sample[:20]})" if sample else header

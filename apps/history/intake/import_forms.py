"""The forms of an import: the file, how to read it, and what its words mean."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import NAME_LENGTH
from apps.history.intake.mapping import AGE_UNITS, MAX_FILE_BYTES, UNKNOWN_TYPE, ImportMapping
from apps.history.intake.models import Import, TypeWord
from apps.history.intake.survey import Survey
from apps.records import ROLES, fold, type_meaning
from apps.records.order_columns import MORE_COSTS

_ROLE_LABELS = {
    "date": _("Date"),
    "asset": _("Asset"),
    "order": _("Order number"),
    "class": _("Asset class"),
    "component": _("Component"),
    "position": _("Position"),
    "type": _("Order type"),
    "text": _("Text"),
    "mode": _("Failure mode"),
    "status": _("Status"),
    "cost": _("Cost"),
    **{role: format_lazy(_("Added cost {number}"), number=n) for n, role in enumerate(MORE_COSTS, 1)},
    "time": _("Time of day"),
    "location": _("Location, if no asset"),
    "site": _("Site"),
    "notification": _("Notification number"),
    "breakdown": _("Breakdown flag"),
    "parent": _("Parent order"),
    "task": _("Task flag"),
    "age": _("Age at the end"),
    "failed": _("Failed (yes or 1 is a failure)"),
    "censored": _("Censored (yes or 1 is no failure)"),
    "entry": _("Age when observation began"),
    "count": _("Number of units"),
    "group": _("Component or group"),
}
_RARE_ROLES = (*MORE_COSTS, "time", "location", "site", "notification", "breakdown", "parent", "task")
_KINDS = {"orders": _("A work order or event"), "lives": _("A lifetime")}
_ANSWERS: dict[str, tuple[Any, dict[str, Any]]] = {
    "date_order": (
        _("Dates are written"),
        {"dmy": _("Day first (31/01/2024)"), "mdy": _("Month first (01/31/2024)"), "ymd": _("Year first")},
    ),
    "decimal_mark": (_("Decimal mark"), {".": _("Point (1,234.5)"), ",": _("Comma (1.234,5)")}),
}


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=format_lazy(_("CSV or XLSX, up to {limit} MB."), limit=MAX_FILE_BYTES // 10**6),
    )


class ReadingForm(forms.Form):
    """How the file is read. It is shown unbound, from the mapping that was last tried."""

    def __init__(self, data: Any = None, *, mapping: ImportMapping, survey: Survey) -> None:
        super().__init__(data)
        self.mapping, self.obstacle = mapping, survey.obstacle or {}
        if len(survey.sheets) > 1:
            self._add("sheet", _("Sheet"), {name: name for name in survey.sheets}, mapping.sheet, blank=None)
        if not survey.headers:
            return
        self._add("kind", _("Each row is"), _KINDS, mapping.kind, blank=None)
        for name, (label, answers) in _ANSWERS.items():
            if mapping.kind == Import.Kind.ORDERS or (mapping.kind and name == "decimal_mark"):
                blank = None if name == self.obstacle.get("field") else _("As the file shows")
                self._add(name, label, answers, getattr(mapping, name), blank=blank)
        headers = {str(at): _column_label(survey.headers, at) for at in range(len(survey.headers))}
        for role in ROLES.get(mapping.kind, ()):
            at = mapping.columns.get(role)
            field = self._add(f"columns.{role}", _ROLE_LABELS.get(role, role), headers, at, blank=_("None"))
            field.sample = survey.samples[at] if isinstance(at, int) and at < len(survey.samples) else ""

    def _add(self, name: str, label: Any, options: Mapping[str, Any], initial: Any, *, blank: Any) -> Any:
        choices = list(options.items())
        if blank or not initial:
            choices.insert(0, ("", blank or _("Choose…")))
        field = self.fields[name] = forms.ChoiceField(
            label=label, choices=choices, initial=initial, required=False
        )
        if name == self.obstacle.get("field"):
            field.widget.attrs |= {
                "class": "is-invalid",
                "aria-invalid": "true",
                "aria-describedby": "obstacle",
            }
        return field

    def settings(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("columns.")]

    def columns(self) -> list[forms.BoundField]:
        rare = {field.name for field in self.rare_columns()}
        return [field for field in self if field.name.startswith("columns.") and field.name not in rare]

    def rare_columns(self) -> list[forms.BoundField]:
        """The roles that few files need, while they are empty."""
        names = (f"columns.{role}" for role in _RARE_ROLES if self.mapping.columns.get(role) is None)
        return [self[name] for name in names if name in self.fields]

    def wanted(self) -> ImportMapping:
        """The mapping with what was chosen. Another sheet or kind has its columns guessed anew."""
        self.is_valid()
        chosen = {name: value for name, value in self.cleaned_data.items() if name in self.data}
        if chosen.get("sheet", self.mapping.sheet) != self.mapping.sheet:
            return ImportMapping(sheet=chosen["sheet"])
        if chosen.get("kind", self.mapping.kind) != self.mapping.kind:
            return ImportMapping(sheet=self.mapping.sheet, kind=chosen["kind"])
        columns = dict(self.mapping.columns)
        for name, value in chosen.items():
            if name.startswith("columns."):
                columns[name.removeprefix("columns.")] = int(value) if value else None
        return replace(self.mapping, columns=columns, **{n: chosen[n] for n in _ANSWERS if n in chosen})


def _column_label(headers: list[str], at: int) -> str:
    header = headers[at]
    return header[:60] if header and headers.count(header) == 1 else f"{header[:60]} #{at + 1}".strip()


class MeaningsForm(forms.Form):
    """One choice for each type word. `words` hold word, count, sample and today's meaning."""

    def __init__(self, data: Any = None, *, words: Iterable[Mapping[str, Any]], **options: Any) -> None:
        super().__init__(data, **options)
        self.words = {f"type.{quote(fold(row['word']), safe='')}": row for row in words}
        for name, row in self.words.items():
            unsaid = [] if type_meaning(row["word"]) else [("", _("Not said"))]
            self.fields[name] = forms.ChoiceField(
                choices=[*unsaid, *TypeWord.Meaning.choices],
                initial=row["meaning"],
                required=False,
                widget=forms.Select(attrs={"class": "w-auto"}),
            )

    def type_rows(self) -> list[tuple[Mapping[str, Any], forms.BoundField]]:
        return [(row, self[name]) for name, row in self.words.items()]

    def types(self) -> dict[str, str]:
        """A word that the page did not show keeps its meaning."""
        return {row["word"]: self.cleaned_data[name] for name, row in self.words.items() if name in self.data}


class ChoicesForm(MeaningsForm):
    """What the file cannot tell. Only the questions that this file raises are asked."""

    use_required_attribute = False

    def __init__(
        self, data: Any, *, mapping: ImportMapping, survey: Survey, new_assets: bool, **options: Any
    ) -> None:
        super().__init__(data, **options)
        if survey.unsure:
            self.fields["guesses"] = forms.BooleanField(
                label=_("The columns are right as they stand below"),
                error_messages={"required": _("Confirm the guesses, or change the columns.")},
            )
        if mapping.kind == Import.Kind.LIVES:
            if survey.ungrouped:
                self._name("component", _("Component"), _("The part whose lifetimes these are."))
            self._name("asset_class", _("Asset class"), _("Optional. The kind of asset that the part is on."))
            units = [("", _("Choose…")), *((name, unit[0]) for name, unit in AGE_UNITS.items())]
            self.fields["clock"] = forms.ChoiceField(
                label=_("Ages are in"), choices=units, initial=survey.clock
            )
        if survey.needs_default_type:
            self.fields["default_type"] = forms.ChoiceField(
                label=_("The rows have no type. What are they?"),
                widget=forms.RadioSelect,
                choices=[
                    ("failure", _("All are failures")),
                    ("preventive", _("All are preventive work")),
                    ("other", _("All are other work")),
                    (UNKNOWN_TYPE, _("Mixed or unknown: count them, but make no lives from them")),
                ],
                error_messages={"required": _("Choose one. The type is never guessed.")},
            )
        elif survey.takes_default_type(mapping):
            self.fields["default_type"] = forms.ChoiceField(
                label=_("The rows with no failure code or date are"),
                required=False,
                choices=[("", _("Not said: count them, but make no lives")), *TypeWord.Meaning.choices],
            )
        if new_assets:
            self.fields["create_assets"] = forms.ChoiceField(
                label=_("What should happen to them?"),
                widget=forms.RadioSelect,
                initial="yes",
                choices=[("yes", _("Create these assets")), ("no", _("Set their rows aside"))],
            )
            hint = _(
                "Optional, for those that the file gives none. Give one only if they are alike: "
                "a class pools its lives."
            )
            self._name("asset_class", _("Class of the new assets"), hint)

    def _name(self, name: str, label: Any, hint: Any) -> None:
        self.fields[name] = forms.CharField(
            label=label, help_text=hint, max_length=NAME_LENGTH, required=False
        )

    def applied_to(self, mapping: ImportMapping) -> ImportMapping:
        said = self.cleaned_data
        texts = {name: said.get(name, "") for name in ("default_type", "asset_class", "component", "clock")}
        create = said["create_assets"] == "yes" if "create_assets" in said else None
        return replace(mapping, types=self.types(), create_assets=create, **texts)

    def show(self, error: ValidationError) -> None:
        for name, messages in error.message_dict.items():
            self.add_error(name if name in self.fields else None, ValidationError(messages))

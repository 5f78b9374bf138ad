"""Forms that change how history is read."""

from typing import Any, Self

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.history.analysis.corrections import CORRECTED
from apps.history.analysis.models import Correction, Kind
from apps.methods.limits import LARGEST_SHAPE, SMALLEST_SHAPE
from apps.records import (
    MAX_MERGE_DAYS,
    PARTS,
    RULE_KINDS,
    RecordError,
    Rule,
    RuleSet,
    read_rules,
    split_phrases,
)
from apps.records.rules import MAX_RULES
from apps.tables import TableError, read_table

_LARGEST_RULES_FILE = 5_000_000


class ExclusionForm(forms.Form):
    prefix = "exclude"

    reason = forms.CharField(label=_("Why leave it out?"), max_length=500)


class CorrectionForm(forms.Form):
    prefix = "correct"

    component = forms.CharField(label=_("Component"), max_length=200, required=False)
    position = forms.CharField(
        label=_("Position"), max_length=200, required=False, help_text=_("Such as left, right or both.")
    )
    kind = forms.ChoiceField(label=_("Kind"), choices=[("", _("As read")), *Kind.choices], required=False)
    renewed = forms.NullBooleanField(
        label=_("Was the part replaced?"),
        required=False,
        widget=forms.Select(choices=[("", _("As read")), (True, _("Yes")), (False, _("No"))]),
    )
    mode = forms.CharField(label=_("Failure mode"), max_length=200, required=False)
    found = forms.NullBooleanField(
        label=_("Was it found at an inspection?"),
        required=False,
        widget=forms.Select(choices=[("", _("As read")), (True, _("Yes")), (False, _("No"))]),
    )
    reason = forms.CharField(label=_("How do you know?"), max_length=500)

    @classmethod
    def of(cls, correction: Correction | None) -> Self:
        names = (*CORRECTED, "reason")
        return cls(initial={name: getattr(correction, name) for name in names} if correction else None)

    def clean(self) -> None:
        if not self.errors and all(self.cleaned_data[name] in ("", None) for name in CORRECTED):
            raise forms.ValidationError(_("Change at least one of the fields above the reason."))
        if self.cleaned_data.get("component") and self.cleaned_data.get("renewed") is None:
            # The text did not name this component, so it cannot say what was done to it.
            self.add_error("renewed", _("Say whether the component that you name was replaced."))


class RuleForm(forms.Form):
    """When valid, `rule` holds the result."""

    kind = forms.ChoiceField(label=_("The phrases mean"), choices=list(RULE_KINDS.items()))
    name = forms.CharField(
        label=_("Name"),
        max_length=200,
        required=False,
        help_text=_(
            "The component, the side, the family of small parts, or a failure mode's ISO 14224 code, "
            "such as VIB or FTS. For other kinds of rule it is only a label."
        ),
    )
    phrases = forms.CharField(
        label=_("Phrases"),
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text=_("Plain words, with commas between the phrases: slew motor, swing motor."),
    )
    exclude = forms.CharField(
        label=_("Unless the text holds"),
        widget=forms.Textarea(attrs={"rows": 2}),
        required=False,
        help_text=_("The rule is not used for a text that holds one of these phrases."),
    )
    parts = forms.ChoiceField(
        label=_("Parts per asset"), choices=list(PARTS.items()), help_text=_("Matters only for a component.")
    )

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        try:
            self.rule = Rule(
                kind=given["kind"],
                name=" ".join(given["name"].split()),
                phrases=split_phrases(given["phrases"]),
                exclude=split_phrases(given["exclude"]),
                parts=given["parts"] if given["kind"] == "component" else "auto",
            )
        except RecordError as error:
            self.add_error(error.field or None, f"{error.message[0].upper()}{error.message[1:]}.")


class RulesFileForm(forms.Form):
    """When valid, `rules` holds the result."""

    rules: RuleSet
    file = forms.FileField(
        label=_("Rules file"), help_text=_("CSV or XLSX, with the columns that the export has.")
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > _LARGEST_RULES_FILE:
            raise forms.ValidationError(_("A rules file can have at most 5 MB."))
        try:
            self.rules = read_rules(read_table(file.read(), name=file.name or "", most_rows=MAX_RULES))
        except (RecordError, TableError) as error:
            raise forms.ValidationError(str(error)) from error
        return file


class SettingsForm(forms.Form):
    merge_days = forms.IntegerField(
        label=_("Merge orders within (days)"),
        min_value=0,
        max_value=MAX_MERGE_DAYS,
        required=False,
        help_text=_(
            "Orders for one part this close to an event’s first order join it. "
            "Blank: 7 days where the component is read from text, else the same day."
        ),
    )
    observed_until = forms.DateField(
        label=_("Records are complete until"),
        required=False,
        help_text=_(
            "Blank: each asset’s observation ends at its own last order. With a date, parts count as "
            "running until then, and later orders make no event. First give every asset that left "
            "service its retirement date, or its parts seem to last for years and hide wear-out."
        ),
    )

    def clean_observed_until(self) -> Any:
        day = self.cleaned_data["observed_until"]
        if day and day > timezone.localdate():
            raise forms.ValidationError(_("%(day)s is in the future. Give today or earlier.") % {"day": day})
        return day


class CostForm(forms.Form):
    cost_failure = forms.DecimalField(min_value=0, max_digits=15, decimal_places=2)
    cost_preventive = forms.DecimalField(min_value=0, max_digits=15, decimal_places=2)

    def __init__(self, *args: Any, currency: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        money = {"currency": currency}
        self.fields["cost_failure"].label = _("One failure (%(currency)s)") % money
        self.fields["cost_preventive"].label = _("One planned replacement (%(currency)s)") % money


class ShapeForm(forms.Form):
    shape = forms.FloatField(label=_("Weibull shape"), min_value=SMALLEST_SHAPE, max_value=LARGEST_SHAPE)

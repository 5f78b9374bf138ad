from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.methods import InputError
from apps.methods.review import inspections
from apps.records.plan import NAME_LENGTH, PlanRow, row_faults
from apps.records.plan_columns import PLAN_ROLES
from apps.review.plan.models import Verdict

ROLE_LABELS = {
    "class": _("Class"),
    "component": _("Component"),
    "asset": _("Asset"),
    "text": _("Description"),
    "site": _("Site"),
    "number": _("PM or plan number"),
    "status": _("Status"),
    "interval": _("Interval"),
    "unit": _("Unit"),
    "basis": _("Basis"),
    "fixed_dates": _("Counts from the target date"),
    "shift_factor": _("Shift factor"),
    "scheduling": _("Scheduling indicator"),
    "skip_window": _("Skip window"),
    "limit": _("Limit"),
    "legal_limit": _("Legal limit"),
    "safety_limit": _("Safety limit"),
    "warranty_limit": _("Warranty limit"),
    "limit_reason": _("Reason for the limit"),
    "cost_preventive": _("Cost of a planned replacement"),
    "cost_failure": _("Cost of a failure"),
    "cost_uncertainty": _("Uncertainty of the costs"),
    "stoppage_failure_hours": _("Stoppage of a failure"),
    "stoppage_preventive_hours": _("Stoppage of a planned replacement"),
    "shape_low": _("Shape, at least"),
    "shape_high": _("Shape, at most"),
    "scale_low": _("Scale, at least"),
    "scale_high": _("Scale, at most"),
    "lead_days": _("Lead time of spares"),
}
_UNCERTAINTY = _("Each cost is 90% sure to be no further off than this.")
_LONGEST = 1e9


class PercentField(forms.FloatField):
    """Typed as a percentage, and cleaned to a share."""

    def clean(self, value: Any) -> float | None:
        number = super().clean(value)
        return None if number is None else round(number / 100, 12)


def percentages(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """The initial values of a form, with these shares as percentages and no idle decimals."""
    shown = {name: value and value * 100 if name in names else value for name, value in values.items()}
    return {name: f"{value:.10g}" if isinstance(value, float) else value for name, value in shown.items()}


class ReviewFilter(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=NAME_LENGTH)
    verdict = forms.ChoiceField(
        label=_("Verdict"),
        required=False,
        choices=[("", _("All")), ("change", _("Any change")), *Verdict.choices],
    )


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("The PM plan"), help_text=_("CSV, XLSX or a list saved from SAP or Maximo.")
    )


class MappingForm(forms.Form):
    """Columns are named by position, as headers may repeat."""

    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("As the file shows")), (".", _("Point: 1,234.5")), (",", _("Comma: 1.234,5"))],
    )

    def __init__(self, *args: Any, headers: Sequence[str], sheets: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(sheets) > 1:
            choices = [(name, name) for name in sheets]
            self.fields["sheet"] = forms.ChoiceField(label=_("Sheet"), required=False, choices=choices)
        columns = [("", "–"), *((f"#{at}", header or f"#{at}") for at, header in enumerate(headers, 1))]
        for role in PLAN_ROLES if headers else ():
            self.fields[role] = forms.ChoiceField(label=ROLE_LABELS[role], required=False, choices=columns)

    def options(self, sheet: str | None) -> dict[str, Any]:
        """`sheet` is the one whose columns were shown; another one's are guessed anew."""
        given = self.cleaned_data
        same = given.get("sheet", sheet) == sheet
        columns = {role: given[role] for role in PLAN_ROLES if same and role in given}
        return {"columns": columns, "decimal_mark": given["decimal_mark"], "sheet": given.get("sheet", "")}


class SettingsForm(forms.Form):
    service_level = PercentField(
        label=_("Service level of the spares (%)"),
        min_value=50,
        max_value=99.9,
        help_text=_("How sure it should be that the stock lasts."),
    )
    lead_days = forms.FloatField(
        label=_("Lead time of spares (days)"),
        min_value=0,
        max_value=3650,
        help_text=_("From using a spare until its successor is on the shelf."),
    )
    cost_uncertainty = PercentField(
        label=_("Uncertainty of the costs (%)"), min_value=0, max_value=500, help_text=_UNCERTAINTY
    )


class AssumptionsForm(forms.Form):
    limit = forms.FloatField(
        label=ROLE_LABELS["limit"],
        required=False,
        help_text=_("The greatest age that law, safety or a warranty allows. No advice passes it."),
    )
    limit_reason = forms.CharField(label=ROLE_LABELS["limit_reason"], required=False, max_length=NAME_LENGTH)
    shape_low = forms.FloatField(
        label=ROLE_LABELS["shape_low"],
        required=False,
        help_text=_("A stated prior: the range that you are 90% sure of, without this plant’s own lives."),
    )
    shape_high = forms.FloatField(label=ROLE_LABELS["shape_high"], required=False)
    scale_low = forms.FloatField(
        label=ROLE_LABELS["scale_low"], required=False, help_text=_("The age by which 63% would have failed.")
    )
    scale_high = forms.FloatField(label=ROLE_LABELS["scale_high"], required=False)
    cost_uncertainty = PercentField(
        label=_("Uncertainty of the costs (%)"), required=False, help_text=_UNCERTAINTY
    )
    lead_days = forms.FloatField(label=_("Lead time of spares (days)"), required=False)

    def __init__(self, *args: Any, clock: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._clock = clock
        for name in ("limit", "scale_low", "scale_high"):
            self.fields[name].label = f"{self.fields[name].label} ({clock})"

    def clean(self) -> None:
        if not self.errors:
            for name, fault in row_faults(PlanRow(clock=self._clock, **self.cleaned_data)).items():
                self.add_error(name, f"{fault[:1].upper()}{fault[1:]}.")


class _Calculator(forms.Form):
    """Its `answer` is set once it is valid."""

    answer: Any = None
    method: Callable[..., Any]

    def clean(self) -> None:
        if not self.errors:
            try:
                self.answer = type(self).method(**self.arguments())
            except InputError as error:
                self.add_error(error.field, f"{error.message[:1].upper()}{error.message[1:]}.")

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None}


class FailureFindingForm(_Calculator):
    method = inspections.failure_finding
    mean_life = forms.FloatField(
        label=_("Mean time between hidden failures (days)"),
        min_value=0.01,
        max_value=_LONGEST,
        help_text=_("Of one device: its days in service, over the failures that tests found."),
    )
    target = PercentField(label=_("Availability wanted (%)"), initial=99)
    devices = forms.IntegerField(
        label=_("Devices, any one of which suffices"),
        initial=1,
        min_value=1,
        max_value=inspections.MOST_DEVICES,
    )
    test_time = forms.FloatField(
        label=_("Out of service for a test (hours)"), required=False, min_value=0, max_value=_LONGEST
    )
    repair_time = forms.FloatField(
        label=_("Out of service for a repair (hours)"), required=False, min_value=0, max_value=_LONGEST
    )

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return {name: value / 24 if name.endswith("_time") else value for name, value in given.items()}


class OnConditionForm(_Calculator):
    method = inspections.on_condition
    pf_time = forms.FloatField(
        label=_("P-F time (days)"),
        min_value=0.01,
        max_value=_LONGEST,
        help_text=_("From the first sign that the inspection can find, to the failure. Take a short case."),
    )
    response_time = forms.FloatField(label=_("Time needed to act (days)"), required=False, min_value=0)
    effectiveness = PercentField(label=_("Chance that one inspection finds the sign (%)"), initial=90)
    target = PercentField(label=_("Share of faults to catch in time (%)"), initial=95)

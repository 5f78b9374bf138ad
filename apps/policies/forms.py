from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock, Component
from apps.equipment.vocabulary import unit_words
from apps.history.analysis.basis import Basis
from apps.history.analysis.life_fields import LifeForm
from apps.policies.due import Status
from apps.policies.inputs import GRID, SIMULATION
from apps.policies.models import NAME_LENGTH
from apps.policies.vocabulary import POLICIES, RUN_TO_FAILURE
from apps.web.typed import Typed, number_field


def _list_field(label: Any, help_text: Any) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=5000)


class StudyForm(LifeForm):
    """It only holds text: `inputs.read_input` reads it, and the computation judges it."""

    name = forms.CharField(label=_("Name of the study"), max_length=NAME_LENGTH)
    cost_failure = number_field(
        _("Cost of a failure"), _("The whole cost: parts, labour and lost production.")
    )
    cost_preventive = number_field(_("Cost of a planned replacement"))
    disruption_cost = number_field(
        _("Extra cost of a PM that is off the calendar"),
        _("Optional. Replacing by age has dates that move with every failure, which can upset production."),
    )
    usage_per_year = number_field(
        _("How much the asset runs in a year"), _("Optional, in the ages' unit. With it, costs are per year.")
    )
    current_policy = forms.ChoiceField(
        label=_("Today's practice"), choices=[("", _("Not known")), *POLICIES.items()], required=False
    )
    current_interval = number_field(_("Today's interval"))
    current_skip_window = number_field(_("Today's skip window"))
    calendar_interval = number_field(
        _("A calendar that must be kept"),
        _("Optional. Give its interval to get the best skip window for it."),
    )
    limit = number_field(_("Limit on the part's age"), _("Optional. Set by law, safety or warranty."))
    intervals = _list_field(_("Intervals"), _("With spaces between them. Empty: drawn from the mean life."))
    skip_windows = _list_field(
        _("Skip windows"), _("0 is no skipping. Empty: round steps up to each interval.")
    )
    events = number_field(_("Events in a run"), _("Failures and planned replacements."))
    replications = number_field(_("Runs of each setting"))
    alpha = number_field(_("Alpha"), _("0.05 gives 95% intervals."))
    saving_to_test = number_field(_("Saving to test"), _("Of skipping, as cost per unit of age."))
    seed = number_field(_("Random seed"), _("The same seed repeats a study exactly."))

    def __init__(self, data: Any = None, *, initial: Typed, basis: Basis | None, currency: str) -> None:
        self.source = initial["source"]
        fitted = basis if self.source == "fit" else None
        super().__init__(data, initial=dict(initial), fitted=fitted)
        self._add_unit(currency, "cost_failure", "cost_preventive", "disruption_cost")
        if fitted:
            ages = ("current_interval", "current_skip_window", "calendar_interval", "limit", "usage_per_year")
            self._add_unit(unit_words(fitted.unit), *ages, *GRID)
            if fitted.unit == Clock.DAYS:
                del self.fields["usage_per_year"]

    def _add_unit(self, unit: str, *names: str) -> None:
        for name in names:
            self.fields[name].label = f"{self.fields[name].label} ({unit})"

    def typed(self) -> dict[str, str]:
        """The fields that are filled in. Call it after `is_valid()`, whatever that said."""
        return {"source": self.source} | {name: text for name, text in self.cleaned_data.items() if text}

    def simulation(self) -> list[forms.BoundField]:
        return [self[name] for name in SIMULATION]


class RuleForm(forms.Form):
    """The rule to adopt. The fields that its policy does not use are not read."""

    policy = forms.ChoiceField(label=_("Policy"), choices=list(POLICIES.items()))
    clock = forms.ChoiceField(label=_("Counted in"), choices=Clock.choices)
    interval = number_field(_("Interval"))
    skip_window = number_field(_("Skip window"), _("A date is skipped if the part is younger than this."))
    first_date = forms.DateField(
        label=_("First date of the calendar"),
        help_text=_("The same for all assets. Left empty, each part's calendar starts from its own history."),
        required=False,
        validators=[MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2199, 12, 31))],
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        policy = given.get("policy", RUN_TO_FAILURE)
        for name, used in (("interval", policy != RUN_TO_FAILURE), ("skip_window", policy == "skip")):
            try:
                given[name] = float(given.get(name, "")) if used else None
            except ValueError:
                self.add_error(
                    name, gettext("Give a number, with a point for decimals and no thousands marks.")
                )
        return given


class DueFilter(forms.Form):
    component = forms.ModelChoiceField(
        Component.objects.none(), label=_("Component"), required=False, empty_label=_("Any")
    )
    status = forms.ChoiceField(label=_("Status"), choices=[("", _("Any")), *Status.choices], required=False)

    def __init__(self, data: Any, *, components: Any) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.fields["component"].queryset = components  # type: ignore[attr-defined]

"""The study form. It only holds text: `inputs.build_input` reads it, and the computation judges it."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock
from apps.intervals.inputs import MOST_EXPERTS, UNKNOWN_UNIT, Typed, grade_field, needs_usage
from apps.intervals.models import NAME_LENGTH
from apps.intervals.selectors import Basis
from apps.intervals.vocabulary import (
    CRITERIA,
    FAMILIES,
    PAIRS,
    PARAMETERS,
    grade_words,
    life_words,
    pair_words,
    unit_words,
)

_GRADES = (*range(9, 0, -1), *range(-2, -10, -1))


class _GradeSelect(forms.Select):
    template_name = "intervals/_select.html"


def _number(label: Any, help_text: Any = "") -> forms.CharField:
    # Not type="number": a browser sends that as empty when it holds a typing slip.
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=40, widget=widget)


class StudyForm(forms.Form):
    name = forms.CharField(label=_("Name of the study"), max_length=NAME_LENGTH)
    unit = forms.ChoiceField(
        label=_("Ages and intervals are in"), choices=[*Clock.choices, (UNKNOWN_UNIT, _("another unit"))]
    )
    family = forms.ChoiceField(label=_("Life law"), choices=list(FAMILIES.items()), widget=forms.RadioSelect)
    cost_failure = _number("", _("The whole cost: parts, labour and lost production."))
    cost_preventive = _number("")
    stoppage_failure_hours = _number(_("Stoppage of a failure (hours)"))
    stoppage_preventive_hours = _number(_("Stoppage of a planned replacement (hours)"))
    usage_per_hour = _number(
        _("How much the asset runs in one hour"),
        _("In the ages' unit, to convert the stoppages. Left empty, downtime is left out of the study."),
    )
    current_interval = _number(_("Today's interval"), _("Optional. The result is compared with it."))
    priorities = forms.ChoiceField(
        label=_("What matters most?"),
        choices=[("weights", _("Type the weights")), ("grades", _("Compare the criteria in pairs"))],
        widget=forms.RadioSelect,
    )
    grid = forms.ChoiceField(
        label=_("Candidate intervals"),
        choices=[("default", _("The default grid")), ("range", _("A range")), ("list", _("A list"))],
        widget=forms.RadioSelect,
    )
    grid_start = _number(_("From"))
    grid_stop = _number(_("To"))
    grid_step = _number(_("In steps of"))
    grid_list = forms.CharField(
        label=_("Intervals"),
        help_text=_("With a space between them, such as 30 60 90 180."),
        required=False,
        max_length=200_000,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    vikor_v = _number(
        _("VIKOR's v"),
        _("From 0 to 1. At 1 the best weighted sum wins; at 0, the least regret. 0.5 is the usual balance."),
    )

    def __init__(self, data: Any = None, *, initial: Typed, basis: Basis | None, currency: str) -> None:
        super().__init__(data, initial=dict(initial))
        self.source = initial["source"]
        self.fields["cost_failure"].label = gettext("Cost of a failure (%s)") % currency
        self.fields["cost_preventive"].label = gettext("Cost of a planned replacement (%s)") % currency
        if basis and self.source == "fit":
            self._offer_fits(basis)
        else:
            for family, parameters in PARAMETERS.items():
                for name, (label, hint) in parameters.items():
                    self.fields[f"{family}_{name}"] = _number(label, hint)
        for name, label in CRITERIA.items():
            self.fields[f"weight_{name}"] = _number(label)
        for index, pair in enumerate(PAIRS):
            choices = [("", gettext("Not answered")), *((str(g), grade_words(pair, g)) for g in _GRADES)]
            for expert in range(MOST_EXPERTS):
                self.fields[grade_field(expert, index)] = forms.ChoiceField(
                    label=pair_words(pair), choices=choices, required=False, widget=_GradeSelect
                )

    def _offer_fits(self, basis: Basis) -> None:
        least = min(basis.aic.values())
        choices = []
        for family, life in basis.lives.items():
            text = gettext("%(law)s; AIC %(aic).1f") % {"law": life_words(life), "aic": basis.aic[family]}
            choices.append((family, gettext("%s (lowest)") % text if basis.aic[family] == least else text))
        self.fields["family"] = forms.ChoiceField(
            label=gettext("Life law"),
            choices=choices,
            widget=forms.RadioSelect,
            help_text=gettext("A lower AIC is a better fit. A difference under 2 means little."),
        )
        del self.fields["unit"]
        unit = unit_words(basis.unit)
        self.fields["current_interval"].label = gettext("Today's interval (%s)") % unit
        self.fields["grid"].label = gettext("Candidate intervals (%s)") % unit
        if needs_usage(basis.unit):
            self.fields["usage_per_hour"].label = gettext("How much the asset runs in one hour (%s)") % unit
        else:
            del self.fields["usage_per_hour"]

    def typed(self) -> dict[str, str]:
        """The fields that are filled in. Call it after `is_valid()`, whatever that said."""
        return {name: text for name, text in self.cleaned_data.items() if text} | {"source": self.source}

    def add_errors(self, error: ValidationError) -> None:
        for name, messages in error.message_dict.items():
            if not self.has_error(name):
                self.add_error(name if name in self.fields else None, messages[0])

    def families(self) -> list[tuple[Any, list[forms.BoundField]]]:
        """Each life law's radio button, with its parameters."""
        return [
            (radio, [self[f"{family}_{name}"] for name in PARAMETERS[family]])
            for radio, family in zip(self["family"], FAMILIES, strict=True)
        ]

    def weights(self) -> list[forms.BoundField]:
        return [self[f"weight_{name}"] for name in CRITERIA]

    def experts(self) -> list[tuple[bool, list[forms.BoundField]]]:
        """Each expert's comparisons, and whether they are shown from the start."""
        rows = [[self[grade_field(row, pair)] for pair in range(len(PAIRS))] for row in range(MOST_EXPERTS)]
        return [(row is rows[0] or any(field.value() for field in row), row) for row in rows]

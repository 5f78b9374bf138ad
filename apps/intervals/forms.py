"""The study form. It only holds text: `inputs.build_input` reads it, and the computation judges it."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.vocabulary import unit_words
from apps.experts.grades import GradeField
from apps.experts.selectors import Verdict
from apps.history.analysis.basis import Basis
from apps.history.analysis.life_fields import LifeForm
from apps.intervals.inputs import MOST_EXPERTS, grade_field, needs_usage
from apps.intervals.models import NAME_LENGTH
from apps.intervals.vocabulary import CRITERIA, PAIRS, pair_names, pair_words
from apps.web.typed import Typed, number_field


def _panel_words(verdict: Verdict) -> str:
    count = len(verdict.answers)
    words = ngettext("%(name)s (%(count)s answer)", "%(name)s (%(count)s answers)", count)
    return words % {"name": verdict.panel.name, "count": count}


class StudyForm(LifeForm):
    name = forms.CharField(label=_("Name of the study"), max_length=NAME_LENGTH)
    cost_failure = number_field("", _("The whole cost: parts, labour and lost production."))
    cost_preventive = number_field("")
    stoppage_failure_hours = number_field(_("Stoppage of a failure (hours)"))
    stoppage_preventive_hours = number_field(_("Stoppage of a planned replacement (hours)"))
    usage_per_hour = number_field(
        _("How much the asset runs in one hour"),
        _("In the ages' unit, to convert the stoppages. Left empty, downtime is left out of the study."),
    )
    current_interval = number_field(_("Today's interval"), _("Optional. The result is compared with it."))
    priorities = forms.ChoiceField(
        label=_("What matters most?"),
        choices=[
            ("weights", _("Type the weights")),
            ("grades", _("Compare the criteria in pairs")),
            ("panel", _("Take an expert panel's weights")),
            ("entropy", _("Take them from the data, by entropy")),
            ("critic", _("Take them from the data, by CRITIC")),
        ],
        widget=forms.RadioSelect,
    )
    grid = forms.ChoiceField(
        label=_("Candidate intervals"),
        choices=[("default", _("The default grid")), ("range", _("A range")), ("list", _("A list"))],
        widget=forms.RadioSelect,
    )
    grid_start = number_field(_("From"))
    grid_stop = number_field(_("To"))
    grid_step = number_field(_("In steps of"))
    grid_list = forms.CharField(
        label=_("Intervals"),
        help_text=_("With a space between them, such as 30 60 90 180."),
        required=False,
        max_length=200_000,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    vikor_v = number_field(
        _("VIKOR's v"),
        _("From 0 to 1. At 1 the best weighted sum wins; at 0, the least regret. 0.5 is the usual balance."),
    )

    def __init__(
        self,
        data: Any = None,
        *,
        initial: Typed,
        basis: Basis | None,
        currency: str,
        panels: Mapping[int, Verdict],
    ) -> None:
        self.source = initial["source"]
        fitted = basis if self.source == "fit" else None
        super().__init__(data, initial=dict(initial), fitted=fitted)
        self.fields["cost_failure"].label = gettext("Cost of a failure (%s)") % currency
        self.fields["cost_preventive"].label = gettext("Cost of a planned replacement (%s)") % currency
        if fitted:
            self._name_the_clock(fitted)
        offered = {str(pk): _panel_words(each) for pk, each in panels.items()}
        if offered and initial.get("priorities") == "panel" and initial.get("panel") not in offered:
            offered = {"": gettext("Choose a panel")} | offered  # Else a browser picks the first unasked.
        self.fields["panel"] = forms.ChoiceField(
            label=gettext("Panel"), choices=list(offered.items()), required=False
        )
        for name, label in CRITERIA.items():
            self.fields[f"weight_{name}"] = number_field(label)
        for index, pair in enumerate(PAIRS):
            for expert in range(MOST_EXPERTS):
                self.fields[grade_field(expert, index)] = GradeField(
                    names=pair_names(pair), label=pair_words(pair)
                )

    def _name_the_clock(self, basis: Basis) -> None:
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

    def weights(self) -> list[forms.BoundField]:
        return [self[f"weight_{name}"] for name in CRITERIA]

    def experts(self) -> list[tuple[bool, list[forms.BoundField]]]:
        """Each expert's comparisons, and whether they are shown from the start."""
        rows = [[self[grade_field(row, pair)] for pair in range(len(PAIRS))] for row in range(MOST_EXPERTS)]
        return [(row is rows[0] or any(field.value() for field in row), row) for row in rows]

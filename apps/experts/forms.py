from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import NAME_LENGTH
from apps.experts.grades import STRENGTHS, GradeField
from apps.experts.invitations import MOST_DAYS, USUAL_DAYS
from apps.experts.models import Panel
from apps.experts.services import DESCRIPTION_LENGTH
from apps.kinds.weights import MOST_CRITERIA


def days_field() -> forms.IntegerField:
    label = _("Days for which the link works")
    return forms.IntegerField(label=label, min_value=1, max_value=MOST_DAYS, initial=USUAL_DAYS)


class RenewalForm(forms.Form):
    days = days_field()


class PanelForm(forms.Form):
    """With `fixed`, the criteria are left out."""

    name = forms.CharField(
        label=_("Name of the panel"), help_text=_("The experts see it."), max_length=NAME_LENGTH
    )

    def __init__(self, data: Any, *, name: str, criteria: Sequence[Mapping[str, str]], fixed: bool) -> None:
        initial = {f"{key}_{row}": text for row, each in enumerate(criteria) for key, text in each.items()}
        super().__init__(data, initial=initial | {"name": name})
        self._rows = range(0 if fixed else MOST_CRITERIA)
        for row in self._rows:
            self.fields[f"name_{row}"] = forms.CharField(
                label=_("Name"), max_length=NAME_LENGTH, required=False
            )
            self.fields[f"description_{row}"] = forms.CharField(
                label=_("What it means"), max_length=DESCRIPTION_LENGTH, required=False
            )

    def clean(self) -> None:
        for row in self._rows:
            if self.cleaned_data.get(f"description_{row}") and self.cleaned_data.get(f"name_{row}") == "":
                self.add_error(f"name_{row}", gettext("Name this criterion, or clear its description."))

    def rows(self) -> list[tuple[bool, list[forms.BoundField]]]:
        """Each criterion's fields, and whether they are shown from the start."""
        rows = [[self[f"name_{row}"], self[f"description_{row}"]] for row in self._rows]
        return [(row in rows[:2] or any(field.value() for field in row), row) for row in rows]

    def criteria(self) -> list[dict[str, str]] | None:
        keys = ("name", "description")
        rows = [{key: self.cleaned_data[f"{key}_{row}"] for key in keys} for row in self._rows]
        return [row for row in rows if row["name"]] if rows else None


class ExpertForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)
    email = forms.EmailField(label=_("E-mail (optional)"), required=False)
    weight = forms.FloatField(
        label=_("Weight"), initial=1, help_text=_("2 counts twice as much as 1; 0 leaves the answer out.")
    )


class NewExpertForm(ExpertForm):
    days = days_field()


class PaperForm(forms.Form):
    """All of one expert's comparisons, for a member to type in."""

    edition = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, *, panel: Panel, grades: Sequence[int | None]) -> None:
        super().__init__(data, initial={"edition": panel.edition})
        for pair, (names, grade) in enumerate(zip(panel.pairs, grades, strict=True)):
            label = gettext("%(number)s. %(first)s or %(second)s")
            self.fields[f"pair_{pair}"] = GradeField(
                names=names,
                label=label % {"number": pair + 1, "first": names[0], "second": names[1]},
                initial=str(grade or ""),
                show_hidden_initial=True,
            )

    def changed_grades(self) -> dict[int, int | None]:
        """Only what was changed here, so that answers which came by the link meanwhile stay."""
        changed = [name for name in self.changed_data if name.startswith("pair_")]
        return {
            int(name.removeprefix("pair_")): int(self.cleaned_data[name] or 0) or None for name in changed
        }


class ComparisonForm(forms.Form):
    """One comparison, as the expert sees it."""

    edition = forms.IntegerField(widget=forms.HiddenInput)
    more = forms.ChoiceField(
        choices=[("first", ""), ("second", ""), ("equal", "")],
        widget=forms.RadioSelect,
        error_messages=dict.fromkeys(("required", "invalid_choice"), _("Choose one of the three.")),
    )
    strength = forms.TypedChoiceField(
        choices=list(STRENGTHS.items()), coerce=int, required=False, widget=forms.RadioSelect
    )

    def __init__(self, data: Any, *, edition: int, grade: int | None) -> None:
        initial: dict[str, Any] = {"edition": edition}
        if grade:
            more = "equal" if grade == 1 else "first" if grade > 0 else "second"
            initial |= {"more": more, "strength": abs(grade)}
        super().__init__(data, initial=initial)

    def clean(self) -> None:
        if self.cleaned_data.get("more") in ("first", "second") and self.cleaned_data.get("strength") == "":
            self.add_error("strength", gettext("Choose by how much."))

    def grade(self) -> int:
        more, strength = self.cleaned_data["more"], self.cleaned_data["strength"]
        return 1 if more == "equal" else strength if more == "first" else -strength

"""A study form's fields for the life law: one of a component's fits, or a typed one.

`history/analysis/_life_fields.html` shows them.
"""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock
from apps.equipment.vocabulary import FAMILIES, PARAMETERS, life_words
from apps.history.analysis.basis import Basis
from apps.web.typed import Reader, as_text, number_field

UNKNOWN_UNIT = "other"


class LifeForm(forms.Form):
    """With `fitted` it offers that component's fits, and has no `unit`."""

    unit = forms.ChoiceField(
        label=_("Ages and intervals are in"), choices=[*Clock.choices, (UNKNOWN_UNIT, _("another unit"))]
    )
    family = forms.ChoiceField(label=_("Life law"), choices=list(FAMILIES.items()), widget=forms.RadioSelect)

    def __init__(self, data: Any = None, *, fitted: Basis | None, **options: Any) -> None:
        super().__init__(data, **options)
        if fitted:
            self._offer_fits(fitted)
            return
        for family, parameters in PARAMETERS.items():
            for name, (label, hint) in parameters.items():
                self.fields[f"{family}_{name}"] = number_field(label, hint)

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

    def families(self) -> list[tuple[Any, list[forms.BoundField]]]:
        """Each life law's radio button, with its parameters."""
        return [
            (radio, [self[f"{family}_{name}"] for name in PARAMETERS[family]])
            for radio, family in zip(self["family"], FAMILIES, strict=True)
        ]


def read_life(reader: Reader) -> dict[str, Any]:
    """The `life` of an input, from the typed fields."""
    family = reader.typed.get("family", "")
    return {"family": family} | {
        name: reader.number(f"{family}_{name}", "life", name, required=True)
        for name in PARAMETERS.get(family, ())
    }


def typed_life(life: Mapping[str, Any]) -> dict[str, str]:
    """The reverse of `read_life`."""
    family = life["family"]
    return {"family": family} | {f"{family}_{name}": as_text(life[name]) for name in PARAMETERS[family]}

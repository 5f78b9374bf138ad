"""The words for life laws, clocks and costs that all kinds of study share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock
from apps.runs.models import Run
from apps.web.figures import figure

DAYS_PER_YEAR = 365.25
FAMILIES = {
    "weibull": _("Weibull"),
    "lognormal": _("Lognormal"),
    "gamma": _("Gamma"),
    "exponential": _("Exponential"),
    "normal": _("Normal"),
    "uniform": _("Uniform"),
}
# Each parameter's name, and a hint for whoever types it.
PARAMETERS: dict[str, dict[str, tuple[Any, Any]]] = {
    "weibull": {
        "shape": (_("Shape"), _("Above 1 means wear-out.")),
        "scale": (_("Scale"), _("The age by which 63% have failed.")),
    },
    "lognormal": {
        "mu": (_("Mu"), _("Mean of the natural logarithm of life.")),
        "sigma": (_("Sigma"), _("Standard deviation of that logarithm.")),
    },
    "gamma": {
        "shape": (_("Shape"), _("Above 1 means wear-out.")),
        "scale": (_("Scale"), _("Mean life divided by the shape.")),
    },
    "exponential": {"rate": (_("Rate"), _("Failures per unit of age: 1 over the mean life."))},
    "normal": {"mean": (_("Mean"), ""), "sd": (_("Standard deviation"), "")},
    "uniform": {"low": (_("Shortest life"), ""), "high": (_("Longest life"), "")},
}

_ONE_UNIT = {"days": _("day"), "hours": _("running hour"), "cycles": _("cycle"), "km": _("km")}


def unit_words(unit: str) -> str:
    """A clock as it stands after a number. A run from the API may name any unit, or none."""
    return str(dict(Clock.choices).get(unit, unit)) or gettext("time units")


def one_unit_words(unit: str) -> str:
    return str(_ONE_UNIT.get(unit) or gettext("time unit"))


def life_words(life: Mapping[str, Any], digits: int = 3) -> str:
    """Such as "Weibull, shape 2.22, scale 1,000"."""
    family = life["family"]
    parameters = PARAMETERS[family].items()
    values = [f"{label.lower()} {figure(life[name], digits)}" for name, (label, _hint) in parameters]
    return ", ".join([str(FAMILIES[family]), *values])


@dataclass(frozen=True)
class Units:
    """How a run's ages and costs are written."""

    clock: str
    currency: str

    @classmethod
    def of(cls, run: Run) -> "Units":
        # A run from the API names no currency, and the plant's would be a guess.
        clock = run.origins.get("unit", run.input.get("unit") or "")
        return cls(clock, run.origins.get("currency") or gettext("cost units"))

    @property
    def ages(self) -> str:
        return unit_words(self.clock)

    @property
    def period(self) -> float:
        """The span, in the ages' unit, for which costs are shown."""
        return DAYS_PER_YEAR if self.clock == "days" else 1

    @property
    def costs(self) -> str:
        period = gettext("year") if self.clock == "days" else one_unit_words(self.clock)
        return gettext("%(currency)s per %(period)s") % {"currency": self.currency, "period": period}

    def age(self, value: float, digits: int = 9) -> str:
        """A candidate is exact, so it keeps its digits."""
        return f"{figure(value, digits)} {self.ages}"

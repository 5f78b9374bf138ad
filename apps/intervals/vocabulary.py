"""The words that the form and the result share."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Clock
from apps.web.figures import figure

CRITERIA = {"reliability": _("Reliability"), "cost": _("Cost"), "downtime": _("Downtime")}
# In the order of an expert's grades.
PAIRS = (("reliability", "cost"), ("reliability", "downtime"), ("cost", "downtime"))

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

_STRENGTHS = {
    2: _("%(name)s: a shade more (2)"),
    3: _("%(name)s: slightly more (3)"),
    4: _("%(name)s: somewhat more (4)"),
    5: _("%(name)s: more (5)"),
    6: _("%(name)s: clearly more (6)"),
    7: _("%(name)s: much more (7)"),
    8: _("%(name)s: very much more (8)"),
    9: _("%(name)s: absolutely more (9)"),
}
_ONE_UNIT = {"days": _("day"), "hours": _("running hour"), "cycles": _("cycle"), "km": _("km")}


def pair_words(pair: tuple[str, str]) -> str:
    return gettext("%(first)s or %(second)s") % {
        "first": CRITERIA[pair[0]],
        "second": CRITERIA[pair[1]].lower(),
    }


def grade_words(pair: tuple[str, str], grade: int) -> str:
    """Which of the two matters more, and by how much. A negative grade prefers the second."""
    if abs(grade) == 1:
        return gettext("Both equally (1)")
    return _STRENGTHS[abs(grade)] % {"name": CRITERIA[pair[grade < 0]]}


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

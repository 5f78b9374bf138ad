"""Fits under an assumed Weibull shape. They are runs of their own, and never change the advice."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant, User
from apps.equipment.models import Component
from apps.history.analysis.models import Assessment, Life
from apps.kinds import InvalidInput
from apps.runs.models import Run
from apps.runs.services import start_run

_COSTS = ("cost_failure", "cost_preventive")


def lives_of(assessment: Assessment) -> QuerySet[Life]:
    """The lives behind an assessment, in the order of the fit's input."""
    same = {"analysis": assessment.analysis_id, "component": assessment.component_id}
    return Life.objects.filter(clock=assessment.clock, **same).order_by("row")


def trials(plant: Plant) -> QuerySet[Run]:
    return Run.objects.filter(plant=plant, kind="fit", origins__has_key="component_id")


def has_same_costs(trial: Run, component: Component) -> bool:
    return _costs(component) == {name: trial.input[name] for name in _COSTS if name in trial.input}


def _costs(row: Assessment | Component) -> dict[str, float]:
    return {name: float(cost) for name in _COSTS if (cost := getattr(row, name)) is not None}


def start_trial(assessment: Assessment, *, user: User, shape: float) -> Run:
    lives = list(lives_of(assessment).values_list("lower", "upper", "entry", "count"))
    if assessment.cannot_fit or not lives:
        raise ValidationError(_("This component has no lives that can be fitted."))
    given = {
        "ages": [upper or lower for lower, upper, _entry, _count in lives],
        "failed": [upper is not None for _lower, upper, _entry, _count in lives],
        "entries": [life[2] for life in lives],
        "counts": [life[3] for life in lives],
        "fixed_shape": shape,
        "unit": assessment.clock,
        **_costs(assessment),
    }
    if given["ages"] != (last_good := [life[0] for life in lives]):
        given["last_good"] = last_good
    name = assessment.result["name"]
    origins = {
        "component_id": assessment.component_id,
        "name": name,
        "cautions": assessment.result["cautions"],
        "checks": assessment.result.get("checks", []),
        "analysis_id": assessment.analysis_id,
        "analysis_run_id": assessment.analysis.run_id,
    }
    title = _("%(name)s, with an assumed shape of %(shape)g") % {"name": name, "shape": shape}
    try:
        return start_run(
            plant=assessment.plant, user=user, kind="fit", input=given, title=title, origins=origins
        )
    except InvalidInput as error:
        raise ValidationError(str(error)) from error

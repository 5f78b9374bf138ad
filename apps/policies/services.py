"""Starting studies and adopting rules. Refused input raises ValidationError, by the form's fields."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.equipment.models import Clock, Component, PMTask
from apps.equipment.services.components import adopt_task
from apps.history.analysis.basis import Basis
from apps.history.analysis.life_fields import UNKNOWN_UNIT, typed_life
from apps.policies import inputs
from apps.policies.due_list import assets_in_service
from apps.policies.models import NAME_LENGTH, Adoption, PolicyStudy
from apps.policies.selectors import basis_under, changed_figures
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.web.typed import Typed


@transaction.atomic
def submit_study(*, plant: Plant, user: User | None, typed: Typed, basis: Basis | None = None) -> PolicyStudy:
    """Start a study from the form's fields."""
    if basis and basis.component.plant_id != plant.pk:
        raise ValidationError(_("This component belongs to another plant."))
    study = PolicyStudy(
        plant=plant, name=typed["name"][:NAME_LENGTH], component=basis.component if basis else None
    )
    _run(study, user, typed, basis)
    audit.record(plant=plant, user=user, action="started policy study", subject=study)
    return study


@transaction.atomic
def run_again(study: PolicyStudy, *, user: User | None) -> None:
    """Give the study a new run, on today's fit and registry. The old run stays."""
    basis, old = basis_under(study), study.run_id
    typed = typed_today(study, basis)
    if typed["source"] != study.typed["source"] or (
        basis and typed["source"] == "fit" and basis.unit != study.unit
    ):
        raise ValidationError(_("The component no longer has a fit on this study's clock."))
    _run(study, user, typed, basis)
    runs = {"before": {"run": old}, "after": {"run": study.run_id}}
    audit.record(plant=study.plant, user=user, action="ran policy study again", subject=study, **runs)


def typed_today(study: PolicyStudy, basis: Basis | None) -> dict[str, str]:
    """What was typed, with what the registry has changed since."""
    typed: dict[str, str] = study.typed | (changed_figures(study, basis) if basis else {})
    if typed["source"] == "fit" and not (basis and basis.lives):
        unit = study.unit or UNKNOWN_UNIT
        return typed | typed_life(study.run.input["life"]) | {"source": "typed", "unit": unit}
    if typed["source"] == "fit" and basis and basis.unit != study.unit:
        # Ages in the old unit would be silently wrong in the new one.
        return typed | dict.fromkeys(inputs.ON_THE_CLOCK, "") | inputs.registry_of(basis, basis.unit)
    return typed


@transaction.atomic
def delete_study(study: PolicyStudy, *, user: User | None) -> None:
    """Its runs stay, and so does a rule adopted from it."""
    audit.record(plant=study.plant, user=user, action="deleted policy study", subject=study)
    study.delete()


@transaction.atomic
def adopt(
    *,
    component: Component,
    user: User | None,
    policy: str,
    clock: str,
    interval: float | None = None,
    skip_window: float | None = None,
    first_date: date | None = None,
    run: Run | None = None,
) -> PMTask:
    """Make a rule the component's PM task from today. `run` is the study that it rests on."""
    plant, calendar = component.plant, policy in ("block", "skip")
    task = adopt_task(
        plant=plant,
        user=user,
        component=component,
        interval=interval,
        clock=clock,
        basis=PMTask.Basis.CALENDAR if calendar else PMTask.Basis.RENEWAL,
        skip_window=skip_window,
    )
    adoption, _created = Adoption.objects.get_or_create(plant=plant, task=task)
    before = {"run": adoption.run_id, "first_date": adoption.first_date}
    adoption.run = run or adoption.run
    adoption.first_date = first_date if calendar and clock == Clock.DAYS else None
    adoption.save()
    after = {"run": adoption.run_id, "first_date": adoption.first_date}
    audit.record(
        plant=plant, user=user, action="adopted PM policy", subject=component, before=before, after=after
    )
    return task


def currency_of(plant: Plant, typed: Typed) -> str:
    """The paper names none."""
    return _("cost units") if typed["source"] == "example" else plant.currency


def _run(study: PolicyStudy, user: User | None, typed: Typed, basis: Basis | None) -> None:
    data, unit = inputs.read_input(typed, basis)
    study.typed = dict(typed)
    origins: dict[str, Any] = {
        "source": typed["source"],
        "unit": unit,
        "currency": currency_of(study.plant, typed),
        "usage_per_year": None if unit == Clock.DAYS else inputs.usage_per_year(typed),
    }
    offered = inputs.typed_example() if typed["source"] == "example" else {}
    if basis:
        offered = inputs.registry_of(basis, unit)
        origins |= _about_the_component(basis, unit)
    origins["as_offered"] = sorted(name for name, text in offered.items() if typed.get(name, "") == text)
    study.run = start_run(
        plant=study.plant, user=user, kind="policies", input=data, title=study.name, origins=origins
    )
    study.save()


def _about_the_component(basis: Basis, unit: str) -> dict[str, Any]:
    """All that the result's page needs, so that it outlives the study."""
    component, task = basis.component, basis.task
    quantity = component.quantity or basis.assessment.get("quantity")
    found: dict[str, Any] = {
        "component": {
            "id": component.pk,
            "name": str(component),
            "analysis_run": basis.analysis_run,
            "registry": inputs.registry_of(basis, unit),
            **basis.advice,
        },
        "parts": assets_in_service(component.plant).filter(asset_class=component.asset_class).count()
        * (quantity or 0),
    }
    if task and task.limit and task.clock != unit:
        found["other_limit"] = {"limit": task.limit, "clock": task.clock}
    return found

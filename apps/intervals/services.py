"""Starting, repeating and deleting studies. Refused input raises ValidationError, by the form's fields."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.equipment.models import Component, PMTask
from apps.experts.models import Panel
from apps.experts.selectors import verdicts_for
from apps.history.analysis.basis import Basis, basis_of
from apps.history.analysis.life_fields import UNKNOWN_UNIT, typed_life
from apps.intervals import inputs
from apps.intervals.models import NAME_LENGTH, Study
from apps.intervals.selectors import COSTS, basis_under, changed_figures, panel_exists, registry_of, typed_for
from apps.runs.services import start_run
from apps.web.typed import Typed, as_number

_FIGURES = (*COSTS, *inputs.STOPPAGES.values(), "current_interval")


def start_study(
    *,
    plant: Plant,
    user: User | None,
    component: Component,
    weights: Sequence[float] | None = None,
    experts: Sequence[Sequence[int]] | None = None,
    panel: Panel | None = None,
    family: str = "weibull",
    name: str = "",
) -> Study:
    """Study a component's fit with the registry's figures, on the default grid.

    Give `weights` (reliability, cost, downtime), `experts` (three grades each) or a `panel`.
    """
    basis = basis_of(plant, component)
    chosen = (
        inputs.typed_panel(panel.pk) if panel else inputs.typed_priorities(weights=weights, experts=experts)
    )
    typed = typed_for(basis) | chosen
    typed |= {"source": "fit", "family": family, "name": name or typed["name"]}
    return submit_study(plant=plant, user=user, typed=typed, basis=basis)


@transaction.atomic
def submit_study(*, plant: Plant, user: User | None, typed: Typed, basis: Basis | None = None) -> Study:
    """Start a study from the form's fields."""
    if basis and basis.component.plant_id != plant.pk:
        raise ValidationError(_("This component belongs to another plant."))
    study = Study(plant=plant, name=typed["name"][:NAME_LENGTH], component=basis.component if basis else None)
    _run(study, user, typed, basis, chosen_panel(plant, typed))
    audit.record(plant=plant, user=user, action="started interval study", subject=study)
    return study


@transaction.atomic
def run_again(study: Study, *, user: User | None) -> None:
    """Give the study a new run, on today's fit, panel and changed registry figures. The old run stays."""
    basis = basis_under(study)
    if study.typed["source"] == "fit" and not (basis and basis.lives and basis.unit == study.unit):
        raise ValidationError(_("The component no longer has a fit on this study's clock."))
    before = {"run": study.run_id}
    panel = chosen_panel(study.plant, study.typed) if panel_exists(study) else study.run.origins.get("panel")
    _run(study, user, typed_today(study, basis), basis, panel)
    audit.record(
        plant=study.plant,
        user=user,
        action="ran interval study again",
        subject=study,
        before=before,
        after={"run": study.run_id},
    )


def typed_today(study: Study, basis: Basis | None) -> dict[str, str]:
    """What was typed, with the figures that the registry has changed since."""
    typed = study.typed | (changed_figures(study, basis) if basis else {})
    if typed["source"] != "fit":
        return typed
    if basis is None or not basis.lives:  # The fit is gone; the form then offers its figures as typed ones.
        return (
            typed
            | typed_life(study.run.input["life"])
            | {"source": "typed", "unit": study.unit or UNKNOWN_UNIT}
        )
    if basis.unit != study.unit:  # Ages in the old unit would be silently wrong in the new one.
        kept = {name: text for name, text in typed.items() if not name.startswith(("grid_", "usage_"))}
        return kept | {"current_interval": registry_of(basis, basis.unit)["current_interval"]}
    return typed


@transaction.atomic
def delete_study(study: Study, *, user: User | None) -> None:
    """Its runs stay."""
    audit.record(plant=study.plant, user=user, action="deleted interval study", subject=study)
    study.delete()


def currency_of(plant: Plant, typed: Typed) -> str:
    return inputs.EXAMPLE_CURRENCY if typed["source"] == "example" else plant.currency


def chosen_panel(plant: Plant, typed: Typed) -> dict[str, Any] | None:
    """A frozen copy of its answers today."""
    panels = verdicts_for(plant, "interval") if typed.get("priorities") == "panel" else {}
    return next((each.frozen() for pk, each in panels.items() if str(pk) == typed.get("panel")), None)


def read_input(typed: Typed, basis: Basis | None, panel: dict[str, Any] | None) -> tuple[dict[str, Any], str]:
    """The computation's checked input, and the clock of its ages."""
    fitted, unit = None, typed.get("unit", "").replace(UNKNOWN_UNIT, "")
    if typed["source"] == "fit":
        fitted = basis.fitted(typed.get("family", "")) if basis else None
        if basis is None or fitted is None:
            raise ValidationError({"family": _("The component has no such fit.")})
        unit = basis.unit
    return inputs.build_input(typed, unit=unit, fitted=fitted, panel=panel), unit


def _run(
    study: Study, user: User | None, typed: Typed, basis: Basis | None, panel: dict[str, Any] | None
) -> None:
    data, study.unit = read_input(typed, basis, panel)
    study.currency, study.typed = currency_of(study.plant, typed), dict(typed)
    origins = _origins(study, data, basis) | ({"panel": panel} if panel else {})
    study.run = start_run(
        plant=study.plant, user=user, kind="interval", input=data, title=study.name, origins=origins
    )
    study.save()


def _origins(study: Study, data: dict[str, Any], basis: Basis | None) -> dict[str, Any]:
    """All that the result's page needs beside the input, so that it outlives the study."""
    typed, life = study.typed, study.typed["source"]
    offered, offered_by = (registry_of(basis, study.unit), "registry") if basis else ({}, "")
    if life == "example":
        offered, offered_by = inputs.typed_example(), "example"
        if (data["life"], study.unit) != (inputs.build_input(offered, unit="days")["life"], "days"):
            life = "typed"
    figures: dict[str, dict[str, Any]] = {
        name: {"value": value, "from": offered_by if value == as_number(offered.get(name, "")) else "typed"}
        for name in _FIGURES
        if (value := as_number(typed.get(name, ""))) is not None
    }
    if inputs.needs_usage(study.unit) and typed.get("usage_per_hour"):
        figures["usage_per_hour"] = {"value": as_number(typed["usage_per_hour"]), "from": "typed"}
    origins = {
        "source": typed["source"],
        "life": life,
        "unit": study.unit,
        "currency": study.currency,
        "figures": figures,
    }
    if basis:
        origins["component"] = {
            "id": basis.component.pk,
            "name": str(basis.component),
            "analysis_run": basis.analysis_run,
            "registry": offered,
            **basis.advice,
        }
        if task := basis.task:
            origins["task"] = {
                "interval": task.interval,
                "clock": task.clock,
                "limit": task.limit,
                "calendar": task.basis == PMTask.Basis.CALENDAR,
            }
    return origins

"""What the plant knows about a component today, and whether a study still rests on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment.models import Clock, Component, PMTask
from apps.equipment.selectors import current_tasks
from apps.history.analysis.models import Assessment
from apps.history.analysis.selectors import current_assessments
from apps.intervals.inputs import STOPPAGES, UNKNOWN_UNIT, as_number, as_text, typed_defaults
from apps.intervals.models import NAME_LENGTH, Study
from apps.intervals.vocabulary import FAMILIES, PARAMETERS

COSTS = ("cost_failure", "cost_preventive")
# The part of a result that its headline needs. The rest can run to megabytes.
ANSWER_KEYS = ("chosen", "cheapest", "run_to_failure", "no_wear_out", "dearer_than_run_to_failure")


@dataclass(frozen=True)
class Basis:
    """A component with its fit, its advice and its PM task."""

    component: Component
    task: PMTask | None
    unit: str  # The fit's clock; blank if it is not known.
    assessment: Mapping[str, Any]  # A result of the kind `fit`; empty if there is none.
    analysis_run: int | None  # The run that made the assessment.

    @property
    def _fits(self) -> dict[str, Any]:
        fits = self.assessment.get("fits") or {}
        # An exponential "fits" even one failure, so alone it is no evidence of how the part ages.
        return {name: fits[name] for name in FAMILIES if fits.get(name)} if fits.get("weibull") else {}

    @property
    def lives(self) -> dict[str, dict[str, Any]]:
        """The fitted life laws, the Weibull first."""
        return {
            family: {"family": family} | {name: fit[name] for name in PARAMETERS[family]}
            for family, fit in self._fits.items()
        }

    @property
    def aic(self) -> dict[str, float]:
        return {family: fit["aic"] for family, fit in self._fits.items()}

    @property
    def advice(self) -> dict[str, Any]:
        if not self.assessment:
            return {}
        advice = {name: self.assessment["advice"][name] for name in ("verdict", "reason")}
        return advice | {"warnings": self.assessment["warnings"], "clock": self.unit}

    def fitted(self, family: str) -> dict[str, Any] | None:
        """The `life` and `evidence` of a study's input."""
        if family not in self.lives:
            return None
        evidence = {name: self.assessment[name] for name in ("failures", "oldest_age")}
        bounds = self._fits["weibull"]["shape_bounds"]
        return {"life": self.lives[family], "evidence": evidence | {"shape_bounds": bounds}}

    def task_in(self, unit: str) -> PMTask | None:
        """Today's task, unless it counts on another clock: its figures would then be wrong."""
        return self.task if self.task and self.task.clock == unit else None

    def registry(self, unit: str) -> dict[str, str]:
        """The registry's figures as the form's text. An unknown one is blank."""
        task = self.task_in(unit)
        known = {name: getattr(self.component, name) for name in (*COSTS, *STOPPAGES.values())}
        known["current_interval"] = task.interval if task else None
        return {name: as_text(value) for name, value in known.items()}

    def typed(self, *, use_fit: bool = True) -> dict[str, str]:
        """A new form for this component."""
        source = "fit" if use_fit and self.lives else "typed"
        unit = self.unit
        if source == "typed" and not self.lives:
            unit = self.task.clock if self.task else typed_defaults()["unit"]
        chosen = {"name": str(self.component)[:NAME_LENGTH], "source": source, "unit": unit or UNKNOWN_UNIT}
        return typed_defaults() | chosen | self.registry(unit)


class Bases:
    """The bases of a page's worth of components, read in two queries."""

    def __init__(self, plant: Plant, components: Iterable[Component]) -> None:
        self._tasks = current_tasks(plant)
        self._assessments: dict[int, list[Assessment]] = {}
        rows = current_assessments(plant).filter(component__in=list(components)).select_related("analysis")
        for row in rows.order_by("clock"):
            self._assessments.setdefault(row.component_id, []).append(row)

    def of(self, component: Component, clock: str | None = None) -> Basis:
        """A component can have lives on several clocks. Failing the one asked for, days come first."""
        rows, task = self._assessments.get(component.pk), self._tasks.get(component.pk)
        if not rows:
            return Basis(component, task, "", {}, None)
        row = min(rows, key=lambda row: (row.clock != clock, row.clock != Clock.DAYS))
        return Basis(component, task, row.clock, row.result, row.analysis.run_id)

    def under(self, study: Study) -> Basis | None:
        return self.of(study.component, study.unit) if study.component else None


def basis_of(plant: Plant, component: Component, clock: str | None = None) -> Basis:
    return Bases(plant, [component]).of(component, clock)


def basis_under(study: Study) -> Basis | None:
    return basis_of(study.plant, study.component, study.unit) if study.component else None


def studies_with_answers(plant: Plant) -> QuerySet[Study]:
    """Newest first. Each has `answer_<key>` for the ANSWER_KEYS, in place of its run's whole result."""
    answers = {f"answer_{key}": F(f"run__result__{key}") for key in ANSWER_KEYS}
    rows = Study.objects.filter(plant=plant).select_related("run", "component__asset_class")
    return rows.defer("run__result").annotate(**answers).order_by("-run_id")


def changed_figures(study: Study, basis: Basis) -> dict[str, str]:
    """The registry's figures that have changed since the study, to something that it did not use."""
    before = study.run.origins["component"]["registry"]
    return {
        name: text
        for name, text in basis.registry(study.unit).items()
        if text != before[name] and as_number(text) != as_number(study.typed.get(name, ""))
    }


def changes_since(study: Study, basis: Basis | None) -> list[str]:
    """What has changed under a study, in words. Nothing means that it is up to date."""
    if basis is None:
        return []
    figures, found = changed_figures(study, basis), []
    if study.typed["source"] == "fit" and not _same_fit(study, basis):
        found.append(_("its fit"))
    for names, words in (
        (COSTS, _("its costs")),
        (STOPPAGES.values(), _("its stoppages")),
        (["current_interval"], _("today's interval")),
    ):
        if any(name in figures for name in names):
            found.append(words)
    if basis.advice.get("verdict") != study.run.origins["component"].get("verdict"):
        found.append(_("its advice"))
    return found


def _same_fit(study: Study, basis: Basis) -> bool:
    life = study.run.input["life"]
    now = basis.fitted(life["family"])
    return (
        now is not None
        and basis.unit == study.unit
        and now["evidence"]["failures"] == study.run.input["evidence"]["failures"]
        # A refit of the same lives in another order differs in the last digits.
        and all(math.isclose(now["life"][n], life[n], rel_tol=1e-5) for n in PARAMETERS[life["family"]])
    )

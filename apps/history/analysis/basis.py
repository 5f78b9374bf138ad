"""What the plant knows about a component today, as the start of a study."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.shortcuts import get_object_or_404

from apps.accounts.models import Plant
from apps.equipment.models import Clock, Component, PMTask
from apps.equipment.selectors import current_tasks
from apps.equipment.vocabulary import FAMILIES, PARAMETERS
from apps.history.analysis.models import Assessment
from apps.history.analysis.selectors import current_assessments
from apps.web.ids import id_or_404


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

    def has_fit(self, life: Mapping[str, Any], *, failures: int, unit: str) -> bool:
        """Whether a fit that a study took earlier is still today's."""
        now = self.lives.get(life["family"])
        return (
            now is not None
            and (self.unit, self.assessment["failures"]) == (unit, failures)
            # A refit of the same lives in another order differs in the last digits.
            and all(math.isclose(now[n], life[n], rel_tol=1e-5) for n in PARAMETERS[life["family"]])
        )

    def task_in(self, unit: str) -> PMTask | None:
        """Today's task, unless it counts on another clock: its figures would then be wrong."""
        return self.task if self.task and self.task.clock == unit else None


class Bases:
    """The bases of a page's worth of components, read in two queries."""

    def __init__(self, plant: Plant, components: Iterable[Component]) -> None:
        self._tasks = current_tasks(plant)
        self._assessments: dict[int, list[Assessment]] = {}
        rows = current_assessments(plant).filter(component__in=list(components)).select_related("analysis")
        for row in rows.order_by("clock"):
            self._assessments.setdefault(row.component_id, []).append(row)

    def of(self, component: Component, clock: str | None = None) -> Basis:
        """A component can have lives on several clocks. Failing the one asked for, the leading one counts."""
        rows, task = self._assessments.get(component.pk), self._tasks.get(component.pk)
        if not rows:
            return Basis(component, task, "", {}, None)
        row = min(rows, key=lambda row: (row.clock != clock, row.secondary, row.clock != Clock.DAYS))
        return Basis(component, task, row.clock, row.result, row.analysis.run_id)


def basis_of(plant: Plant, component: Component, clock: str | None = None) -> Basis:
    return Bases(plant, [component]).of(component, clock)


def asked_basis(plant: Plant, component_id: str, clock: str | None) -> Basis:
    """For the component that a page's address names. Raises Http404."""
    rows = Component.objects.select_related("asset_class")
    return basis_of(plant, get_object_or_404(rows, plant=plant, pk=id_or_404(component_id)), clock)

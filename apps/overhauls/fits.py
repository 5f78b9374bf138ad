"""A machine's reliability in each period, from the Weibull fits and the ages of its parts."""

import math
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment.models import Asset, Clock
from apps.equipment.names import name_key
from apps.history.analysis.models import Event
from apps.history.analysis.selectors import current_assessments, current_events, current_lives
from apps.methods.limits import ENOUGH_FAILURES
from apps.overhauls.columns import ALL_PARTS
from apps.overhauls.models import Scenario
from apps.overhauls.periods import MEAN_DAYS


class NoFitError(ValueError):
    """The message says what is missing."""


@dataclass(frozen=True)
class Fitted:
    before: list[float]
    after: list[float]
    parts: list[dict[str, Any]]  # What it rests on, for a run's origins.
    cautions: list[str]


def _ages_on(day: date, plant: Plant, assets: list[int]) -> dict[tuple[Any, int], list[tuple[float, int]]]:
    """By asset and component: each part's age and count, if it has not been renewed since the records end."""
    ages: dict[tuple[Any, int], dict[str, tuple[float, int]]] = {}
    lives = current_lives(plant).filter(asset__in=assets, clock=Clock.DAYS)
    for life in lives.filter(ended="running").order_by("row"):
        since = (day - life.ended_on).days if life.ended_on else 0
        parts = ages.setdefault((life.asset_id, life.component_id), {})
        # Lives that were imported ready name no position, yet are different parts.
        parts[life.position if life.position not in parts else f"#{life.row}"] = (
            max(life.lower + since, 0),
            life.count,
        )
    # A part that an asset's last order renewed has no running life yet.
    renewals = (
        current_events(plant).filter(asset__in=assets, effect=Event.Effect.AS_NEW).order_by("date", "pk")
    )
    unplaced = set(lives.filter(ended="side-unknown").values_list("closed_by", flat=True))
    events = renewals.values_list("pk", "asset_id", "component_id", "position", "date", named=True)
    for key, event in {(event.asset_id, event.component_id): event for event in events}.items():
        if event.pk not in unplaced and (event.position or key not in ages):
            ages.setdefault(key, {}).setdefault(event.position, (max((day - event.date).days, 0), 1))
    return {key: list(parts.values()) for key, parts in ages.items()}


class Fits:
    """The fits in days of a scenario's machines."""

    def __init__(self, scenario: Scenario) -> None:
        plant, first_day = scenario.plant, scenario.first_day
        assets = Asset.objects.filter(plant=plant, key__in=[name_key(name) for name in scenario.names])
        self._assets = {asset.key: asset for asset in assets}
        classes = {asset.asset_class_id for asset in self._assets.values()}
        theirs = Q(component__asset_class__in=classes - {None})
        if None in classes:
            theirs |= Q(component__asset_class=None)
        rows = current_assessments(plant).filter(theirs, clock=Clock.DAYS).select_related("component")
        self._fits = [
            row for row in rows.order_by("component__key") if (row.result.get("fits") or {}).get("weibull")
        ]
        self._ages = _ages_on(first_day, plant, [asset.pk for asset in self._assets.values()])
        # Periods of equal length, or February would look more reliable than January.
        self._ends = [MEAN_DAYS[scenario.period_length] * at for at in range(len(scenario.periods) + 1)]

    def part_names(self) -> list[str]:
        return sorted({row.component.name for row in self._fits})

    def of(self, machine: str, part: str, age: float | None) -> Fitted:
        """The chance that none of the parts fails in a period, if none has before.

        The method's "after" goes by the calendar, so there the parts count as new on the first day.
        """
        asset = self._assets.get(name_key(machine))
        if asset is None:
            raise NoFitError(_("no asset in the registry has this number"))
        rows = [
            row
            for row in self._fits
            if row.component.asset_class_id == asset.asset_class_id
            and name_key(part) in (ALL_PARTS, row.component.key)
        ]
        if not rows:
            raise NoFitError(_("it has no such Weibull fit in days"))
        parts, cautions = [], []
        for row in rows:
            name, fit = row.component.name, row.result["fits"]["weibull"]
            ages = self._ages.get((asset.pk, row.component_id), [])
            if age is not None:
                ages = [(age, sum(count for _age, count in ages) or 1)]
            if not ages:
                cautions.append(_("Reliability leaves out %s where its age is not known.") % name)
                continue
            if row.failures < ENOUGH_FAILURES:
                cautions.append(_("The fit of %s rests on fewer than five failures.") % name)
            # A refit of the same lives in another order differs in the last digits.
            law = {key: float(f"{fit[key]:.5g}") for key in ("shape", "scale")}
            about = {"name": name, "component_id": row.component_id, "failures": row.failures}
            parts += [about | law | {"age": round(days, 1), "count": count} for days, count in ages]
        if not parts:
            raise NoFitError(_("the age of its parts is not known, so type one"))
        return Fitted(self._chances(parts, aged=True), self._chances(parts, aged=False), parts, cautions)

    def _chances(self, parts: list[dict[str, Any]], *, aged: bool) -> list[float]:
        try:
            hazards = [
                sum(
                    part["count"] * ((aged * part["age"] + day) / part["scale"]) ** part["shape"]
                    for part in parts
                )
                for day in self._ends
            ]
        except OverflowError:
            raise NoFitError(_("its age is far beyond what the fit allows")) from None
        return [round(math.exp(start - end), 6) for start, end in pairwise(hazards)]

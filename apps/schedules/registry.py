"""What the plant's registry and history know about a system's components."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from apps.equipment.models import Asset, Clock, Component
from apps.equipment.vocabulary import unit_words
from apps.history.analysis.basis import Bases
from apps.history.analysis.selectors import current_lives
from apps.methods.limits import ENOUGH_FAILURES
from apps.schedules.models import Block, System

_HOURS_IN: dict[str, int] = {Clock.DAYS: 24, Clock.HOURS: 1}
Offer = dict[str, float | None]  # By the names of a block's figures.


@dataclass(frozen=True)
class Change:
    block: Block
    offer: Offer


class Registry:
    """Read once for all the components that a page needs."""

    def __init__(self, system: System, components: Iterable[Component]) -> None:
        self.system = system
        components = list(components)
        self._bases = Bases(system.plant, components)
        lives = current_lives(system.plant).filter(
            component__in=components, clock=system.unit, ended="running"
        )
        self._ages: dict[tuple[int, int | None], float] = {}
        for life in lives.exclude(asset=None):
            age = life.age
            if system.unit == Clock.DAYS and life.ended_on:
                age = max(age + (system.starts_on - life.ended_on).days, 0)
            # Of a part in several positions, the oldest.
            key = (life.component_id, life.asset_id)
            self._ages[key] = max(age, self._ages.get(key, 0))

    @classmethod
    def under(cls, system: System, blocks: Iterable[Block]) -> "Registry":
        return cls(system, {block.component for block in blocks if block.component})

    def offer(self, component: Component, asset: Asset | None = None, *, aged: bool = False) -> Offer:
        unit = self.system.unit
        basis = self._bases.of(component, unit)
        life = basis.lives.get("weibull", {}) if basis.unit == unit else {}
        hours, cost = component.stoppage_preventive_hours, component.cost_preventive
        offer = {
            "scale": life.get("scale"),
            "shape": life.get("shape"),
            "pm_time": hours / _HOURS_IN[unit] if hours and unit in _HOURS_IN else None,
            "cost_replace": None if cost is None else float(cost),
        }
        if aged:
            offer["age"] = self._ages.get((component.pk, asset.pk)) if asset else None
        return {name: None if value is None else float(f"{value:.10g}") for name, value in offer.items()}

    def cautions(self, component: Component) -> list[str]:
        """Why its fit deserves doubt, or why there is none."""
        basis, found = self._bases.of(component, self.system.unit), []
        if not (fitted := basis.fitted("weibull")):
            found.append(_("it has no fit, so its life rests on typed figures"))
        elif basis.unit != self.system.unit:
            found.append(_("its fit counts in %s, so it is not used") % unit_words(basis.unit))
        else:
            evidence = fitted["evidence"]
            if evidence["failures"] < ENOUGH_FAILURES:
                found.append(_("its fit rests on too few failures (%d)") % evidence["failures"])
            if (evidence["shape_bounds"][0] or 0) <= 1 < fitted["life"]["shape"]:
                found.append(_("the data cannot tell whether it wears out"))
        if (component.quantity or 1) > 1:
            found.append(_("an asset has %d of them, but a block stands for one") % component.quantity)
        return [f"{component}: {'; '.join(found)}."] if found else []

    def all_cautions(self, blocks: list[Block]) -> list[str]:
        components = dict.fromkeys(block.component for block in blocks if block.component)
        found = [caution for component in components for caution in self.cautions(component)]
        for block in blocks:
            if block.offered.get("age", 0) is None and "age" not in block.figures:
                found.append(_("%s: its present age is not known, so it starts new.") % block.name)
        return found

    def changes(self, blocks: Iterable[Block]) -> list[Change]:
        """The blocks for which the registry now offers other figures than were taken."""
        offers = [
            Change(block, self.offer(block.component, block.asset, aged="age" in block.offered))
            for block in blocks
            if block.component
        ]
        return [
            change
            for change in offers
            if not all(_same(value, change.block.offered.get(name)) for name, value in change.offer.items())
        ]


def _same(now: float | None, before: float | None) -> bool:
    # A refit of the same lives in another order differs in the last digits.
    return now == before if now is None or before is None else math.isclose(now, before, rel_tol=1e-5)

"""The plant's real failures beside the team's occurrence ratings."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any, Literal

from apps.equipment.checks import today
from apps.equipment.models import Component
from apps.equipment.names import name_key
from apps.equipment.vocabulary import DAYS_PER_YEAR
from apps.fmea.document import Document, Line
from apps.fmea.models import Worksheet
from apps.fmea.scales import Scales, Term
from apps.fmea.selectors import assets_in_scope
from apps.history.analysis.rules import reading_settings
from apps.history.analysis.selectors import current_events, current_readings
from apps.records import AssetFacts
from apps.records.observation import observe

FREQUENT = 3  # Failures, before a missing mode is offered.
_COUNTED = ("", "no-type", "unknown-type", "unmatched")  # Orders that show an asset was being recorded.


@dataclass
class Observed:
    """One component's failures on the assets of the worksheet."""

    component: Component
    years: float  # Summed over the assets.
    failures: int = 0
    by_mode: Counter[str] = field(default_factory=Counter)  # Where the orders name one.

    @property
    def rate(self) -> float | None:
        return self.failures / self.years if self.years else None

    @property
    def bounds(self) -> tuple[float, float] | None:
        """Exact two-sided 95% bounds on a steady rate (Garwood)."""
        from scipy.special import gammaincinv  # Slow to load, and most pages do not need it.

        if not self.years:
            return None
        lower = gammaincinv(self.failures, 0.025) if self.failures else 0
        return float(lower / self.years), float(gammaincinv(self.failures + 1, 0.975) / self.years)


@dataclass(frozen=True)
class Check:
    line: Line
    observed: Observed
    rating: float | None  # The team's occurrence.
    terms: list[Term]
    band: tuple[float, float] | None  # The failures a year that the rating stands for.
    shared: int  # Modes that are linked to the component.
    verdict: Literal["too-low", "too-high", "agrees", "cannot-tell"]

    @property
    def contradicts(self) -> bool:
        return self.verdict in ("too-low", "too-high")


@dataclass(frozen=True)
class Offer:
    observed: Observed
    mode: str
    failures: int
    namesakes: list[Line]  # Unlinked rows whose item has the component's name.

    @property
    def rate(self) -> float | None:
        return self.failures / self.observed.years if self.observed.years else None


def observed_in(worksheet: Worksheet) -> dict[int, Observed]:
    """By the component's id. Failures of a part that is only near the component are not its own."""
    years = _years_by_class(worksheet)
    components = Component.objects.filter(plant=worksheet.plant).select_related("asset_class")
    # No failures of a part that no order names may only mean that the rules do not know its name.
    named = set(current_events(worksheet.plant).values_list("component", flat=True).distinct())
    found = {row.pk: Observed(row, years[row.asset_class_id] if row.pk in named else 0) for row in components}
    events = current_events(worksheet.plant).filter(
        kind="failure", near=False, asset__in=assets_in_scope(worksheet)
    )
    for component, mode in events.values_list("component", "mode"):
        if component in found:
            found[component].failures += 1
            found[component].by_mode.update([mode] if mode else [])
    return found


def _years_by_class(worksheet: Worksheet) -> dict[int | None, float]:
    """Each asset is observed over the same span as for its lives."""
    plant = worksheet.plant
    dates: dict[str, list[datetime]] = defaultdict(list)
    readings = current_readings(plant).filter(reason__in=_COUNTED, order__asset__isnull=False)
    for asset, day in readings.values_list("order__asset", "order__date").distinct().order_by("order__date"):
        dates[str(asset)].append(datetime.combine(day, time()))
    assets = {str(asset.pk): asset for asset in assets_in_scope(worksheet)}
    places = {asset.parent_id for asset in assets.values()}  # A site or an area has no parts of its own.
    facts = {
        name: AssetFacts(
            in_service=asset.in_service_on,
            retired=asset.retired_on,
            observed_from=asset.observed_from,
            observed_until=asset.observed_until,
        )
        for name, asset in assets.items()
        if name in dates or asset.asset_class_id or asset.pk not in places
    }
    until = reading_settings(plant).observed_until
    years: dict[int | None, float] = defaultdict(float)
    for name, window in observe(dates, facts, until=until, today=today(plant), warnings=[]).items():
        years[assets[name].asset_class_id] += (window.end - window.start).days / DAYS_PER_YEAR
    return years


def band_of(scales: Scales, rating: float) -> tuple[float, float] | None:
    """The failures a year of the rating's term, or of the two that it lies between."""
    terms, near = scales.occurrence_terms, scales.nearest("occurrence", rating)
    if not near:
        return None
    lower = [term.per_year for term in terms[: terms.index(near[0])] if term.per_year]
    upper = [term.per_year for term in terms[terms.index(near[-1]) :] if term.per_year]
    return (max(lower, default=0), min(upper, default=math.inf)) if lower or upper else None


def checks(document: Document, ranking: dict[str, Any], observed: dict[int, Observed]) -> list[Check]:
    """One for each linked mode, the contradictions first.

    Orders tell a component's failures, seldom each mode's. So one mode may not claim more than all of
    them, and its component's modes together may not claim fewer.
    """
    linked: dict[int, list[tuple[Line, float | None]]] = defaultdict(list)
    for line, result in zip(document.lines, ranking["modes"], strict=True):
        if line.component_id in observed:
            linked[line.component_id].append((line, result["values"].get("occurrence")))
    found = []
    for component, rows in linked.items():
        bands = [band_of(document.scales, rating) if rating else None for _, rating in rows]
        together = sum(band[1] if band else math.inf for band in bands)
        bounds = observed[component].bounds
        for (line, rating), band in zip(rows, bands, strict=True):
            verdict: Any = "cannot-tell"
            if band and bounds:
                verdict = (
                    "too-low" if bounds[0] > together else "too-high" if bounds[1] < band[0] else "agrees"
                )
            terms = document.scales.nearest("occurrence", rating) if rating else []
            found.append(Check(line, observed[component], rating, terms, band, len(rows), verdict))
    return sorted(found, key=lambda check: (not check.contradicts, check.line.position))


def offers(document: Document, observed: dict[int, Observed]) -> list[Offer]:
    """Frequent failures that no row covers, the most frequent first."""
    covered: dict[int | None, set[str]] = defaultdict(set)
    unlinked: dict[str, list[Line]] = defaultdict(list)
    for line in document.lines:
        covered[line.component_id].add(name_key(line.texts["name"]))
        if line.component_id is None:
            unlinked[name_key(line.texts["item"] or line.texts["assembly"])].append(line)
    found = []
    for pk, seen in observed.items():
        named = {mode: count for mode, count in seen.by_mode.items() if count >= FREQUENT}
        if pk not in covered and not named and seen.failures >= FREQUENT:
            named = {"": seen.failures}
        for mode, count in named.items():
            if name_key(mode) not in covered.get(pk, ()):
                found.append(Offer(seen, mode, count, unlinked.get(name_key(seen.component.name), [])))
    return sorted(found, key=lambda offer: -offer.failures)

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
from apps.history import stamps
from apps.history.analysis.rules import reading_settings
from apps.history.analysis.selectors import current_events, current_readings
from apps.records import AssetFacts
from apps.records.observation import Window, observe, stated_end
from apps.web.memory import remembered

FREQUENT = 3  # Failures, before a missing mode is offered.
_COUNTED = ("", "no-type", "unknown-type", "unmatched")  # Orders that show an asset was being recorded.


@dataclass
class Observed:
    """One component's failures on the assets of the worksheet."""

    component: Component
    years: float  # Summed over the assets.
    most_years: float  # If those with no stated dates ran throughout the plant's records.
    failures: int = 0
    by_mode: Counter[str] = field(default_factory=Counter)  # Where the orders name one.

    @property
    def rate(self) -> float | None:
        return self.failures / self.years if self.years else None

    @property
    def bounds(self) -> tuple[float, float] | None:
        """Exact two-sided 95% bounds on a steady rate (Garwood), widened where the years are in doubt."""
        from scipy.special import gammaincinv  # Slow to load, and most pages do not need it.

        if not self.years:
            return None
        lower = gammaincinv(self.failures, 0.025) if self.failures else 0
        return float(lower / self.most_years), float(gammaincinv(self.failures + 1, 0.975) / self.years)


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
    plant = worksheet.plant
    # Moving an asset changes the scope without a new revision.
    scope = list(assets_in_scope(worksheet).order_by("pk").values_list("pk", "parent"))
    stamp = stamps.of_advice(plant), scope, today(plant)
    return remembered((plant.pk, "observed", worksheet.pk), stamp, lambda: _observed_in(worksheet))


def _observed_in(worksheet: Worksheet) -> dict[int, Observed]:
    windows, years = _observation(worksheet)
    components = Component.objects.filter(plant=worksheet.plant).select_related("asset_class")
    # No failures of a part that no order names may only mean that the rules do not know its name.
    named = set(current_events(worksheet.plant).values_list("component", flat=True).distinct())
    found = {
        row.pk: Observed(row, *(years[row.asset_class_id] if row.pk in named else (0, 0)))
        for row in components
    }
    events = current_events(worksheet.plant).filter(
        kind="failure", near=False, asset__in=assets_in_scope(worksheet)
    )
    for component, mode, asset, day in events.values_list("component", "mode", "asset", "date"):
        window = windows.get(str(asset))
        if component in found and window and window.start.date() <= day <= window.end.date():
            found[component].failures += 1
            found[component].by_mode.update([mode] if mode else [])
    return found


def _observation(worksheet: Worksheet) -> tuple[dict[str, Window], dict[int | None, list[float]]]:
    """Each asset's window, the same as for its lives, and by class their years and the most they may be.

    With no stated dates a window runs from the first order to the last, so two failures in one week
    would otherwise prove a rate of many a year.
    """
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
    windows = observe(dates, facts, until=until, today=today(plant), warnings={})
    years: dict[int | None, list[float]] = defaultdict(lambda: [0.0, 0.0])
    days = [moment for moments in dates.values() for moment in moments]
    first, last = min(days, default=datetime.max), max(days, default=datetime.min)
    for name, known in facts.items():
        window, stated = windows.get(name), stated_end(known, until, today(plant))
        begun = [datetime.combine(day, time()) for day in (known.in_service, known.observed_from) if day]
        start = max(begun if known.observed_from else [*begun, first])
        seen = (window.end - window.start).days if window else 0
        total = years[assets[name].asset_class_id]
        total[0] += seen / DAYS_PER_YEAR
        total[1] += max(seen, ((stated[0] if stated else last) - start).days) / DAYS_PER_YEAR
    return windows, years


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
    them, and its component's modes together may not claim fewer. Those include the rows of the same
    item that nobody has linked yet.
    """
    linked: dict[int, list[tuple[Line, float | None]]] = defaultdict(list)
    unlinked: dict[tuple[str, ...], list[float | None]] = defaultdict(list)
    for line, result in zip(document.lines, ranking["modes"], strict=True):
        if line.component_id in observed:
            linked[line.component_id].append((line, result["values"].get("occurrence")))
        elif any(_item_of(line)):
            unlinked[_item_of(line)].append(result["values"].get("occurrence"))
    found = []
    for component, rows in linked.items():
        bands = [band_of(document.scales, rating) if rating else None for _, rating in rows]
        siblings = [rating for item in {_item_of(line) for line, _ in rows} for rating in unlinked[item]]
        others = [band_of(document.scales, rating) if rating else None for rating in siblings]
        together = sum(band[1] if band else math.inf for band in bands + others)
        bounds = observed[component].bounds
        for (line, rating), band in zip(rows, bands, strict=True):
            verdict: Any = "cannot-tell"
            if band and bounds:
                verdict = (
                    "too-low" if bounds[0] > together else "too-high" if bounds[1] < band[0] else "agrees"
                )
            if verdict == "agrees" and bounds and bounds[0] > sum(one[1] for one in bands if one):
                verdict = "cannot-tell"  # It hangs on rows that are unlinked or unrated.
            terms = document.scales.nearest("occurrence", rating) if rating else []
            found.append(Check(line, observed[component], rating, terms, band, len(rows), verdict))
    return sorted(found, key=lambda check: (not check.contradicts, check.line.position))


def _item_of(line: Line) -> tuple[str, ...]:
    return tuple(name_key(line.texts[level]) for level in ("system", "assembly", "item"))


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

"""What an approved change promised, against what the orders show since."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from apps.changes.cases import rule_in, same_rule
from apps.changes.models import Change
from apps.equipment.models import Asset, PMTask
from apps.equipment.vocabulary import DAYS_PER_YEAR
from apps.history.analysis.models import Event, Kind
from apps.history.analysis.selectors import current_events

_TAIL = 0.05


@dataclass(frozen=True)
class Realised:
    since: date
    until: date
    failures: int
    pms: int
    booked_cost: float | None  # Of those events' orders.
    cost: float | None  # Their number at the case's costs, which is what was promised.
    expected: dict[str, float | None]  # By outcome, for this span under the new rule.
    expected_before: dict[str, float | None]  # The same under the old one.
    failure_range: tuple[int, int] | None  # What chance allows, nine times in ten or more.
    range_before: tuple[int, int] | None  # The same under the old rule.

    @property
    def verdict(self) -> str:
        if self.failure_range is None:
            return ""
        low, high = self.failure_range
        if not low <= self.failures <= high:
            return "fewer" if self.failures < low else "more"
        fits_both = self.range_before and self.range_before[0] <= self.failures <= self.range_before[1]
        return "too-early" if fits_both else "as-expected"


def realised(change: Change, records_until: date | None) -> Realised | None:
    """None until orders later than the change are in. Each asset counts for as long as it kept the rule."""
    case = change.case
    if not (
        change.decided_at and change.state == Change.State.APPROVED and change.component_id and records_until
    ):
        return None
    since = timezone.localdate(change.acknowledged_at or change.decided_at, change.plant.zone)
    ends = {asset: end for asset, end in _last_days(change, records_until).items() if end > since}
    if not ends:
        return None
    # The promise is about renewals: a patch that leaves the part as old as it was is in neither figure.
    renewals = current_events(change.plant).filter(
        component=change.component_id, date__gt=since, effect=Event.Effect.AS_NEW
    )
    events = [event for event in renewals if event.date <= ends.get(event.asset_id, since)]
    kinds, assets = Counter(event.kind for event in events), len(case["asset_ids"])
    failures, pms = kinds[Kind.FAILURE], kinds[Kind.PREVENTIVE]
    # An order that names none of an asset's several parts may have renewed one, or all.
    countable = case["parts"] <= assets or sum(not event.position for event in events) <= len(events) / 4
    days = sum((end - since).days for end in ends.values()) / assets
    years = days / DAYS_PER_YEAR if case["yearly"] and case["parts"] and countable else None

    def over_span(side: str) -> dict[str, float | None]:
        return {name: band["mean"] * years if band and years else None for name, band in case[side].items()}

    failure, preventive = case["costs"].get("failure"), case["costs"].get("preventive")
    return Realised(
        since=since,
        until=max(ends.values()),
        failures=failures,
        pms=pms,
        booked_cost=float(sum(event.cost for event in events)) if events else None,
        cost=None if None in (failure, preventive) else failures * failure + pms * preventive,
        expected=over_span("after"),
        expected_before=over_span("before"),
        failure_range=_chance_range(case["after"].get("failures"), years),
        range_before=_chance_range(case["before"].get("failures"), years),
    )


def _last_days(change: Change, records_until: date) -> dict[int, date]:
    """By asset: until it retired, its records ended or its rule changed. A new limit ends nothing."""
    versions = PMTask.objects.filter(
        component=change.component_id, pk__gte=min(change.adopted_ids, default=0)
    )
    by_owner = defaultdict(list)
    for task in versions.order_by("pk"):
        by_owner[task.asset_id].append(task)

    def end_of(tasks: list[PMTask]) -> date | None:
        other = (task.effective_from for task in tasks if not same_rule(rule_in(task), change.case["new"]))
        return next(other, tasks[-1].effective_to) if tasks else None

    found = {}
    for asset in Asset.objects.filter(pk__in=change.case["asset_ids"]):
        own = by_owner[asset.pk]
        inherited = None if own and own[0].pk in change.adopted_ids else end_of(by_owner[None])
        ends = asset.retired_on, asset.observed_until, end_of(own), inherited
        found[asset.pk] = min([records_until, *filter(None, ends)])
    return found


def _chance_range(band: dict[str, float | None] | None, years: float | None) -> tuple[int, int] | None:
    """From the Poisson count at the promised rate's lower bound to that at its upper one."""
    if not (band and years):
        return None
    from scipy.stats import poisson  # Not at start-up.

    low, high = (max(years * (band.get(end, band["mean"]) or 0), 1e-12) for end in ("low", "high"))
    return int(poisson.ppf(_TAIL, low)), int(poisson.ppf(1 - _TAIL, high))

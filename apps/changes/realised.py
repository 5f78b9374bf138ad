"""What an approved change promised, against what the orders show since."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q, Sum
from django.utils import timezone

from apps.changes.models import Change
from apps.equipment.models import PMTask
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

    @property
    def verdict(self) -> str:
        if self.failure_range is None:
            return ""
        low, high = self.failure_range
        return "fewer" if self.failures < low else "more" if self.failures > high else "as-expected"


def realised(change: Change, records_until: date | None) -> Realised | None:
    """None until orders later than the change are in. It counts up to the task's next change."""
    case = change.case
    if not (
        change.decided_at and change.state == Change.State.APPROVED and change.component_id and records_until
    ):
        return None
    since = timezone.localdate(change.acknowledged_at or change.decided_at, change.plant.zone)
    tasks = PMTask.objects.filter(pk__in=change.adopted_ids)
    spans = list(tasks.values_list("asset", "effective_to"))
    until = min([records_until, *(end for _asset, end in spans if end)])
    if until <= since:
        return None
    events = current_events(change.plant).filter(
        component=change.component_id, date__gt=since, date__lte=until
    )
    assets = [asset for asset, _end in spans]
    if None not in assets:
        events = events.filter(asset__in=assets)
    # The promise is about renewals: a patch that leaves the part as old as it was is in neither figure.
    found = events.filter(effect=Event.Effect.AS_NEW).aggregate(
        failures=Count("pk", filter=Q(kind=Kind.FAILURE)),
        pms=Count("pk", filter=Q(kind=Kind.PREVENTIVE)),
        booked_cost=Sum("cost"),
    )
    years = (until - since).days / DAYS_PER_YEAR if case["yearly"] and case["parts"] else None

    def over_span(side: str) -> dict[str, float | None]:
        return {name: band["mean"] * years if band and years else None for name, band in case[side].items()}

    failure, preventive = case["costs"].get("failure"), case["costs"].get("preventive")
    priced = (
        None if None in (failure, preventive) else found["failures"] * failure + found["pms"] * preventive
    )
    return Realised(
        since=since,
        until=until,
        **found,
        cost=priced,
        expected=over_span("after"),
        expected_before=over_span("before"),
        failure_range=_chance_range(case["after"].get("failures"), years),
    )


def _chance_range(band: dict[str, float | None] | None, years: float | None) -> tuple[int, int] | None:
    """From the Poisson count at the promised rate's lower bound to that at its upper one."""
    if not (band and years):
        return None
    from scipy.stats import poisson  # Not at start-up.

    low, high = (max(years * (band.get(end) or band["mean"] or 0), 1e-12) for end in ("low", "high"))
    return int(poisson.ppf(_TAIL, low)), int(poisson.ppf(1 - _TAIL, high))

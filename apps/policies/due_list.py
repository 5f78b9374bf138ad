"""Each part's next PM, from today's tasks and the plant's events."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.utils.formats import localize
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment.checks import today
from apps.equipment.models import Asset, Clock, Component, PMTask
from apps.equipment.selectors import with_status
from apps.history import stamps
from apps.history.analysis.models import Event
from apps.history.analysis.rules import reading_settings
from apps.history.analysis.selectors import (
    current_assessments,
    current_events,
    current_lives,
    current_readings,
)
from apps.policies.due import NextPM, Plan, Renewal, Status, next_pm, without_history
from apps.policies.models import Adoption
from apps.policies.vocabulary import rule_of, rule_words
from apps.web.calendars import Entry, calendar_download
from apps.web.memory import remembered

_ANY_DAY = date(2000, 1, 31)


@dataclass
class _History:
    """What the analysis knows of one component."""

    renewals: dict[int, dict[str, list[Renewal]]] = field(default_factory=dict)  # By asset and position.
    positions: set[str] = field(default_factory=set)  # Those that have lives.
    quantity: int | None = 1  # Per asset; None for an unknown number of like parts.

    def add(self, asset: int, position: str, renewal: Renewal) -> None:
        self.renewals.setdefault(asset, {}).setdefault(position, []).append(renewal)

    @cached_property
    def exact_positions(self) -> set[str]:
        """Read it only once all renewals are added."""
        named = {position for positions in self.renewals.values() for position in positions}
        return self.positions | {
            each for each in named if not any(_could_mean(each, other) for other in named)
        }


@dataclass(frozen=True)
class DueRow:
    task: PMTask
    asset: Asset
    position: str
    last: Renewal | None
    next: NextPM

    @property
    def component(self) -> Component:
        return self.task.component

    @property
    def rule(self) -> str:
        return rule_words(rule_of(self.task), self.task.clock)


def assets_in_service(plant: Plant) -> QuerySet[Asset]:
    """Without sites and areas: as in the analysis, those have no class and no orders, and hold others."""
    day = today(plant)
    holds_others = Exists(Asset.objects.filter(parent=OuterRef("pk")))
    place = Q(asset_class=None) & holds_others & ~Exists(current_events(plant).filter(asset=OuterRef("pk")))
    rows = with_status(Asset.objects.filter(plant=plant), "in-service", today=day)
    return rows.exclude(in_service_on__gt=day).exclude(place)


def last_order_date(plant: Plant) -> date | None:
    """Of the orders that the analysis has read. Work after it is not known."""
    readings = current_readings(plant).exclude(reason__in=("future", "after-end"))
    return remembered(
        (plant.pk, "last order"),
        stamps.of_events(plant),
        lambda: readings.aggregate(latest=Max("order__date"))["latest"],
    )


def calendar_start(versions: Iterable[PMTask]) -> tuple[date, date | None]:
    """When today's calendar took effect, and its first date if one was given. `versions` are newest first.

    A version that changes only the skip window moves no date.
    """
    current, *older = versions
    chain = [current]
    for task in older:
        if (task.interval, task.clock, task.basis) != (current.interval, current.clock, current.basis):
            break
        chain.append(task)
    adoptions: list[Adoption] = [task.adoption for task in chain if hasattr(task, "adoption")]
    return chain[-1].effective_from, adoptions[0].first_date if adoptions else None


def task_versions(plant: Plant, component_id: int | None = None) -> dict[int, list[PMTask]]:
    """The tasks of whole classes: by component, newest first."""
    return {pk: owners[None] for pk, owners in _versions(plant, component_id).items() if None in owners}


def _versions(plant: Plant, component_id: int | None) -> dict[int, dict[int | None, list[PMTask]]]:
    """By component and asset, newest first."""
    rows = PMTask.objects.filter(plant=plant).select_related("component__asset_class", "adoption")
    found: dict[int, dict[int | None, list[PMTask]]] = {}
    for task in (rows if component_id is None else rows.filter(component=component_id)).order_by("-pk"):
        found.setdefault(task.component_id, {}).setdefault(task.asset_id, []).append(task)
    return found


def due_list(plant: Plant, component_id: int | None = None) -> list[DueRow]:
    """For every task with an interval; an asset's own comes before its class's. Soonest first."""
    planned = PMTask.objects.filter(plant=plant, effective_to=None, interval__isnull=False)
    wanted = planned.values("component") if component_id is None else [component_id]
    fleets = defaultdict(list)
    for asset in assets_in_service(plant):
        fleets[asset.asset_class_id].append(asset)
    histories, day, until = _histories(plant, wanted), today(plant), reading_settings(plant).observed_until

    rows = []
    for pk, owners in _versions(plant, component_id).items():
        current = {owner: tasks for owner, tasks in owners.items() if tasks[0].effective_to is None}
        plans = {
            owner: _Parts(tasks, histories[pk], day) for owner, tasks in current.items() if tasks[0].interval
        }
        if not plans:
            continue
        for asset in fleets[current[next(iter(plans))][0].component.asset_class_id]:
            if (parts := plans.get(asset.pk if asset.pk in current else None)) is None:
                continue
            end = min(filter(None, (asset.observed_until, until, day)))
            note = _("Its records are stated to end on %s, so later work is not seen.") % localize(end)
            rows += [_with_note(row, note) if end < day else row for row in parts.rows(asset)]
    rows = [row for row in rows if not _retires_first(row)]
    return sorted(rows, key=lambda row: (row.next.due_on or date.max, row.asset.key, row.component.key))


def kept_due_list(plant: Plant, component_id: int | None = None) -> list[DueRow]:
    """`due_list`, for pages: that of the whole plant reads every renewal, so it is kept until a change."""
    if component_id is not None:
        return due_list(plant, component_id)
    day = today(plant)
    # A calendar's first date is the one thing here that changes without a new revision.
    first_dates = Adoption.objects.filter(plant=plant).exclude(first_date=None).order_by("pk")
    revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    stamp = revision, stamps.of_events(plant), list(first_dates.values_list("task", "first_date")), day
    # The rows hold sentences, in the reader's language and with the reader's dates.
    return remembered((plant.pk, "due", get_language(), localize(_ANY_DAY)), stamp, lambda: due_list(plant))


def _histories(plant: Plant, components: Any) -> dict[int, _History]:
    found: dict[int, _History] = defaultdict(_History)
    assessed = current_assessments(plant).filter(component__in=components, clock=Clock.DAYS)
    for pk, quantity in assessed.values_list("component", "result__quantity"):
        found[pk].quantity = quantity
    lives = current_lives(plant).filter(component__in=components, ready_life=None)
    for pk, position in lives.exclude(position="").values_list("component", "position").distinct():
        found[pk].positions.add(position)
    # The analysis has judged whether an asset's in-service date tells the age of its first parts.
    first_lives = lives.filter(opened_by=None).values_list("component", "asset", "position", "started_on")
    for pk, asset, position, day in first_lives:
        if asset and day:
            found[pk].add(asset, position, Renewal(day, "new"))
    events = current_events(plant).filter(component__in=components, effect=Event.Effect.AS_NEW)
    columns = "component", "asset", "position", "date", "kind", "first_order"
    for pk, asset, position, *renewal in events.order_by("date", "pk").values_list(*columns):
        found[pk].add(asset, position, Renewal(*renewal))
    return found


def _retires_first(row: DueRow) -> bool:
    return bool(row.asset.retired_on and row.next.due_on and row.asset.retired_on <= row.next.due_on)


def _with_note(row: DueRow, note: str) -> DueRow:
    return replace(row, next=replace(row.next, why=f"{row.next.why} {note}"))


class _Parts:
    """One component on the assets that follow one task."""

    def __init__(self, versions: list[PMTask], history: _History, day: date) -> None:
        self._task, self._renewals, self._today = versions[0], history.renewals, day
        since, first_date = calendar_start(versions)
        self._plan = Plan(
            interval=self._task.interval or 0,
            calendar=self._task.basis == PMTask.Basis.CALENDAR,
            since=since,
            skip_window=self._task.skip_window or 0,
            limit=self._task.limit,
            first_date=first_date,
        )
        self._exact = history.exact_positions
        self._quantity = max(history.quantity or 0, self._task.component.quantity or 0)
        told_apart = history.positions or len(self._exact) >= self._quantity
        self._alike = self._quantity == 0 or (self._quantity > 1 and not told_apart)

    def rows(self, asset: Asset) -> Iterator[DueRow]:
        history = self._renewals.get(asset.pk, {})
        if self._alike:
            yield self._row(
                asset, "", [], _("An asset has several of these, and the orders do not say which.")
            )
            return
        # Where the whole class has no more positions than an asset has parts, each asset has them all.
        shared = len(self._exact) <= self._quantity
        positions = sorted(self._exact if shared else self._exact & history.keys()) or [""]
        for position in positions:
            renewals = history.get(position, [])
            row = self._row(asset, position, renewals)
            vague = (name for name in history.keys() - self._exact if _could_mean(name, position))
            unplaced = [history[name][-1] for name in vague]
            latest = max((each.day for each in unplaced if each.kind != "new"), default=None)
            if latest and (not renewals or latest > renewals[-1].day):
                note = _("A replacement on %s does not say which position, so this part may be newer.")
                row = _with_note(row, note % localize(latest))
            yield row
        if any(positions) and len(positions) < self._quantity:
            yield self._row(asset, "", [], _("No order names the position of the asset's other parts."))

    def _row(self, asset: Asset, position: str, renewals: list[Renewal], unfollowed: str = "") -> DueRow:
        if self._task.clock != Clock.DAYS:
            why = _("The task counts %s, and only tasks in days get a date.")
            found = NextPM(Status.UNKNOWN, why % self._task.get_clock_display())
        elif unfollowed:
            found = without_history(self._plan, unfollowed, self._today)
        else:
            found = next_pm(self._plan, renewals, self._today)
        return DueRow(self._task, asset, position, renewals[-1] if renewals else None, found)


def _could_mean(vague: str, position: str) -> bool:
    """Whether an order's position ("" or "left") is only a part of another ("left front")."""
    return set(vague.split()) < set(position.split())


def as_calendar(plant: Plant, rows: Iterable[DueRow]) -> HttpResponse:
    """The rows that have a date. A part keeps its entry, which moves when its date does."""
    entries = []
    for row in rows:
        if row.next.due_on:
            part = " ".join(filter(None, (row.asset.number, row.component.name, row.position)))
            title = _("Overdue PM: %s") if row.next.status == Status.OVERDUE else _("PM: %s")
            key = f"pm-{plant.slug}-{row.component.pk}-{row.asset.pk}-{row.position.encode().hex()}"
            entries.append(Entry(key, title % part, row.next.due_on, text=f"{row.rule}. {row.next.why}"))
    return calendar_download(entries, name=_("%s PM due") % plant.name)

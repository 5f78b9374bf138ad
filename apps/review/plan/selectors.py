from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import Case, Q, QuerySet, Subquery, When

from apps import records
from apps.accounts.models import Plant
from apps.equipment.checks import today
from apps.equipment.models import Asset, Component, PMTask
from apps.equipment.services.rows import batches
from apps.history.analysis.selectors import current_assessments, current_events, current_lives
from apps.records.plan_history import Proposal, propose
from apps.records.plan_results import CHANGES
from apps.review.plan.models import PlanImport, Review, ReviewSettings, TaskReview, Verdict


def current_review(plant: Plant) -> Review | None:
    return Review.objects.filter(plant=plant, current=True).first()


def task_reviews(plant: Plant) -> QuerySet[TaskReview]:
    """The current verdicts: changes by their saving, then what cannot be told, then the rest."""
    # A subquery, not an id read beforehand: the review may be replaced between two queries.
    current = Subquery(Review.objects.filter(plant=plant, current=True).values("pk")[:1])
    rank = Case(When(verdict__in=CHANGES, then=0), When(verdict=Verdict.CANNOT_TELL, then=1), default=2)
    rows = TaskReview.objects.filter(review=current).select_related("plant")
    return rows.order_by(rank, "-saving", "component_id", "group")


def review_settings(plant: Plant) -> ReviewSettings:
    return ReviewSettings.objects.filter(plant=plant).first() or ReviewSettings(plant=plant)


def plan_imports(plant: Plant) -> QuerySet[PlanImport]:
    return PlanImport.objects.filter(plant=plant).select_related("plant").defer("content").order_by("-pk")


def todays_tasks(plant: Plant) -> QuerySet[PMTask]:
    """Those of classes and those of single assets."""
    return PMTask.objects.filter(plant=plant, effective_to=None)


def assets_in_service(plant: Plant) -> dict[str, str]:
    """Each one's class. An asset with no class and no event is left out, as it may be an area or a line."""
    rows = Asset.objects.filter(Q(retired_on=None) | Q(retired_on__gt=today(plant)), plant=plant)
    known = rows.filter(Q(asset_class__isnull=False) | Q(pk__in=current_events(plant).values("asset")))
    return {number: name or "" for number, name in known.values_list("number", "asset_class__name")}


def stored_lives(plant: Plant, component_ids: Iterable[int]) -> dict[tuple[int, str], list[records.Life]]:
    """By component and clock."""
    names = "component_id clock lower upper entry count ended asset__number position started_on ended_on"
    found: dict[tuple[int, str], list[records.Life]] = {}
    for batch in batches(sorted(set(component_ids))):
        rows: Any = current_lives(plant).filter(component__in=batch).order_by("component", "clock", "row")
        for pk, clock, lower, upper, entry, count, ended, asset, position, start, end in rows.values_list(
            *names.split()
        ):
            life = records.Life(
                age=upper or lower,
                failed=upper is not None,
                last_good=lower if upper and lower < upper else None,
                entry=entry,
                count=count,
                ended=ended,
                asset=asset or "",
                position=position,
                start=_moment(start),
                end=_moment(end),
            )
            found.setdefault((pk, clock), []).append(life)
    return found


def _moment(day: date | None) -> datetime | None:
    return datetime(day.year, day.month, day.day) if day else None


def unplanned(plant: Plant) -> QuerySet[Component]:
    """The components that have lives in days, and no task."""
    fitted = current_assessments(plant).filter(clock="days", cannot_fit="").values("component")
    rows = Component.objects.filter(plant=plant, pk__in=fitted)
    return rows.exclude(pk__in=todays_tasks(plant).values("component")).select_related("asset_class")


def proposals(plant: Plant) -> list[tuple[Component, Proposal]]:
    components = sorted(unplanned(plant), key=lambda component: str(component).casefold())
    lives = stored_lives(plant, (component.pk for component in components))
    found = ((component, propose(lives.get((component.pk, "days"), ()))) for component in components)
    return [(component, proposal) for component, proposal in found if proposal]

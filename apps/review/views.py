from collections import Counter
from datetime import date

from django.db.models import Count, Max, Q, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.checks import today
from apps.equipment.models import Asset
from apps.equipment.selectors import ancestors
from apps.history.analysis.models import Event, Kind, Verdict
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_assessments
from apps.history.intake.selectors import current_orders
from apps.review import agenda, charts
from apps.review.overview import History, plant_overview
from apps.runs.models import ACTIVE, HEAVY, Run

_PERIODS = {"1": 1, "3": 3}  # Years.
_MOST_MARKS = 3000
_MOST_CHILDREN = 20


@plant_view()
def dashboard(request: PlantRequest, plant: Plant) -> HttpResponse:
    status, offer = analysis_status(plant, request.user), agenda.on_offer(plant, request.user)
    years = _PERIODS.get(request.GET.get("years", ""))
    since = _start_of_last(years, plant) if years else None
    history = plant_overview(plant, since)
    totals = history.totals
    assessments = (
        current_assessments(plant).filter(secondary=False).select_related("plant", "component__asset_class")
    )
    verdicts = Counter(dict(assessments.values_list("verdict").annotate(Count("pk")).order_by()))
    running = Run.objects.filter(plant=plant, state__in=ACTIVE).defer(*HEAVY)
    # The analysis and the review have their own places on the page.
    running = running.exclude(pk__in=[each.run.pk for each in (status, offer["status"]) if each.run])
    context = {
        "status": status,
        "offer": offer,
        "years": years,
        "since": since,
        "totals": totals,
        "history": history,
        "trend": charts.trend(plant, history.months, with_cost=totals["cost"] is not None),
        "assessed": verdicts.total(),
        "to_replace": verdicts[Verdict.REPLACE],
        "to_run": verdicts[Verdict.RUN_TO_FAILURE],
        "undecided": verdicts[Verdict.CANNOT_TELL],
        "without_costs": assessments.filter(Q(cost_failure=None) | Q(cost_preventive=None)).count(),
        "advice": assessments.alias(undecided=Q(verdict=Verdict.CANNOT_TELL)).order_by(
            "undecided", "verdict", "-failures", "pk"
        )[:5],
        "running": running[:5],
    }
    return render(request, "review/dashboard.html", context)


@plant_view()
def agenda_cards(request: PlantRequest, plant: Plant) -> HttpResponse:
    """Fetched once the dashboard is shown, as the due list reads every renewal."""
    context = {
        "approvals": agenda.approvals(plant),
        "due": agenda.due_soon(plant),
        "actions": agenda.open_actions(plant),
        "overhauls": agenda.coming_overhauls(plant),
        "today": today(plant),
    }
    return render(request, "review/_agenda.html", context)


def _start_of_last(years: int, plant: Plant) -> date | None:
    """Whole months, counted back from the last order rather than from today, as an export may be old."""
    last = current_orders(plant).aggregate(last=Max("date"))["last"]
    return date(last.year - years + last.month // 12, last.month % 12 + 1, 1) if last else None


@plant_view()
def asset_page(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset.objects.select_related("asset_class"), plant=plant, pk=pk)
    status = analysis_status(plant, request.user)
    history = History.of(plant, asset=asset)
    events = list(history.events.select_related("component").order_by("-date")[:_MOST_MARKS])
    time_line, height = charts.time_line(plant, events)
    components = history.events.values("component", "component__name").annotate(
        failures=Count("pk", filter=Q(kind=Kind.FAILURE)),
        renewals=Count("pk", filter=Q(effect=Event.Effect.AS_NEW)),
        last_renewal=Max("date", filter=Q(effect=Event.Effect.AS_NEW)),
        total_cost=Sum("cost"),
    )
    context = {
        "asset": asset,
        "above": ancestors(asset),
        "children": asset.children.all()[:_MOST_CHILDREN],
        "status": status,
        "totals": history.totals(),
        "time_line": time_line if events else None,
        "height": height,
        "cut_at": _MOST_MARKS if len(events) == _MOST_MARKS else None,
        "components": components.order_by("-failures", "component__name"),
        "orders": history.orders.order_by("-date", "-pk")[:10],
    }
    return render(request, "review/asset.html", context)

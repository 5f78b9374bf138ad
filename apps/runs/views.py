import json
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.runs import jobs, services
from apps.runs.filters import RunFilter
from apps.runs.models import ACTIVE, HEAVY, Run
from apps.web.downloads import file_download
from apps.web.lists import paginate

_SHOWN_KEYS = 50
_SHOWN_CHARACTERS = 400


@plant_view()
@require_safe
def run_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    runs = Run.objects.filter(plant=plant).select_related("created_by").defer(*HEAVY)
    chosen = RunFilter(request.GET, runs)
    context = {
        "form": chosen.form,
        "page": paginate(request, chosen.qs if chosen.is_valid() else runs.none()),
        # Not only those shown: an active run may come to match the filter.
        "any_active": runs.filter(state__in=ACTIVE).exists(),
    }
    return render(request, "runs/list.html", context)


@plant_view()
@require_safe
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("plant", "created_by"), plant=plant, pk=pk)
    context = {
        "run": run,
        "page_url": jobs.page_of(run),
        "can_retry": services.can_retry(run),
        "input": _excerpt(run.input),
        "origins": _excerpt(run.origins),
        "result": _excerpt(run.result),
    }
    return render(request, "runs/detail.html", context)


@plant_view()
@require_safe
@never_cache
def progress(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.defer(*HEAVY), plant=plant, pk=pk)
    return render(request, "runs/_live.html", {"run": run, "polled": True})


@plant_view()
@require_POST
def cancel(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.defer(*HEAVY), plant=plant, pk=pk)
    if not services.cancel_run(run, user=request.user):
        messages.info(request, _("It was too late to cancel: the work had ended."))
    return _after_button(request, run)


@plant_view()
@require_POST
def stop(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.defer(*HEAVY), plant=plant, pk=pk)
    if not services.stop_run(run, user=request.user) and run.is_active:
        messages.info(request, _("This work cannot end early with a result."))
    return _after_button(request, run)


def _after_button(request: PlantRequest, run: Run) -> HttpResponse:
    if "HX-Request" in request.headers:
        return render(request, "runs/_live.html", {"run": run, "polled": True})
    return redirect(run)


@plant_view()
@require_POST
def retry(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, plant=plant, pk=pk)
    try:
        return redirect(services.retry_run(run, request.user))
    except services.NotRetryableError as error:
        messages.error(request, str(error))
        return redirect(run)


@plant_view()
@require_safe
def download(request: PlantRequest, plant: Plant, pk: int, part: str) -> HttpResponse:
    content = get_object_or_404(Run.objects.values(part), plant=plant, pk=pk)[part]
    if content is None:
        raise Http404
    text = json.dumps(content, ensure_ascii=False, indent=1)
    return file_download(text.encode(), name=f"run-{pk}-{part}.json", content_type="application/json")


def _excerpt(content: Any) -> dict[str, Any] | None:
    """JSON for reading: each key of an object on its own line, and long values cut."""
    if not content:
        return None
    items = list(content.items()) if isinstance(content, dict) else [("", content)]
    rows = [(key, json.dumps(value, ensure_ascii=False)) for key, value in items[:_SHOWN_KEYS]]
    return {
        "rows": [(key, Truncator(text).chars(_SHOWN_CHARACTERS)) for key, text in rows],
        "cut": len(items) > _SHOWN_KEYS or any(len(text) > _SHOWN_CHARACTERS for _key, text in rows),
    }

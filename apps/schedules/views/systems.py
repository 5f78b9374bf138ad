from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.checks import today
from apps.equipment.models import Clock
from apps.runs.models import Run
from apps.schedules import inputs, selectors, services
from apps.schedules.apps import page_of
from apps.schedules.forms import SearchForm, SystemForm
from apps.schedules.models import System
from apps.schedules.report import headline, reliability, share
from apps.schedules.stage import Stage
from apps.web.lists import paginate

_RUNS_SHOWN = 10


def find_system(plant: Plant, pk: int) -> System:
    return get_object_or_404(System.objects.select_related("plant"), plant=plant, pk=pk)


@plant_view()
@require_safe
def system_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    counts = {"size": Count("blocks"), "subsystems": Count("blocks__subsystem", distinct=True)}
    page = paginate(request, System.objects.filter(plant=plant).annotate(**counts).order_by("-pk"))
    runs = selectors.with_answers(Run.objects.filter(pk__in=[system.run_id for system in page]))
    answers = {run.pk: headline(run) for run in runs}
    context = {
        "page": page,
        "rows": [(system, answers.get(system.run_id)) for system in page],
        "waiting": any(run.is_active for run in runs),
    }
    return render(request, "schedules/list.html", context)


@plant_view(read=Role.ENGINEER)
def settings(request: PlantRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    if pk is None:
        system = System(
            plant=plant, unit=Clock.DAYS, starts_on=today(plant), settings=inputs.default_settings()
        )
    else:
        system = find_system(plant, pk)
    form = SystemForm(request.POST if request.method == "POST" else None, system=system)
    if form.is_valid():
        return redirect(services.save_system(form.changed_system(), user=request.user))
    return render(request, "schedules/settings.html", {"form": form, "system": system if pk else None})


@plant_view()
@require_POST
def example(request: PlantRequest, plant: Plant) -> HttpResponse:
    system = services.add_example(plant=plant, user=request.user)
    return redirect("schedules:run", plant.slug, system.run_id)


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Posting to it starts a search."""
    system = find_system(plant, pk)
    stage = Stage(system)
    form = SearchForm(request.POST if request.method == "POST" else None)
    context = {"system": system, "stage": stage, "form": form, "units": system.units}
    if stage.given and stage.reach:
        periods, floor = stage.given.system, stage.given.reliability_floor
        locks = selectors.locks_to_keep(system, interval=periods.interval, periods=periods.periods)
        if stage.can_search and form.is_valid():
            options: dict[str, Any] = form.options() | (
                {"locks": locks} if request.POST.get("keep_locks") else {}
            )
            return redirect(page_of(services.start_search(system, user=request.user, **options)))
        context |= {"locks": len(locks), "ceiling": reliability(stage.reach.ceiling, floor)}
    context["floor"] = share(system.settings["reliability_floor"])
    context["runs"] = [(run, headline(run)) for run in selectors.runs_of(system)[:_RUNS_SHOWN]]
    return render(request, "schedules/system.html", context)


@plant_view()
@require_POST
def shorten(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    system = find_system(plant, pk)
    if interval := Stage(system).longest_interval:
        services.change_settings(system, user=request.user, interval=interval, periods=None)
    return redirect(system)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    services.delete_system(find_system(plant, pk), user=request.user)
    messages.success(request, _("The system is deleted. Its runs are kept."))
    return redirect("schedules:list", plant.slug)

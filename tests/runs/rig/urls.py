import json
from datetime import timedelta

from django.contrib.auth.models import Group
from django.http import JsonResponse
from django.urls import include, path
from django.utils import timezone

from apps.accounts.models import Plant
from apps.runs import services
from apps.runs.models import Run
from tests.runs.rig import plants


def start(request):
    plant, _ = Plant.objects.get_or_create(slug="rig", defaults={"name": "Rig", "time_zone": "UTC"})
    run = services.start_run(plant=plant, user=None, **json.loads(request.GET["run"]))
    return show(request, run.pk)


def cancel(request, pk):
    services.cancel_run(Run.objects.get(pk=pk))
    return show(request, pk)


def show(request, pk):
    row = Run.objects.values().get(pk=pk)
    return JsonResponse(row | {"published": Group.objects.filter(name__startswith=f"{pk}:").count()})


def age(request):
    """Stands for the stale time going by."""
    Run.objects.filter(state="running").update(heartbeat_at=timezone.now() - timedelta(days=1))
    return JsonResponse({})


urlpatterns = [
    path("rig/start", start),
    path("rig/age", age),
    path("rig/<int:pk>", show),
    path("rig/<int:pk>/cancel", cancel),
    path("rig/scheme", lambda request: JsonResponse({"scheme": request.scheme})),
    path("rig/plant", lambda request: JsonResponse(plants.create(**request.GET.dict()))),
    path("rig/plant/<slug>/runs", lambda request, slug: JsonResponse(plants.runs(slug), safe=False)),
    path("rig/plant/<slug>/census", lambda request, slug: JsonResponse(plants.census(slug))),
    path("rig/plant/<slug>/do/<step>", lambda request, slug, step: JsonResponse(plants.do(slug, step))),
    path("", include("maintsite.urls")),
]

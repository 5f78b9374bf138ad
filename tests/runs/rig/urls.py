import json

from django.contrib.auth.models import Group
from django.http import JsonResponse
from django.urls import include, path

from apps.accounts.models import Plant
from apps.runs import services
from apps.runs.models import Run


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


urlpatterns = [
    path("rig/start", start),
    path("rig/<int:pk>", show),
    path("rig/<int:pk>/cancel", cancel),
    path("rig/scheme", lambda request: JsonResponse({"scheme": request.scheme})),
    path("", include("maintsite.urls")),
]

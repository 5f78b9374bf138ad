from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.changes.selectors import approved_changes, changes_to_load
from apps.equipment.checks import today
from apps.integrations import services
from apps.integrations.forms import WebhookForm
from apps.integrations.load_files import LAYOUTS, load_table
from apps.integrations.models import Webhook
from apps.web.downloads import table_download
from apps.web.lists import paginate
from apps.web.typed import add_errors

_administer = plant_view(read=Role.ADMINISTRATOR, write=Role.ADMINISTRATOR)


@plant_view()
def load_file(request: PlantRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    """Of one change, or of all that the CMMS has not acknowledged."""
    layout, rollback = request.GET.get("layout", "plain"), request.GET.get("file") == "rollback"
    if layout not in LAYOUTS:
        raise Http404
    changes = [get_object_or_404(approved_changes(plant), pk=pk)] if pk else changes_to_load(plant)
    headers, table = load_table(changes, layout=layout, rollback=rollback, today=today(plant))
    name = f"{'rollback' if rollback else 'load'}-{layout}" + (f"-change-{pk}" if pk else "")
    return table_download(request, name=name, headers=headers, rows=table)


def _saved(request: PlantRequest, plant: Plant, form: WebhookForm, webhook: Webhook | None) -> Webhook | None:
    try:
        if form.is_valid():
            return services.save_webhook(plant=plant, user=request.user, webhook=webhook, **form.cleaned_data)
    except ValidationError as error:
        add_errors(form, error)
    return None


@_administer
def webhooks(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = WebhookForm(request.POST if request.method == "POST" else None)
    if webhook := _saved(request, plant, form, None):
        return redirect(webhook)
    waiting = Count("deliveries", filter=Q(deliveries__delivered_at=None))
    rows = (
        Webhook.objects.filter(plant=plant).select_related("plant").annotate(waiting=waiting).order_by("pk")
    )
    return render(request, "integrations/webhooks.html", {"form": form, "webhooks": rows})


@_administer
def webhook_detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook.objects.select_related("plant"), plant=plant, pk=pk)
    if action := request.POST.get("action"):
        services.act(webhook, action, user=request.user)
        return redirect("integrations:webhooks", plant.slug) if action == "delete" else redirect(webhook)
    initial = {name: getattr(webhook, name) for name in WebhookForm.base_fields}
    form = WebhookForm(request.POST if request.method == "POST" else None, initial=initial)
    if _saved(request, plant, form, webhook):
        return redirect(webhook)
    page = paginate(request, webhook.deliveries.order_by("-pk"))
    rows: list[tuple[Any, Any]] = [
        (delivery, [(datetime.fromisoformat(each["at"]), each["outcome"]) for each in delivery.log[::-1]])
        for delivery in page
    ]
    context = {"webhook": webhook, "form": form, "page": page, "rows": rows}
    return render(request, "integrations/webhook.html", context)

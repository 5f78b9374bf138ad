"""Responses that several of these pages give."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest
from apps.accounts.models import Plant
from apps.history.analysis.refresh import analysis_status


def go_back(request: PlantRequest, *, otherwise: str) -> HttpResponse:
    """To the page that the form names as `next`, if that is one of ours."""
    wanted = request.POST.get("next", "")
    ours = wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if ours else otherwise)


def refuse_stale_export(request: PlantRequest, plant: Plant, *, page: str) -> HttpResponse | None:
    """Leads back to the URL `page` while the figures are out of date, which a file could not show."""
    if analysis_status(plant).fresh:
        return None
    messages.warning(request, _("Nothing was exported: the figures were out of date. Export once renewed."))
    query = request.GET.copy()
    query.pop("format", None)
    return redirect(f"{page}?{query.urlencode()}" if query else page)

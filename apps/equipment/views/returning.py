from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from apps.accounts.models import Plant


def way_back(request: HttpRequest, plant: Plant, otherwise: str) -> str:
    """The page in `?next=` if it is one of ours, else the plant's page with the URL name `otherwise`."""
    wanted = request.GET.get("next", "")
    if wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None):
        return wanted
    return reverse(otherwise, args=[plant.slug])

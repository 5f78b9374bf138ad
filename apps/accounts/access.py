"""The one access rule for pages: a plant is reached only through the user's membership of it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect

from apps.accounts.models import Member, Role, User

View = Callable[..., HttpResponseBase]
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


class PlantRequest(HttpRequest):
    """What a view under `plant_view` receives."""

    user: User
    member: Member


def plant_view(read: Role = Role.VIEWER, write: Role = Role.ENGINEER) -> Callable[[View], View]:
    """Turn the URL's plant slug into the Plant: `view(request, plant, ...)`, in the plant's time zone.

    Every request needs the role `read`; one that can change something needs `write` as well.
    Another plant's page is "not found", so that its existence stays unknown.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: PlantRequest, plant: str, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return _ask_to_sign_in(request)
            members = Member.objects.select_related("plant")
            member = request.member = get_object_or_404(members, user=request.user, plant__slug=plant)
            for role in [read] if request.method in SAFE_METHODS else [read, write]:
                if not member.has_role(role):
                    raise PermissionDenied(_("This needs the role %(role)s.") % {"role": role.label})
            with timezone.override(member.plant.zone):
                return view(request, member.plant, **kwargs)

        return guarded

    return decorate


def _ask_to_sign_in(request: HttpRequest) -> HttpResponse:
    if "HX-Request" in request.headers:  # A redirect would put the sign-in page inside a fragment.
        return HttpResponseClientRedirect(reverse("accounts:sign_in"))
    return redirect_to_login(request.get_full_path())


def plant_context(request: HttpRequest) -> dict[str, Any]:
    """Gives every template of a plant's page `plant`, `can_edit` and `can_administer`."""
    member: Member | None = getattr(request, "member", None)
    if member is None:
        return {}
    return {
        "plant": member.plant,
        "can_edit": member.has_role(Role.ENGINEER),
        "can_administer": member.has_role(Role.ADMINISTRATOR),
    }

from typing import cast

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.models import Plant, User
from maintsite.demo.plant import create_demo_plant


@login_required
@require_POST
def create_demo(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if not user.is_superuser:
        raise PermissionDenied(_("Only the installation's administrator can create a plant."))
    existing = Plant.objects.filter(simulated=True, pk__in=user.memberships.values("plant")).first()
    return redirect("review:dashboard", (existing or create_demo_plant(user)).slug)

"""Pages outside any plant: the first start, and choosing a plant."""

from typing import cast

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts import attempts, services
from apps.accounts.forms import FirstAdministratorForm, PlantForm
from apps.accounts.models import Member, User


def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("accounts:home")
    # Behind a proxy every request comes from loopback, so an outside name always calls for the code.
    local = request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1") and not settings.OUTSIDE_HOSTS
    form = FirstAdministratorForm(
        request.POST.dict() or None,
        needs_code=not local,
        code=request.GET.get("code", ""),
    )
    if form.is_valid():
        try:
            user = services.create_first_administrator(
                username=form.cleaned_data["username"], password=form.cleaned_data["password1"]
            )
        except ValidationError as error:
            form.add_error(None, error)
        else:
            login(request, user)
            response = redirect("accounts:plants")
            attempts.remember_browser(response, user)
            return response
    return render(request, "accounts/setup.html", {"form": form})


@login_required
def home(request: HttpRequest) -> HttpResponse:
    slugs = Member.objects.filter(user=cast(User, request.user)).values_list("plant__slug", flat=True)[:2]
    return redirect("review:dashboard", slugs[0]) if len(slugs) == 1 else redirect("accounts:plants")


@login_required
def plants(request: HttpRequest) -> HttpResponse:
    mine = (
        Member.objects.filter(user=cast(User, request.user)).select_related("plant").order_by("plant__name")
    )
    has_demo = any(member.plant.simulated for member in mine)
    return render(request, "accounts/plants.html", {"memberships": mine, "has_demo": has_demo})


@login_required
def new_plant(request: HttpRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied(_("Only the installation's administrator can create a plant."))
    form = PlantForm(request.POST or None)
    if form.is_valid():
        plant = services.create_plant(user=request.user, **form.cleaned_data)
        return redirect("review:dashboard", plant.slug)
    return render(request, "accounts/new_plant.html", {"form": form})

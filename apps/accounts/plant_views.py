"""A plant's settings: its details, members and API tokens."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import passwords, services
from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.forms import MemberForm, PlantForm, RoleForm, TokenForm
from apps.accounts.models import ApiToken, Member, Plant, Role
from apps.accounts.tokens import create_token, revoke_token


@plant_view(read=Role.ADMINISTRATOR)
def details(request: PlantRequest, plant: Plant) -> HttpResponse:
    initial = {name: getattr(plant, name) for name in PlantForm.base_fields}
    form = PlantForm(request.POST or None, initial=initial)
    if form.is_valid():
        services.update_plant(plant, user=request.user, **form.cleaned_data)
        messages.success(request, _("The plant is saved."))
        return redirect("accounts:details", plant.slug)
    return render(request, "accounts/details.html", {"form": form})


@plant_view(read=Role.ADMINISTRATOR)
def members(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = MemberForm(request.POST or None, initial={"role": Role.ENGINEER})
    if form.is_valid():
        try:
            services.add_member(plant=plant, by=request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _("The member is added."))
            return redirect("accounts:members", plant.slug)
    rows = Member.objects.filter(plant=plant).select_related("user").order_by("user__username")
    return render(request, "accounts/members.html", {"form": form, "members": rows, "roles": Role.choices})


@plant_view(read=Role.ADMINISTRATOR)
@require_POST
def change_member(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    member = get_object_or_404(Member, plant=plant, pk=pk)
    form = RoleForm(request.POST)
    try:
        if "remove" in request.POST:
            services.remove_member(member, by=request.user)
        elif form.is_valid():
            services.change_role(member, by=request.user, role=form.cleaned_data["role"])
        else:
            raise ValidationError(_("Choose one of the listed roles."))
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        messages.success(request, _("The members are saved."))
        if member.user == request.user:  # They may no longer open this page.
            return redirect("accounts:home")
    return redirect("accounts:members", plant.slug)


@plant_view(read=Role.ADMINISTRATOR)
@require_POST
@never_cache
def password_link(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    member = get_object_or_404(Member, plant=plant, pk=pk)
    try:
        path = passwords.issue_link(member, by=request.user)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("accounts:members", plant.slug)
    link = settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
    return render(request, "accounts/password_link.html", {"member": member, "link": link})


def _visible_tokens(member: Member) -> QuerySet[ApiToken]:
    rows = ApiToken.objects.filter(plant=member.plant).select_related("member__user").order_by("-pk")
    return rows if member.has_role(Role.ADMINISTRATOR) else rows.filter(member=member)


@plant_view(write=Role.VIEWER)
@never_cache
def tokens(request: PlantRequest, plant: Plant) -> HttpResponse:
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        secret = create_token(member=request.member, **form.cleaned_data)
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": _visible_tokens(request.member)}
    return render(request, "accounts/tokens.html", context)


@plant_view(write=Role.VIEWER)
@require_POST
def revoke(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    revoke_token(get_object_or_404(_visible_tokens(request.member), pk=pk), user=request.user)
    messages.success(request, _("The token is revoked."))
    return redirect("accounts:tokens", plant.slug)

"""A person's own password, e-mail address and single sign-on. Each change needs the present password."""

from collections.abc import Callable
from functools import wraps
from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from apps.accounts import attempts, audit, identities, oidc, passwords, services
from apps.accounts.access import View
from apps.accounts.forms import ChangePasswordForm, EmailForm, OwnPasswordForm
from apps.accounts.models import User
from apps.accounts.rates import too_many
from apps.accounts.sign_in_views import CONNECTING


def _own_account(view: Callable[[HttpRequest, User], HttpResponse]) -> View:
    @login_required
    @sensitive_post_parameters()
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        user = cast(User, request.user)
        if not user.has_usable_password():
            return render(request, "accounts/no_password.html")
        try:
            return view(request, user)
        except attempts.TooManyAttemptsError as error:
            return too_many(request, error.seconds)

    return guarded


def _is_confirmed(form: BaseForm, user: User) -> bool:
    """These forms tell a right password from a wrong one, so they are throttled as signing in is."""
    if not form.is_bound:
        return False
    limits = {f"account {user.pk}": attempts.AT_ONE_PLACE}
    attempts.count(limits)
    if not {"password", "old_password"} & set(form.errors):
        attempts.take_back(limits)
    return form.is_valid()


def _page(request: HttpRequest, name: str, **context: object) -> HttpResponse:
    return render(request, f"accounts/{name}.html", {"has_sso": bool(settings.OIDC_PROVIDER), **context})


@_own_account
def password(request: HttpRequest, user: User) -> HttpResponse:
    form = ChangePasswordForm(user, request.POST or None)
    if _is_confirmed(form, user):
        with transaction.atomic():
            form.save()
            audit.record_for_account(user, by=user, action="changed password")
        update_session_auth_hash(request, user)
        messages.success(request, _("Your password is changed."))
        return redirect("accounts:home")
    return _page(request, "password", form=form)


@_own_account
def email(request: HttpRequest, user: User) -> HttpResponse:
    form = EmailForm(user, request.POST or None, initial={"email": user.email})
    if _is_confirmed(form, user):
        services.change_email(user, email=form.cleaned_data["email"])
        messages.success(request, _("Your e-mail address is saved."))
        return redirect("accounts:email")
    return _page(request, "email", form=form, can_send=passwords.can_send())


@_own_account
def sso_connection(request: HttpRequest, user: User) -> HttpResponse:
    if not settings.OIDC_PROVIDER:
        raise Http404
    form, onward = OwnPasswordForm(user, request.POST or None), ""
    connected = user.identities.exists()
    if _is_confirmed(form, user):
        if connected:
            identities.disconnect(user)
            messages.success(request, _("Single sign-on is disconnected."))
            return redirect("accounts:sso_connection")
        try:
            # Shown as a link: the content security policy lets no form lead to another site.
            onward, request.session[CONNECTING] = oidc.begin(request)
        except ValidationError as error:
            form.add_error(None, error)
    return _page(request, "sso_connection", form=form, connected=connected, onward=onward)

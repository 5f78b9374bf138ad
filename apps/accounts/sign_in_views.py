"""The ways in: a password, a link that sets a new one, and single sign-on."""

import logging
from typing import Any, cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import UsernameField
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from apps.accounts import attempts, audit, identities, oidc, passwords
from apps.accounts.forms import ForgottenForm, NewPasswordForm
from apps.accounts.models import User
from apps.accounts.rates import client_address, too_many

RESETS_FROM_AN_ADDRESS = 30  # In one period of `attempts`.
CONNECTING = "sso_connecting"  # In the session: the state of the visit that is to connect an account.
_NEXT = "sso_next"

logger = logging.getLogger(__name__)


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not User.objects.exists():
            return redirect("accounts:setup")
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(provider=settings.OIDC_PROVIDER, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # As the form reads it, or each spelling of a name would have attempts of its own.
        username = UsernameField(max_length=150).to_python(request.POST.get("username")) or ""
        limits = attempts.sign_in_limits(request, username)
        try:
            attempts.count(limits)
        except attempts.TooManyAttemptsError as error:
            return too_many(request, error.seconds)
        form = self.get_form()
        if not form.is_valid():
            logger.warning("A sign-in from %s failed.", request.META.get("REMOTE_ADDR"))
            return self.form_invalid(form)
        attempts.take_back(limits)
        response = self.form_valid(form)
        attempts.remember_browser(response, cast(User, request.user))
        return response


def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(request.POST or None) if passwords.can_send() else None
    if form and form.is_valid():
        try:
            if address := client_address(request):
                attempts.count({f"reset {address}": RESETS_FROM_AN_ADDRESS})
        except attempts.TooManyAttemptsError as error:
            return too_many(request, error.seconds)
        passwords.send_links(form.cleaned_data["email"])
        messages.success(
            request, _("If an account has this address, a link is on its way. It works for a day.")
        )
        return redirect("accounts:sign_in")
    return render(request, "accounts/forgotten.html", {"form": form})


class Reset(auth_views.PasswordResetConfirmView):
    """It signs the person in, so a link is a way past a throttled sign-in too."""

    template_name = "accounts/reset.html"
    form_class = NewPasswordForm
    token_generator = passwords.links
    post_reset_login = True
    success_url = reverse_lazy("accounts:home")

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        audit.record_for_account(form.user, by=form.user, action="reset password")
        attempts.remember_browser(response, form.user)
        messages.success(self.request, _("Your password is changed."))
        return response


@require_GET
@never_cache
def sso(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_PROVIDER:
        raise Http404
    if not User.objects.exists():  # Any account would close the first start, with no administrator made.
        return redirect("accounts:setup")
    try:
        address, _state = oidc.begin(request)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("accounts:sign_in")
    wanted = request.GET.get("next", "")
    request.session[_NEXT] = wanted if url_has_allowed_host_and_scheme(wanted, allowed_hosts=None) else ""
    return HttpResponseRedirect(address)


@require_GET
@never_cache
def sso_return(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_PROVIDER:
        raise Http404
    user = request.user
    connecting = request.session.pop(CONNECTING, None) == request.GET.get("state", "")
    try:
        claims = oidc.finish(request)
        if connecting and isinstance(user, User):
            identities.connect(user, claims)
            messages.success(request, _("Single sign-on is connected."))
            return redirect("accounts:sso_connection")
        user = identities.account_for(claims)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("accounts:sso_connection" if connecting else "accounts:sign_in")
    wanted = request.session.pop(_NEXT, "")
    login(request, user)
    return HttpResponseRedirect(wanted or reverse("accounts:home"))

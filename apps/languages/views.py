from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.languages.choice import copy_to_session
from apps.languages.forms import PreferenceForm
from apps.languages.models import Preference


@login_required
def preference(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    stored = Preference.objects.filter(user=user).first() or Preference()
    initial = {"language": stored.language, "calendar": stored.calendar}
    form = PreferenceForm(request.POST if request.method == "POST" else None, initial=initial)
    if not form.is_valid():
        return render(request, "languages/preference.html", {"form": form})
    Preference.objects.update_or_create(user=user, defaults=form.cleaned_data)
    copy_to_session(request, user)
    messages.success(request, _("Your language and calendar are saved."))
    response = redirect("languages:preference")
    response.delete_cookie(settings.LANGUAGE_COOKIE_NAME)  # It would outrank the browser's wish.
    return response

"""The engineer's page for an invitation, whatever it invites to."""

import segno
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.experts import invitations
from apps.experts.forms import RenewalForm
from apps.experts.models import Invitation


# Whoever has the link can answer, so a viewer does not see it.
@plant_view(read=Role.ENGINEER)
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation.objects.select_related("plant"), plant=plant, pk=pk)
    link, action = invitations.link_of(invitation, request), request.POST.get("action")
    form = RenewalForm(request.POST if action == "renew" else None)
    if action == "revoke":
        invitations.revoke(invitation, user=request.user)
        messages.success(request, _("The link no longer works. Answers given through it are kept."))
    elif action == "send":
        try:
            invitations.send(invitation, user=request.user, link=link)
            messages.success(request, _("Sent to %(email)s.") % {"email": invitation.email})
        except ValidationError as error:
            messages.error(request, error.messages[0])
    elif form.is_valid():
        invitations.renew(invitation, user=request.user, days=form.cleaned_data["days"])
    if action and not form.errors:
        return redirect(invitation)
    context = {
        "invitation": invitation,
        "form": form,
        "link": link,
        "code": segno.make_qr(link).svg_data_uri(light="#fff", scale=6),
        "is_local": invitations.links_are_local(request),
        "can_send": invitations.can_send(),
    }
    return render(request, "experts/invitation.html", context)

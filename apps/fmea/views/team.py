"""The facilitator's pages for the team."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest
from apps.accounts.models import Role
from apps.fmea.forms import MemberChangeForm, MemberForm
from apps.fmea.models import Worksheet
from apps.fmea.report import Report
from apps.fmea.scales import as_text
from apps.fmea.selectors import document_of
from apps.fmea.services.team import add_member, change_member, remove_member
from apps.fmea.views.worksheets import go, show, worksheet_view


@worksheet_view()
def team(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    form = MemberForm(request.POST or None, scales=worksheet.scales)
    if form.is_valid():
        with form.reporting():
            said = {name: form.cleaned_data[name] for name in ("name", "email", "weight")}
            rater = add_member(worksheet, user=request.user, **said)
            messages.success(request, _("Added %(name)s. Now pass on their link.") % {"name": rater})
            return go(worksheet, "team")
    report = Report(document_of(worksheet))
    links = {rater.pk: rater.invitation for rater in worksheet.raters.select_related("invitation")}
    members = [
        one | {"invitation": links[one["member"].id]} for one in report.progress if one["member"].id in links
    ]
    finished = sum(one["rated"] == len(report.rows) > 0 for one in members)
    return show(request, worksheet, "team", form=form, report=report, members=members, finished=finished)


@worksheet_view(read=Role.ENGINEER)
def member(request: PlantRequest, worksheet: Worksheet, number: int) -> HttpResponse:
    rater = get_object_or_404(worksheet.raters, pk=number)
    if "remove" in request.POST:
        messages.success(request, _("Removed %(name)s.") % {"name": rater})
        remove_member(rater, user=request.user)
        return go(worksheet, "team")
    initial = {name: getattr(rater, name) for name in ("name", "counted", "version")}
    initial |= {"email": rater.invitation.email, "weight": as_text(rater.weight)}
    initial |= {f"importance_{key}": as_text(given) for key, given in rater.importance.items()}
    form = MemberChangeForm(request.POST or None, scales=worksheet.scales, initial=initial)
    if form.is_valid():
        with form.reporting(rater):
            change_member(rater, user=request.user, version=form.cleaned_data["version"], **form.values)
            return go(worksheet, "team")
    return show(request, worksheet, "member", form=form, rater=rater)

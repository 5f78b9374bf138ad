"""One mode with all that is known of it, and the actions."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest
from apps.accounts.models import Role
from apps.equipment.checks import today
from apps.fmea import observed
from apps.fmea.document import TEXTS
from apps.fmea.forms import ActionFilter, ActionForm, AfterForm
from apps.fmea.models import Action, Mode, Worksheet
from apps.fmea.report import Report, membership_chart
from apps.fmea.scales import as_text
from apps.fmea.selectors import document_of
from apps.fmea.services.actions import FIELDS, delete_action, save_action
from apps.fmea.services.cells import Edit, edit_cells
from apps.fmea.services.changing import begin, reread
from apps.fmea.views.worksheets import go, show, worksheet_view
from apps.web.lists import paginate


@worksheet_view()
def mode_page(request: PlantRequest, worksheet: Worksheet, number: int) -> HttpResponse:
    mode, rates = get_object_or_404(worksheet.modes, pk=number), "rate" in request.POST
    action_form = ActionForm(request.POST if request.POST and not rates else None, prefix="action")
    after_form = AfterForm(
        request.POST if rates else None,
        scales=worksheet.scales,
        after=mode.after,
        initial={"version": mode.version},
    )
    if action_form.is_valid():
        with action_form.reporting():
            save_action(mode, user=request.user, **action_form.cleaned_data)
            messages.success(request, _("Added the action."))
            return go(worksheet, "mode", number)
    if after_form.is_valid():
        with after_form.reporting(mode):
            _rate_again(request, worksheet, mode, dict(after_form.cleaned_data))
            messages.success(request, _("Saved the ratings after the actions."))
            return go(worksheet, "mode", number)
    forms = {"action_form": action_form, "after_form": after_form}
    return show(request, worksheet, "mode", mode=mode, **forms, **_facts(worksheet, mode))


@transaction.atomic
def _rate_again(request: PlantRequest, worksheet: Worksheet, mode: Mode, said: dict[str, Any]) -> None:
    begin(worksheet)
    reread(mode, said.pop("version"))
    if refused := edit_cells(
        worksheet, user=request.user, edits=[Edit(mode.key, *cell) for cell in said.items()]
    ):
        raise ValidationError({one.field: one.message for one in refused})


def _facts(worksheet: Worksheet, mode: Mode) -> dict[str, Any]:
    report = Report(document_of(worksheet))
    document, levels = report.document, report.ranking["alpha_levels"]
    row = next((row for row in report.rows if row.line.id == mode.pk), None)
    if row is None:
        raise Http404
    line, keys = row.line, document.scales.keys
    answers = [
        (_("Agreed"), line.agreed),
        *((one.name, line.team.get(one.name, {})) for one in document.members),
    ]
    checks = (
        observed.checks(document, report.ranking, observed.observed_in(worksheet)) if line.component else []
    )
    actions = list(mode.actions.all())
    return {
        "report": report,
        "row": row,
        "texts": [(TEXTS[name], text) for name, text in line.texts.items() if text],
        "answers": [(name, [as_text(given.get(key)) for key in keys]) for name, given in answers],
        "merged": [list(dict.fromkeys(row.result["ratings"].get(key, ()))) for key in keys],
        "cuts": list(zip(levels, row.result["cuts"], strict=False)),
        "chart": membership_chart(
            [("", _("Fuzzy risk"), row.result["cuts"])], levels, document.scales.rating_max
        )
        if row.result["rank"]
        else None,
        "check": next((check for check in checks if check.line is line), None),
        "actions": actions,
        "achieved": is_achieved([action.state for action in actions]),
        "today": today(worksheet.plant),
    }


def is_achieved(states: list[str]) -> bool:
    """Until the actions are done, the risk after them is only expected."""
    return Action.State.DONE in states and not set(states) & set(Action.PENDING)


@worksheet_view()
def action_list(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    report, form, day = Report(document_of(worksheet)), ActionFilter(request.GET), today(worksheet.plant)
    rows = {row.line.id: row for row in report.rows}
    actions = [
        action for action in Action.objects.filter(mode__worksheet=worksheet) if action.mode_id in rows
    ]
    pending = [action for action in actions if action.state in Action.PENDING]
    overdue = [action for action in pending if action.due_on and action.due_on < day]
    wanted = form.cleaned_data if form.is_valid() else {"show": "", "q": ""}
    listed = {"": actions, "pending": pending, "overdue": overdue}.get(wanted["show"])
    if listed is None:
        listed = [action for action in actions if action.state == wanted["show"]]
    found = [
        (action, row, is_achieved([task.state for task in row.line.actions]))
        for action in listed
        for row in [rows[action.mode_id]]
        if wanted["q"].casefold() in f"{action.text} {action.owner} {row.line.label}".casefold()
    ]
    found.sort(key=lambda one: (one[0].state not in Action.PENDING, one[1].result["rank"] or 0))
    urgent = [
        row
        for row in report.unrated + report.ranked
        if row.result["severe"] or row.result["action_priority"] == "H"
    ]
    return show(
        request,
        worksheet,
        "actions",
        form=form,
        page=paginate(request, found),
        counts={"all": len(actions), "pending": len(pending), "overdue": len(overdue)},
        bare=[row for row in urgent if all(task.state == Action.State.DROPPED for task in row.line.actions)],
        today=day,
    )


@worksheet_view(read=Role.ENGINEER)
def action_page(request: PlantRequest, worksheet: Worksheet, number: int) -> HttpResponse:
    action = get_object_or_404(Action, mode__worksheet=worksheet, pk=number)
    if "delete" in request.POST:
        delete_action(action, user=request.user)
        messages.success(request, _("Deleted the action."))
        return go(worksheet, "mode", action.mode_id)
    form = ActionForm(
        request.POST or None, initial={name: getattr(action, name) for name in (*FIELDS, "version")}
    )
    if form.is_valid():
        with form.reporting(action):
            save_action(action.mode, user=request.user, action=action, **form.cleaned_data)
            unrated = action.state == Action.State.DONE and not action.mode.after
            messages.success(request, _("Saved. Now rate the mode again, below.") if unrated else _("Saved."))
            return go(worksheet, "mode", action.mode_id)
    return show(request, worksheet, "action", form=form, action=action)

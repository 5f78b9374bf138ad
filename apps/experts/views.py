"""The members' pages for panels."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.experts import invitations, report, selectors, services
from apps.experts.forms import ExpertForm, NewExpertForm, PanelForm, PaperForm
from apps.experts.grades import STRENGTHS
from apps.experts.models import Expert, Invitation, Panel
from apps.experts.presets import PRESET_LABELS, PRESETS
from apps.web.downloads import workbook_download
from apps.web.lists import paginate
from apps.web.typed import add_errors, as_text


def _panel(plant: Plant, pk: int) -> Panel:
    return get_object_or_404(selectors.panels_with_answers(plant), pk=pk)


def _round(request: PlantRequest, panel: Panel) -> int:
    wanted = request.GET.get("round", str(panel.round))
    if wanted not in map(str, range(1, panel.round + 1)):
        raise Http404
    return int(wanted)


@plant_view()
def panel_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    page, rows = paginate(request, selectors.panels_with_answers(plant), size=20), []
    for panel in page:
        answers = selectors.answers_of(panel)
        finished = sum(answer.is_finished for answer in answers)
        rows.append({"panel": panel, "invited": len(answers), "finished": finished})
    return render(request, "experts/list.html", {"page": page, "rows": rows})


@plant_view(read=Role.ENGINEER)
def new(request: PlantRequest, plant: Plant) -> HttpResponse:
    preset = request.GET.get("preset", "interval")
    criteria = PRESETS.get(preset, [])
    return _form(request, plant, None, name="", criteria=criteria, preset=preset, presets=PRESET_LABELS)


@plant_view(read=Role.ENGINEER)
def copy(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    source = _panel(plant, pk)
    name = _("Copy of %(name)s") % {"name": source.name}
    return _form(request, plant, None, name=name, criteria=source.criteria, source=source)


@plant_view(read=Role.ENGINEER)
def change(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    return _form(request, plant, panel, name=panel.name, criteria=panel.criteria)


def _form(
    request: PlantRequest, plant: Plant, panel: Panel | None, *, name: str, criteria: Any, **context: Any
) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    # A form that was opened before the first answer still sends criteria, and must hear that it is too late.
    fixed = bool(panel and selectors.has_answers(panel)) and "name_0" not in request.POST
    form = PanelForm(data, name=name, criteria=criteria, fixed=fixed)
    if form.is_valid():
        values = {"name": form.cleaned_data["name"], "criteria": form.criteria()}
        try:
            if source := context.get("source"):
                return redirect(services.copy_panel(source, user=request.user, **values))
            return redirect(services.save_panel(plant=plant, user=request.user, panel=panel, **values))
        except ValidationError as error:
            add_errors(form, error)
    return render(request, "experts/form.html", context | {"form": form, "panel": panel})


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    form = NewExpertForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            services.invite_expert(panel, user=request.user, **form.cleaned_data)
            return redirect(f"{panel.get_absolute_url()}#experts")
        except ValidationError as error:
            add_errors(form, error)
    shown = _round(request, panel)
    answers, verdict = selectors.answers_of(panel, shown), selectors.verdict_of(panel, shown)
    context = {
        "panel": panel,
        "form": form,
        "round": shown,
        "rounds": range(1, panel.round + 1),
        "answers": answers,
        "unfinished": [str(a.expert) for a in answers if a.answered and not a.is_finished],
        "carried_over": [str(a.expert) for a in answers if a.counts and not a.is_finished],
        "preset": selectors.preset_of(panel),
        "is_local": invitations.links_are_local(request),
        "can_send": invitations.can_send() and bool(_to_remind(panel)),
    }
    if verdict:
        context |= {
            "result": verdict.result,
            "criteria": report.criterion_rows(verdict.result),
            "chart": report.weights_chart(verdict.result),
            "chart_height": 110 + 52 * len(panel.criteria),
            "experts": list(zip(verdict.answers, verdict.result["experts"], strict=True)),
        }
    return render(request, "experts/panel.html", context)


def _to_remind(panel: Panel) -> list[Invitation]:
    answers = selectors.answers_of(panel) if panel.is_open else []
    waiting = [answer.expert.invitation for answer in answers if not answer.is_finished]
    return [each for each in waiting if each.email and each.state == Invitation.State.VALID]


@plant_view()
@require_POST
def send_links(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    for invitation in _to_remind(panel):
        try:
            invitations.send(invitation, user=request.user, link=invitations.link_of(invitation, request))
        except invitations.MailServerError as error:
            # A server that is down would make the page wait once for each of the others.
            messages.error(request, _("%(reason)s Sending stopped there.") % {"reason": error.messages[0]})
            break
        except ValidationError as error:
            messages.error(request, error.messages[0])
        else:
            messages.success(request, _("Sent to %(email)s.") % {"email": invitation.email})
    return redirect(panel)


@plant_view()
def workbook(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    verdict = selectors.verdict_of(panel, _round(request, panel))
    if verdict is None:
        raise Http404
    return workbook_download(report.export(panel, verdict.result), name=panel.name)


@plant_view()
def paper(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    return render(request, "experts/paper.html", {"panel": _panel(plant, pk), "strengths": STRENGTHS})


@plant_view()
@require_POST
def close(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    services.close_panel(panel, user=request.user)
    return redirect(panel)


@plant_view()
@require_POST
def next_round(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    panel = _panel(plant, pk)
    try:
        services.open_next_round(panel, user=request.user)
        messages.success(request, _("A new round is open. The experts use the same links as before."))
    except ValidationError as error:
        messages.warning(request, error.messages[0])
    return redirect(panel)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    services.delete_panel(_panel(plant, pk), user=request.user)
    messages.success(request, _("The panel is deleted. Studies keep the weights that they took from it."))
    return redirect("experts:list", plant.slug)


@plant_view()
def expert_detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    rows = Expert.objects.select_related("invitation", "panel__plant")
    expert = get_object_or_404(rows, plant=plant, pk=pk)
    panel, answer, action = expert.panel, selectors.answer_of(expert), request.POST.get("action")
    initial = {"name": str(expert), "email": expert.invitation.email, "weight": as_text(expert.weight)}
    form = ExpertForm(request.POST if action == "change" else None, initial=initial)
    grades = PaperForm(request.POST if action == "grades" else None, panel=panel, grades=answer.grades)
    try:
        if action == "remove":
            services.remove_expert(expert, user=request.user)
        elif form.is_valid():
            services.change_expert(expert, user=request.user, **form.cleaned_data)
        elif grades.is_valid():
            edition = grades.cleaned_data["edition"]
            services.record_grades(expert, grades.changed_grades(), user=request.user, edition=edition)
        if action and not (form.errors or grades.errors):
            return redirect(panel)
    except ValidationError as error:
        add_errors(form if form.is_bound else grades, error)
    context = {"panel": panel, "expert": expert, "answer": answer, "form": form, "grades": grades}
    return render(request, "experts/expert.html", context | {"own": report.own_result(answer)})

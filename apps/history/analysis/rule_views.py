"""The keyword rules, the reading settings, and the orders that no rule matches."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps import records
from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.history import stamps
from apps.history.analysis import rules as services
from apps.history.analysis.filters import RuleFilter, SearchForm, TextForm
from apps.history.analysis.forms import RuleForm, RulesFileForm, SettingsForm
from apps.history.analysis.models import Reading
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_readings
from apps.web.downloads import table_download
from apps.web.lists import paginate, sort
from apps.web.memory import remembered


@plant_view()
def rules(request: PlantRequest, plant: Plant) -> HttpResponse:
    numbered = services.numbered_rules(plant)
    form, text_form = RuleFilter(request.GET), TextForm(request.GET)
    rows = []
    if form.is_valid():
        wanted, kind = records.fold(form.cleaned_data["q"]), form.cleaned_data["kind"]
        rows = [
            (number, rule, records.RULE_KINDS[rule.kind], records.PARTS[rule.parts])
            for number, rule in numbered.items()
            if kind in ("", rule.kind)
            and any(wanted in records.fold(words) for words in (rule.name, *rule.phrases, *rule.exclude))
        ]
    rows.sort(key=lambda row: (list(records.RULE_KINDS).index(row[1].kind), row[1].name.casefold()))
    text = text_form.cleaned_data["text"] if text_form.is_valid() else ""
    context = {
        "status": analysis_status(plant),
        "form": form,
        "text_form": text_form,
        "text": text,
        "found": _read(text, records.RuleSet(tuple(numbered.values()))) if text else (),
        "own_rules": services.reading_settings(plant).own_rules,
        "page": paginate(request, rows),
    }
    return render(request, "history/analysis/rules.html", context)


def _read(text: str, rules: records.RuleSet) -> tuple[records.Event, ...]:
    """The events that an order with this text makes, by the pipeline itself."""
    order = records.make_order(asset="-", date=date(2000, 1, 1), type_word="failure", text=text)
    return records.derive([order], rules=rules).events


@plant_view(read=Role.ENGINEER)
def edit(request: PlantRequest, plant: Plant, number: int | None = None) -> HttpResponse:
    initial: dict[str, Any] = {"kind": "component", "parts": "auto"}
    if number is not None:
        rule = services.numbered_rules(plant).get(number)
        if rule is None:
            raise Http404
        initial = {"kind": rule.kind, "name": rule.name, "parts": rule.parts}
        initial |= {"phrases": ", ".join(rule.phrases), "exclude": ", ".join(rule.exclude)}
    text, phrase = request.GET.get("text", "")[:500], request.GET.get("phrase", "")[:200]
    back = "history:words" if phrase else "history:unmatched" if text else "history:rules"
    proposed = initial | {"name": phrase[:1].upper() + phrase[1:], "phrases": phrase} if phrase else None
    form = RuleForm(request.POST if request.method == "POST" else proposed, initial=initial)
    context: dict[str, Any] = {"form": form, "number": number, "text": text, "back": back}
    if form.is_valid():
        try:
            if request.method != "POST" or "preview" in request.POST:
                context["preview"] = services.preview_rule(plant, form.rule, number)
            else:
                services.save_rule(plant=plant, user=request.user, rule=form.rule, number=number)
                messages.success(request, _("The rule is saved."))
                return redirect(back, plant.slug)
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "history/analysis/rule.html", context)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, number: int) -> HttpResponse:
    try:
        services.delete_rule(plant=plant, user=request.user, number=number)
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        messages.success(request, _("The rule is deleted."))
    return redirect("history:rules", plant.slug)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    headers, rows = records.rules_table(services.plant_rules(plant))
    return table_download(request, name=f"{plant.slug}-rules", headers=headers, rows=rows)


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = RulesFileForm(request.POST, request.FILES) if request.method == "POST" else RulesFileForm()
    if form.is_valid():
        source = form.cleaned_data["file"].name
        services.replace_rules(plant=plant, user=request.user, rules=form.rules, source=source)
        messages.success(request, _("The rules are replaced by those of the file."))
        return redirect("history:rules", plant.slug)
    return render(request, "history/analysis/rules_import.html", {"form": form})


@plant_view()
@require_POST
def reset(request: PlantRequest, plant: Plant) -> HttpResponse:
    services.reset_rules(plant=plant, user=request.user)
    messages.success(request, _("The plant follows the starter set again."))
    return redirect("history:rules", plant.slug)


@plant_view()
def settings(request: PlantRequest, plant: Plant) -> HttpResponse:
    stored = services.reading_settings(plant)
    initial = {name: getattr(stored, name) for name in SettingsForm.base_fields}
    form = SettingsForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        services.save_settings(plant=plant, user=request.user, **form.cleaned_data)
        messages.success(request, _("The settings are saved."))
        return redirect("history:advice", plant.slug)
    return render(
        request,
        "history/analysis/settings.html",
        {"status": analysis_status(plant), "form": form, "stored": stored},
    )


@plant_view()
def unmatched(request: PlantRequest, plant: Plant) -> HttpResponse:
    status, form = analysis_status(plant), SearchForm(request.GET)
    rows = current_readings(plant).filter(
        Q(reason="unmatched") | Q(reason__in=("no-type", "unknown-type"), component=None)
    )
    if not form.is_valid():
        rows = rows.none()
    elif text := form.cleaned_data["q"]:
        rows = rows.filter(Q(order__text__icontains=text) | Q(order__asset__key__contains=records.fold(text)))
    columns = {"cost": "order__cost", "date": "order__date", "text": "order__text"}
    ids = sort(request, rows, columns=columns, default="-cost").values_list("pk", flat=True)
    if form.is_valid() and not form.cleaned_data["q"]:
        # No index can sort readings by their orders' columns.
        key = plant.pk, "unmatched", ids.query.order_by
        page = paginate(request, remembered(key, stamps.of_events(plant), lambda: list(ids)))
    else:
        page = paginate(request, ids)
    shown = Reading.objects.select_related("order__asset").in_bulk(list(page))
    page.object_list = [shown[pk] for pk in page if pk in shown]
    context = {"status": status, "form": form, "page": page}
    return render(request, "history/analysis/unmatched.html", context)

"""Today's plan: importing it, and proposing it from the history."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.history.analysis.refresh import analysis_status
from apps.records import RecordError
from apps.records.plan_columns import plan_columns
from apps.review.plan import forms, importing, selectors, services
from apps.review.plan.models import PlanImport
from apps.tables import AmbiguityError, TableError
from apps.web.ids import ids_in
from apps.web.lists import paginate

_MOST_PROPOSALS = 500  # On one page: Django refuses a form with over 1,000 fields.
_MOST_PREVIEWED = 10


@plant_view()
def plans(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = forms.UploadForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        try:
            name, content = importing.checked_file(form.cleaned_data["file"])
            return redirect(importing.add_plan(plant=plant, user=request.user, name=name, content=content))
        except ValidationError as error:
            form.add_error(None, error)
    context = {
        "form": form,
        "page": paginate(request, selectors.plan_imports(plant).exclude(imported_at=None), size=20),
        "unplanned": selectors.unplanned(plant).count(),
    }
    return render(request, "review/plan/plans.html", context)


@plant_view()
def plan_import(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    source = get_object_or_404(PlanImport.objects.select_related("plant"), plant=plant, pk=pk)
    context: dict[str, Any] = {"source": source, "report": source.report}
    if not source.imported_at and (response := _draft(request, source, context)):
        return response
    if report := context["report"]:
        context["page"] = paginate(request, [*report["set_aside"], *report["lacking_costs"]], size=100)
    return render(request, "review/plan/import.html", context)


def _draft(request: PlantRequest, source: PlanImport, context: dict[str, Any]) -> HttpResponse | None:
    table, plan, columns = None, None, {}
    sheets: tuple[str, ...] = ()
    try:
        table = importing.table_of(source)
        columns = plan_columns(table, source.options.get("columns"), strict=False)
        plan = importing.plan_of(source, table)
    except (RecordError, TableError) as error:
        context["refusal"] = str(error)
        if isinstance(error, AmbiguityError) and error.question == "sheet":
            sheets = error.choices
    sheet = table.sheet if table else None
    initial = {role: f"#{at + 1}" for role, at in columns.items()}
    initial |= {"decimal_mark": source.options.get("decimal_mark", ""), "sheet": sheet or ""}
    context["form"] = form = forms.MappingForm(
        request.POST if "read" in request.POST else None,
        headers=table.headers if table else (),
        sheets=table.sheets if table else sheets,
        initial=initial,
    )
    context["can_map"] = bool(table or sheets)
    if form.is_valid():
        PlanImport.objects.filter(pk=source.pk).update(options=form.options(sheet))
        return redirect(source)
    if plan and "confirm" in request.POST:
        importing.import_plan(source, plan, user=request.user)
        words = _("The plan is imported: %(matched)s of %(rows)s rows were matched.")
        messages.success(request, words % source.report if source.report else _("The plan is imported."))
        return redirect("review:plan", source.plant.slug)
    if plan:
        found = importing.preview(source.plant, plan)
        context["report"] = found.report
        context["sample"] = [row for row in found.rows if not row.problem][:_MOST_PREVIEWED]
    return None


@plant_view()
def proposals(request: PlantRequest, plant: Plant) -> HttpResponse:
    if request.method == "POST":
        chosen = set(ids_in(request.POST.getlist("component")))
        count = services.accept_proposals(plant=plant, user=request.user, component_ids=chosen)
        words = ngettext(
            "%(count)d task was added to the plan.", "%(count)d tasks were added to the plan.", count
        )
        messages.success(request, words % {"count": count})
        return redirect("review:plan", plant.slug)
    context = {
        "status": analysis_status(plant),
        "page": paginate(request, selectors.proposals(plant), size=_MOST_PROPOSALS),
    }
    return render(request, "review/plan/proposals.html", context)

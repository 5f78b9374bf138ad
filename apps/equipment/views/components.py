from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment import checks, selectors, services
from apps.equipment.forms import ComponentFilter, ComponentForm, CostsForm
from apps.equipment.imports.columns import ROLES, export_headers
from apps.equipment.imports.rows import RUN_TO_FAILURE
from apps.equipment.models import AssetClass, Component
from apps.equipment.services.components import component_values, task_values
from apps.equipment.services.rows import BATCH
from apps.equipment.views.returning import way_back
from apps.web.downloads import table_download
from apps.web.ids import ids_in
from apps.web.lists import paginate, sort

_SORTS = {"name": "key", "class": "asset_class__key", **{name: name for name in checks.FIGURES}}


@plant_view()
def component_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    filters = ComponentFilter(request.GET, plant=plant)
    rows = sort(request, selectors.with_class_and_task(filters.rows()), columns=_SORTS, default="name")
    everything = Component.objects.filter(plant=plant)
    context = {
        "filters": filters,
        "page": paginate(request, rows),
        "any_components": everything.exists(),
        "missing": selectors.with_costs(everything, "missing").count(),
    }
    return render(request, "equipment/components.html", context)


@plant_view(read=Role.ENGINEER)
def add(request: PlantRequest, plant: Plant) -> HttpResponse:
    return _form_page(request, plant, None)


@plant_view()
def edit(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Viewers get the form locked, and with it the task's earlier versions."""
    return _form_page(request, plant, get_object_or_404(Component, plant=plant, pk=pk))


def _form_page(request: PlantRequest, plant: Plant, component: Component | None) -> HttpResponse:
    task = selectors.current_task(component) if component else None
    initial = component_values(component) | task_values(task) if component else {}
    form = ComponentForm(request.POST or None, plant=plant, initial=initial)
    back = way_back(request, plant, "equipment:components")
    if form.is_valid():
        values = dict(form.cleaned_data)
        stated = {name: values.pop(name) for name in ("interval", "clock", "basis")}
        try:
            checks.refuse(checks.figure_errors(values) | checks.task_errors(**stated))  # All errors at once.
            with transaction.atomic():
                saved = services.save_component(plant=plant, user=request.user, component=component, **values)
                if task or stated["interval"] is not None:
                    services.set_task(plant=plant, user=request.user, component=saved, **stated)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _("The component “%(name)s” is saved.") % {"name": saved})
            _doubt_costs(request, values)
            return redirect(back)
    context = {
        "form": form,
        "component": component,
        "versions": component.tasks.filter(asset=None).order_by("-pk") if component else [],
        "classes": AssetClass.objects.filter(plant=plant),
        "back": back,
    }
    return render(request, "equipment/component_form.html", context)


def _doubt_costs(request: PlantRequest, values: dict[str, Any]) -> None:
    failure, planned = values["cost_failure"], values["cost_preventive"]
    if failure is not None and planned is not None and failure <= planned:
        doubt = _(
            "As stated, a failure costs no more than a planned replacement, so replacing early cannot pay. "
            "Check that the two costs are not swapped."
        )
        messages.warning(request, doubt)


@plant_view(read=Role.ENGINEER)
def costs(request: PlantRequest, plant: Plant) -> HttpResponse:
    """`?component=` (repeated) offers those components ticked, and `?asset_class=` a class."""
    ticked = ids_in(request.GET.getlist("component")[:BATCH])
    asset_class = "" if ticked else request.GET.get("asset_class", "")
    form = CostsForm(request.POST or None, plant=plant, ticked=ticked, asset_class=asset_class)
    back = way_back(request, plant, "equipment:components")
    if form.is_valid():
        chosen, overwrite = list(form.chosen()), form.cleaned_data["overwrite"]
        try:
            changed = services.set_costs(
                plant=plant, user=request.user, components=chosen, overwrite=overwrite, **form.figures()
            )
        except ValidationError as error:
            form.add_error(None, error)
        else:
            _report_costs(request, form.figures(), changed, [] if overwrite else chosen)
            return redirect(back)
    context = {"form": form, "back": back, "ticked": bool(ticked), "any_components": form.all.exists()}
    return render(request, "equipment/costs.html", context)


def _report_costs(
    request: PlantRequest, figures: dict[str, Any], changed: int, spared: list[Component]
) -> None:
    """`spared` are the components, as they were, whose stated figures had to stay."""
    if changed:
        text = ngettext("Saved for %(count)s component.", "Saved for %(count)s components.", changed)
        messages.success(request, text % {"count": f"{changed:,}"})
        _doubt_costs(request, figures)
    else:
        messages.info(request, _("No component changed."))
    given = [(name, value) for name, value in figures.items() if value is not None]
    if kept := sum(any(getattr(row, name) not in (None, value) for name, value in given) for row in spared):
        text = ngettext(
            "%(count)s component kept other figures that it had. Only blanks were filled.",
            "%(count)s components kept other figures that they had. Only blanks were filled.",
            kept,
        )
        messages.info(request, text % {"count": f"{kept:,}"})


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    component = get_object_or_404(Component, plant=plant, pk=pk)
    try:
        services.delete_component(component, user=request.user)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("equipment:component_edit", plant.slug, pk)
    messages.success(request, _("The component “%(name)s” is deleted.") % {"name": component})
    return redirect("equipment:components", plant.slug)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    components = ComponentFilter(request.GET, plant=plant).rows().select_related("asset_class")
    tasks = selectors.current_tasks(plant)

    def rows() -> Iterator[list[Any]]:
        for component in components.order_by("asset_class__key", "key"):
            task = tasks.get(component.pk)
            stated = {"interval": RUN_TO_FAILURE} if task and task.interval is None else task_values(task)
            values = component_values(component) | stated
            yield [values.get(role) for role in ROLES["components"]] + [task and task.skip_window]

    name = f"{plant.slug}-components-{checks.today(plant)}"
    headers = [*export_headers("components"), "skip_window"]
    return table_download(request, name=name, headers=headers, rows=rows())

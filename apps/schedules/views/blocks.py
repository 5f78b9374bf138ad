from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.models import Asset, Component
from apps.equipment.selectors import search_assets, search_components, with_status
from apps.schedules import files, inputs, services
from apps.schedules.forms import BlockForm, ImportForm, RegistryForm
from apps.schedules.models import Block, System
from apps.schedules.registry import Registry
from apps.schedules.views.systems import find_system
from apps.web.downloads import table_download
from apps.web.ids import id_or_404
from apps.web.lists import paginate
from apps.web.typed import add_errors

_ASSETS_SHOWN = 200


def _context(system: System, **more: Any) -> dict[str, Any]:
    names = system.blocks.order_by("subsystem").values_list("subsystem", flat=True).distinct()
    return {"system": system, "units": system.units, "subsystems": names, **more}


@plant_view(read=Role.ENGINEER)
def edit(request: PlantRequest, plant: Plant, pk: int, block_id: int | None = None) -> HttpResponse:
    system = find_system(plant, pk)
    block = (
        get_object_or_404(system.blocks, pk=block_id)
        if block_id is not None
        else Block(system=system, figures={})
    )
    if block_id is None and "like" in request.GET:
        like = get_object_or_404(system.blocks, pk=id_or_404(request.GET["like"]))
        block.subsystem, block.figures = like.subsystem, like.figures
    title = block.name
    form = BlockForm(request.POST if request.method == "POST" else None, block=block)
    if form.is_valid():
        try:
            services.save_block(form.changed_block(), user=request.user)
        except ValidationError as error:
            add_errors(form, error)
        else:
            if "another" not in request.POST:
                return redirect(system)
            messages.success(request, _("“%s” is saved. The next starts with its figures.") % block.name)
            return redirect(f"{reverse('schedules:new_block', args=[plant.slug, pk])}?like={block.pk}")
    return render(request, "schedules/block.html", _context(system, form=form, part=block, title=title))


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int, block_id: int) -> HttpResponse:
    system = find_system(plant, pk)
    services.delete_block(get_object_or_404(system.blocks, pk=block_id), user=request.user)
    return redirect(system)


@plant_view(read=Role.ENGINEER)
def from_registry(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """First the component is chosen, then the assets."""
    system, wanted = find_system(plant, pk), request.GET.get("q", "")[:200]
    components = Component.objects.filter(plant=plant).select_related("asset_class")
    if "component" not in request.GET:
        page = paginate(request, search_components(components, wanted).order_by("asset_class__key", "key"))
        registry = Registry(system, page)
        rows = [(component, registry.offer(component)) for component in page]
        return render(
            request, "schedules/registry.html", _context(system, page=page, rows=rows, wanted=wanted)
        )

    component = get_object_or_404(components, pk=id_or_404(request.GET["component"]))
    assets = Asset.objects.filter(plant=plant, asset_class=component.asset_class)
    assets = search_assets(with_status(assets, "in-service", today=system.starts_on), wanted)
    shown = list(assets.values_list("pk", flat=True)[: _ASSETS_SHOWN + 1])
    data = request.POST if request.method == "POST" else None
    form = RegistryForm(
        data, system=system, component=component, assets=assets.filter(pk__in=shown[:_ASSETS_SHOWN])
    )
    if form.is_valid():
        chosen = {name: form.cleaned_data[name] for name in ("assets", "subsystem", "aged")}
        parallel = form.cleaned_data["layout"] == "parallel"
        try:
            services.add_from_registry(
                system,
                user=request.user,
                component=component,
                parallel=parallel,
                figures=form.figures,
                **chosen,
            )
            return redirect(system)
        except ValidationError as error:
            add_errors(form, error)
    registry = Registry(system, [component])
    context = _context(system, form=form, component=component, wanted=wanted, cut=len(shown) > _ASSETS_SHOWN)
    context |= {
        "offer": registry.offer(component),
        "warnings": registry.cautions(component),
        "any_asset": shown,
    }
    return render(request, "schedules/registry_assets.html", context)


@plant_view()
@require_POST
def refresh(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    system = find_system(plant, pk)
    services.refresh_blocks(system, user=request.user)
    messages.success(request, _("The registry's figures are taken, except where you typed your own."))
    return redirect(system)


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    system = find_system(plant, pk)
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    faults: list[str] = []
    if form.is_valid():
        said = form.cleaned_data
        content = said["file"].read(files.MOST_BYTES + 1)
        try:
            reading = files.read_blocks(
                system, content, sheet=said["sheet"], decimal_mark=said["decimal_mark"]
            )
            services.import_blocks(
                system, user=request.user, reading=reading, remove_others=said["remove_others"]
            )
        except ValidationError as error:
            faults = error.messages
        else:
            count = len(reading.blocks)
            done = ngettext("%d component is imported.", "%d components are imported.", count) % count
            messages.success(request, " ".join([done, *reading.notes]))
            return redirect(system)
    context = _context(system, form=form, faults=faults, headers=files.table_of(system, [])[0])
    return render(request, "schedules/import.html", context)


@plant_view()
@require_safe
def export(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    system = find_system(plant, pk)
    headers, rows = files.table_of(system, inputs.blocks_of(system))
    return table_download(request, name=f"{system.name} components", headers=headers, rows=rows)

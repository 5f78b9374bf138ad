from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Case, Exists, OuterRef, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment import checks, selectors, services
from apps.equipment.forms import AssetFilter, AssetForm, AssignClassForm
from apps.equipment.imports.columns import ROLES, export_headers
from apps.equipment.models import Asset, AssetClass, Criticality
from apps.equipment.services.assets import Assigned, asset_values
from apps.equipment.services.classes import has_unclassed_figures
from apps.equipment.views.returning import way_back
from apps.web.downloads import table_download
from apps.web.lists import paginate, sort

_RANK = Case(*(When(criticality=value, then=rank) for rank, value in enumerate(Criticality.values)))
_SORTS = {
    "number": "key",
    "name": "name",
    "class": "asset_class__key",
    "parent": "parent__key",
    "criticality": "rank",
    "in_service": "in_service_on",
    "retired": "retired_on",
}


@plant_view()
def asset_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    filters = AssetFilter(request.GET, plant=plant)
    rows = filters.rows()
    form = AssignClassForm(request.POST or None, plant=plant)
    if form.is_valid():
        given = form.cleaned_data
        try:
            done = services.assign_class(
                plant=plant,
                user=request.user,
                assets=rows if given["scope"] == "all" else given["assets"],
                name=given["asset_class"],
                carry=given["carry"],
            )
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _assigned(done))
            if filters.cleaned_data.get("asset_class") and not filters.rows().exists():
                return redirect(request.path)  # The class that was shown is empty now.
            return redirect(request.get_full_path())
    rows = rows.select_related("parent", "asset_class").alias(rank=_RANK)
    everything = Asset.objects.filter(plant=plant)
    unclassed = everything.filter(asset_class=None)
    context = {
        "filters": filters,
        "form": form,
        "ticked": request.POST.getlist("assets"),
        "page": paginate(request, sort(request, rows, columns=_SORTS, default="number")),
        "any_assets": everything.exists(),
        # Areas and lines, which group other assets, need no class.
        "unclassed": unclassed.count() if unclassed.filter(children=None).exists() else 0,
        "can_carry": has_unclassed_figures(plant),
        "classes": AssetClass.objects.filter(plant=plant),
    }
    return render(request, "equipment/assets.html", context)


def _assigned(done: Assigned) -> str:
    if not done.assets:
        return _("No asset changed its class.")
    text = ngettext(
        "%(count)s asset is now in %(name)s.", "%(count)s assets are now in %(name)s.", done.assets
    )
    text %= {"count": f"{done.assets:,}", "name": done.asset_class or _("no class")}
    if done.components:
        carried = ngettext(
            "What you had stated for %(count)d component came along.",
            "What you had stated for %(count)d components came along.",
            done.components,
        )
        text += " " + carried % {"count": done.components}
    return text


@plant_view()
def tree(request: PlantRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    """One level at a time: htmx fetches a branch when it is opened."""
    assets = Asset.objects.filter(plant=plant)
    top = get_object_or_404(assets, pk=pk) if pk is not None else None
    level = assets.filter(parent=top).select_related("asset_class")
    level = level.alias(branch=Exists(Asset.objects.filter(parent=OuterRef("pk")))).order_by("-branch", "key")
    page, counts = paginate(request, level, size=100), selectors.count_below(plant)
    context = {"top": top, "page": page, "nodes": [(asset, counts.get(asset.pk, 0)) for asset in page]}
    if "HX-Request" in request.headers:
        response = render(request, "equipment/_branch.html", context)
    else:
        above = selectors.ancestors(top) if top else []
        response = render(request, "equipment/tree.html", context | {"above": above})
    response["Vary"] = "HX-Request"
    return response


@plant_view(read=Role.ENGINEER)
def edit(request: PlantRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    asset = get_object_or_404(Asset, plant=plant, pk=pk) if pk is not None else None
    form = AssetForm(request.POST or None, initial=asset_values(asset) if asset else {})
    back = way_back(request, plant, "equipment:assets")
    if form.is_valid():
        try:
            saved = services.save_asset(plant=plant, user=request.user, asset=asset, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _("The asset %(number)s is saved.") % {"number": saved})
            return redirect(back)
    context = {"form": form, "asset": asset, "back": back, "classes": AssetClass.objects.filter(plant=plant)}
    return render(request, "equipment/asset_form.html", context)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, plant=plant, pk=pk)
    try:
        services.delete_asset(asset, user=request.user)
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect("equipment:asset_edit", plant.slug, pk)
    messages.success(request, _("The asset %(number)s is deleted.") % {"number": asset})
    return redirect("equipment:assets", plant.slug)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    assets = AssetFilter(request.GET, plant=plant).rows().select_related("parent", "asset_class")
    rows = ([values[role] for role in ROLES["assets"]] for values in map(asset_values, assets))
    name = f"{plant.slug}-assets-{checks.today(plant)}"
    return table_download(request, name=name, headers=export_headers("assets"), rows=rows)

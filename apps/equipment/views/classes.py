from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment import services
from apps.equipment.forms import ClassForm
from apps.equipment.models import Asset, AssetClass, Component
from apps.web.lists import paginate


def _count_in_class(rows: QuerySet[Asset] | QuerySet[Component]) -> Subquery:
    own = rows.filter(asset_class=OuterRef("pk")).order_by().values("asset_class")
    return Subquery(own.annotate(count=Count("pk")).values("count"))


@plant_view()
def class_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    rows = AssetClass.objects.filter(plant=plant).annotate(
        asset_count=_count_in_class(Asset.objects.all()),
        component_count=_count_in_class(Component.objects.all()),
    )
    return render(request, "equipment/classes.html", {"page": paginate(request, rows)})


@plant_view(read=Role.ENGINEER)
def rename(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    asset_class = get_object_or_404(AssetClass, plant=plant, pk=pk)
    form = ClassForm(request.POST or None, initial={"name": asset_class.name})
    if form.is_valid():
        try:
            services.rename_class(asset_class, user=request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _("The class is now called %(name)s.") % {"name": asset_class})
            return redirect("equipment:classes", plant.slug)
    return render(request, "equipment/class_form.html", {"form": form, "asset_class": asset_class})


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    asset_class = get_object_or_404(AssetClass, plant=plant, pk=pk)
    try:
        services.delete_class(asset_class, user=request.user)
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        messages.success(request, _("The class %(name)s is removed.") % {"name": asset_class})
    return redirect("equipment:classes", plant.slug)

"""Values for `apps.web.memory` that change whenever a plant's orders, events or advice do."""

from django.db.models import Count, Max

from apps.accounts.models import Plant
from apps.history.analysis.models import Analysis
from apps.history.intake.models import Import


def of_orders(plant: Plant) -> object:
    """Orders change only when an import finishes or is undone."""
    imports = Import.objects.filter(plant=plant).aggregate(Max("sequence"), Count("undone_at"))
    return plant.created_at, imports


def of_events(plant: Plant) -> object:
    """Of readings and lives too. An analysis keeps these when only costs have changed."""
    return plant.created_at, list(Analysis.objects.filter(plant=plant, current=True).values_list("pk"))


def of_advice(plant: Plant) -> object:
    """The revision is part of it, as a deleted component takes its advice along at once."""
    current = Analysis.objects.filter(plant=plant, current=True)
    return list(current.values_list("pk", "finished_at", "plant__revision"))

"""Scenarios with their answers, and whether an answer still holds."""

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.experts.selectors import verdicts_for
from apps.overhauls.inputs import Filling, digest_of
from apps.overhauls.models import Scenario


def scenarios_with_answers(plant: Plant) -> QuerySet[Scenario]:
    """Each has `summary` and `solved_digest`, in place of its run's input, origins and result."""
    rows = Scenario.objects.filter(plant=plant).select_related("run", "plant")
    rows = rows.defer("run__input", "run__result", "run__origins")
    return rows.annotate(summary=F("run__result__summary"), solved_digest=F("run__origins__digest"))


def changes_since(scenario: Scenario) -> list[str]:
    """What has changed since the scenario was solved, in words. Nothing means that it is up to date."""
    if scenario.run is None:
        return []
    origins, found = scenario.run.origins, []
    if origins["digest"] != digest_of(scenario):
        found.append(_("its data or settings"))
    elif origins["fits"] and origins["fits"] != Filling(scenario).frozen_fits():
        found.append(_("the fits or ages of its machines"))
    if frozen := origins.get("panel"):
        verdict = verdicts_for(scenario.plant, "overhaul").get(frozen["id"])
        if verdict is None or not verdict.matches(frozen):
            found.append(_("the panel's answers"))
    return found

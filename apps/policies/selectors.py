"""Studies, and whether they still rest on what the plant knows today."""

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment.models import Component
from apps.history.analysis.basis import Basis, basis_of
from apps.history.analysis.models import Assessment
from apps.history.analysis.selectors import current_assessments
from apps.policies.inputs import COSTS, PRACTICE, registry_of
from apps.policies.models import Adoption, PolicyStudy
from apps.web.typed import as_number


def studies_with_summaries(plant: Plant) -> QuerySet[PolicyStudy]:
    """Newest first. Each has a `summary` in place of its run's whole result."""
    rows = PolicyStudy.objects.filter(plant=plant).select_related("run", "component__asset_class")
    return rows.defer("run__result").annotate(summary=F("run__result__summary")).order_by("-run_id")


def fitted_components(plant: Plant) -> list[Component]:
    """Those that a study can start from, with the ones advised to be replaced first."""
    rows: QuerySet[Assessment] = current_assessments(plant).filter(result__fits__weibull__has_key="shape")
    rows = rows.select_related("component__asset_class").defer("result")
    ordered = sorted(rows, key=lambda row: (row.verdict != "replace", str(row.component).casefold()))
    return list(dict.fromkeys(row.component for row in ordered))


def basis_under(study: PolicyStudy) -> Basis | None:
    return basis_of(study.plant, study.component, study.unit) if study.component else None


def adopted_runs(plant: Plant) -> set[int]:
    """The runs that today's tasks were adopted from."""
    rows = Adoption.objects.filter(plant=plant, task__effective_to=None).values_list("run", flat=True)
    return {pk for pk in rows if pk}


def changed_figures(study: PolicyStudy, basis: Basis) -> dict[str, str]:
    """What the registry has changed since the study, to something that the study did not use."""
    before, now = study.run.origins["component"]["registry"], registry_of(basis, study.unit)
    changed: dict[str, str] = {}
    # A policy makes no sense with another one's interval, so these change together.
    for names in (*([name] for name in (*COSTS, "limit")), PRACTICE):
        moved = any(now[name] != before[name] for name in names)
        if moved and any(as_number(now[name]) != as_number(study.typed.get(name, "")) for name in names):
            changed |= {name: now[name] for name in names}
    return changed


def changes_since(study: PolicyStudy, basis: Basis | None, *, adopted: bool) -> list[str]:
    """What has changed under a study, in words. Adopting its own rule does not put it out of date."""
    if basis is None:
        return []
    given, figures = study.run.input, changed_figures(study, basis)
    refitted = study.typed["source"] == "fit" and not basis.has_fit(
        given["life"], failures=given["evidence"]["failures"], unit=study.unit
    )
    changes = {
        _("its fit"): refitted,
        _("its costs"): any(name in figures for name in COSTS),
        _("today's practice"): "current_policy" in figures and not adopted,
        _("its limit"): "limit" in figures,
        _("its advice"): basis.advice.get("verdict") != study.run.origins["component"].get("verdict"),
    }
    return [words for words, changed in changes.items() if changed]

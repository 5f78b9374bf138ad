"""What the plant knows about a component today, and whether a study still rests on it."""

from collections.abc import Mapping

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.experts.models import Panel
from apps.experts.selectors import Verdict
from apps.history.analysis.basis import Basis, basis_of
from apps.history.analysis.life_fields import UNKNOWN_UNIT
from apps.intervals.inputs import STOPPAGES, typed_defaults
from apps.intervals.models import NAME_LENGTH, Study
from apps.web.typed import as_number, as_text

COSTS = ("cost_failure", "cost_preventive")
# The part of a result that its headline needs. The rest can run to megabytes.
ANSWER_KEYS = ("chosen", "cheapest", "run_to_failure", "no_wear_out", "dearer_than_run_to_failure")


def registry_of(basis: Basis, unit: str) -> dict[str, str]:
    """The registry's figures as the form's text. An unknown one is blank."""
    task = basis.task_in(unit)
    known = {name: getattr(basis.component, name) for name in (*COSTS, *STOPPAGES.values())}
    known["current_interval"] = task.interval if task else None
    return {name: as_text(value) for name, value in known.items()}


def typed_for(basis: Basis, *, use_fit: bool = True) -> dict[str, str]:
    """A new form for this component."""
    source = "fit" if use_fit and basis.lives else "typed"
    unit = basis.unit
    if source == "typed" and not basis.lives:
        unit = basis.task.clock if basis.task else typed_defaults()["unit"]
    chosen = {"name": str(basis.component)[:NAME_LENGTH], "source": source, "unit": unit or UNKNOWN_UNIT}
    return typed_defaults() | chosen | registry_of(basis, unit)


def basis_under(study: Study) -> Basis | None:
    return basis_of(study.plant, study.component, study.unit) if study.component else None


def studies_with_answers(plant: Plant) -> QuerySet[Study]:
    """Newest first. Each has `answer_<key>` for the ANSWER_KEYS, in place of its run's whole result."""
    answers = {f"answer_{key}": F(f"run__result__{key}") for key in ANSWER_KEYS}
    rows = Study.objects.filter(plant=plant).select_related("run", "component__asset_class")
    return rows.defer("run__result").annotate(**answers).order_by("-run_id")


def changed_figures(study: Study, basis: Basis) -> dict[str, str]:
    """The registry's figures that have changed since the study, to something that it did not use."""
    before = study.run.origins["component"]["registry"]
    return {
        name: text
        for name, text in registry_of(basis, study.unit).items()
        if text != before[name] and as_number(text) != as_number(study.typed.get(name, ""))
    }


def panel_under(study: Study, panels: Mapping[int, Verdict]) -> Verdict | None:
    """Today's answers of the panel that the study took. None if it took none, or the panel has none now."""
    return panels.get(study.run.origins.get("panel", {}).get("id"))


def has_new_answers(study: Study, panels: Mapping[int, Verdict]) -> bool:
    verdict = panel_under(study, panels)
    return not verdict.matches(study.run.origins["panel"]) if verdict else panel_exists(study)


def panel_exists(study: Study) -> bool:
    """Whether the study took a panel that has not been deleted since."""
    taken = study.run.origins.get("panel")
    return bool(taken) and Panel.objects.filter(plant=study.plant_id, pk=taken["id"]).exists()


def changes_since(study: Study, basis: Basis | None) -> list[str]:
    """What has changed under a study, in words. Nothing means that it is up to date."""
    if basis is None:
        return []
    figures, found = changed_figures(study, basis), []
    if study.typed["source"] == "fit" and not _same_fit(study, basis):
        found.append(_("its fit"))
    for names, words in (
        (COSTS, _("its costs")),
        (STOPPAGES.values(), _("its stoppages")),
        (["current_interval"], _("today's interval")),
    ):
        if any(name in figures for name in names):
            found.append(words)
    if basis.advice.get("verdict") != study.run.origins["component"].get("verdict"):
        found.append(_("its advice"))
    return found


def _same_fit(study: Study, basis: Basis) -> bool:
    given = study.run.input
    return basis.has_fit(given["life"], failures=given["evidence"]["failures"], unit=study.unit)

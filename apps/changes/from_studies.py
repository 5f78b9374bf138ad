"""Cases from interval and policy studies, by the id of their run."""

import math
from collections.abc import Mapping
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.changes.cases import Band, Case, NoCase, Rule, Source, make_rule, rule_in, same_rule, words_of
from apps.changes.cmms_records import followers
from apps.equipment.models import Clock, Component, PMTask
from apps.equipment.vocabulary import DAYS_PER_YEAR, Units, life_words
from apps.experts.selectors import verdicts_for
from apps.history.analysis.selectors import current_assessments
from apps.intervals import selectors as intervals
from apps.intervals.models import Study
from apps.intervals.report import Report as IntervalReport
from apps.kinds import KINDS
from apps.kinds.laws import law_of
from apps.policies import selectors as policies
from apps.policies.due_list import assets_in_service
from apps.policies.models import PolicyStudy
from apps.policies.report import Report as PolicyReport
from apps.policies.vocabulary import rule_of
from apps.runs.jobs import page_of
from apps.runs.models import Run
from apps.web.figures import figure

_STOPPAGES = ("stoppage_failure_hours", "stoppage_preventive_hours")


def _interval(plant: Plant, run_id: int, option: str) -> tuple[Case, Any]:
    study = Study.objects.get(plant=plant, run=run_id, run__state=Run.State.DONE)
    basis, report = intervals.basis_under(study), IntervalReport(study.run)
    if intervals.changes_since(study, basis) or intervals.has_new_answers(
        study, verdicts_for(plant, "interval")
    ):
        raise NoCase(_("The study is out of date. Run it again first."))
    if report.result["no_wear_out"]:
        raise NoCase(_("The part does not wear out, so the study has no interval to propose."))
    figures = study.run.origins["figures"]
    case = _case(
        study.run,
        study.component,
        {"policy": "age", "interval": report.result["best"], "skip_window": None},
        reason=report.headline(),
        risks=report.warnings(),
        stoppages=[figures.get(name, {}).get("value") for name in _STOPPAGES],
    )
    return case, {"input": study.run.input, "result": study.run.result}


def _policy(plant: Plant, run_id: int, option: str) -> tuple[Case, Any]:
    study = PolicyStudy.objects.get(plant=plant, run=run_id, run__state=Run.State.DONE)
    report = PolicyReport(study.run)
    if policies.changes_since(study, policies.basis_under(study), adopted=False):
        raise NoCase(_("The study is out of date. Run it again first."))
    rule = report.rule(option or report.recommended)
    if rule is None:
        raise NoCase(_("The study has no such rule."))
    case = _case(
        study.run,
        study.component,
        rule,
        reason=report.headline,
        risks=report.result["warnings"],
        stoppages=[getattr(study.component, name, None) for name in _STOPPAGES],
    )
    return case, {"input": study.run.input, "result": study.run.result}


def _case(
    run: Run,
    component: Component | None,
    chosen: Mapping[str, Any],
    *,
    reason: str,
    risks: list[str],
    stoppages: list[Any],
) -> Case:
    clock, given = run.origins["unit"], run.input
    if component is None or clock not in Clock.values:
        raise NoCase(_("Only a study of a component, with a known unit, can change its task."))
    serving = Q(asset=None) | Q(asset__in=assets_in_service(run.plant))
    tasks = list(component.tasks.filter(serving, effective_to=None).order_by("pk"))
    old, new = rule_in(tasks[0]) if tasks else None, _rounded(chosen, clock)
    if not all(same_rule(rule_in(task), old) for task in tasks):
        raise NoCase(_("Its assets follow different rules today. Propose from the plant review."))
    if old and same_rule(old, new):
        raise NoCase(_("This is today's rule already."))

    # The orders may show several positions where no quantity is stated.
    assessed = current_assessments(run.plant).filter(component=component)
    quantity = component.quantity or assessed.values_list("result__quantity", flat=True).first() or 1
    parts = quantity * len(followers(component, tasks))
    scale = max(parts, 1) * (DAYS_PER_YEAR if clock == Clock.DAYS else 1)
    comparable = old is not None and (old["clock"] == clock or old["interval"] is None)
    before = _outcomes(run, old, scale, stoppages) if old and comparable else {}
    after, units = _outcomes(run, new, scale, stoppages), Units.of(run)
    costs = {"failure": given["cost_failure"], "preventive": given["cost_preventive"]}
    life = life_words(given["life"])
    if evidence := given.get("evidence"):
        life += _("; fitted to %(count)s failures") % {"count": evidence["failures"]}
    return Case(
        title=str(component),
        decision=f"{words_of(new)}.",
        reason=_("The study says: %(headline)s") % {"headline": reason},
        origin=_("%(title)s, run %(number)s") % {"title": run.title, "number": run.pk},
        url=page_of(run),
        currency=units.currency,
        component_id=component.pk,
        task_ids=[task.pk for task in tasks],
        old=old,
        new=new,
        parts=parts,
        yearly=clock == Clock.DAYS,
        before=before,
        after=after,
        saving={"mean": _mean(before["cost"]) - _mean(after["cost"])} if before else None,
        costs=costs,
        facts=[(_("Life law"), life), cost_fact(costs, units.currency)],
        risks=[
            *risks,
            _("The figures are at the life law's best estimate. The plant review gives ranges and odds."),
        ],
    )


def cost_fact(costs: Mapping[str, Any], currency: str) -> tuple[str, str]:
    words = {name: figure(costs[name], 6) for name in ("failure", "preventive")} | {"currency": currency}
    return _("Costs"), _("%(failure)s %(currency)s a failure, %(preventive)s a planned replacement") % words


def _mean(band: Band | None) -> float:
    return (band or {}).get("mean") or 0.0


def _rounded(chosen: Mapping[str, Any], clock: str) -> Rule:
    """A CMMS takes whole numbers. Downwards, so that a limit is still kept."""
    interval, window = (chosen[key] and math.floor(chosen[key] + 1e-9) for key in ("interval", "skip_window"))
    if interval == 0:
        raise NoCase(_("The interval is under one whole unit, which a CMMS cannot take."))
    basis = PMTask.Basis.CALENDAR if chosen["policy"] in ("block", "skip") else PMTask.Basis.RENEWAL
    return make_rule(interval=interval, clock=clock, basis=basis, skip_window=window, unit=clock)


def _outcomes(run: Run, rule: Rule, scale: float, stoppages: list[Any]) -> dict[str, Band | None]:
    """Of the rule as the CMMS will run it, so a calendar as a calendar."""
    from apps.methods.policies import PolicyModel, Setting  # It loads SciPy.

    given = KINDS[run.kind].validate(run.input)
    life = law_of(given.life)
    failures, pms = 1 / life.mean_life(), 0.0
    if rule["interval"] is not None:
        policy = rule_of(PMTask(**{key: rule[key] for key in ("interval", "basis", "skip_window")}))
        setting = Setting(policy["policy"], rule["interval"], policy["skip_window"] or 0)
        rates = PolicyModel(life=life, cost_failure=1, cost_preventive=1).rates(setting)
        failures, pms = rates.failures, rates.replacements
    found = {
        "cost": failures * given.cost_failure + pms * given.cost_preventive,
        "failures": failures,
        "pms": pms,
        "downtime_hours": None if None in stoppages else failures * stoppages[0] + pms * stoppages[1],
    }
    return {name: None if rate is None else {"mean": rate * scale} for name, rate in found.items()}


SOURCES: dict[str, Source] = {"interval": _interval, "policies": _policy}

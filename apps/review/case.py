"""A verdict of the review as the case for a change. Its id is the component's, and its option the group."""

from typing import Any

from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.changes.cases import OUTCOMES, Case, NoCase, make_rule, rule_in, words_of
from apps.changes.from_studies import cost_fact
from apps.changes.report import band_words
from apps.review.plan.models import TaskReview
from apps.review.plan.refresh import review_status
from apps.review.plan.report import task_sentence
from apps.review.plan.selectors import task_reviews


def review_case(plant: Plant, component_id: int, option: str) -> tuple[Case, Any]:
    rows = task_reviews(plant).filter(component=component_id).select_related("task")
    row = next((each for each in rows if str(each.group) == (option or "0")), None)
    if row is None:
        raise TaskReview.DoesNotExist
    if not review_status(plant).fresh:
        raise NoCase(_("The review is out of date. Propose once it is renewed."))
    if not row.is_change:
        raise NoCase(_("The review advises no change to this task."))
    result = row.result
    step, costs = result["step"], result["costs"] or {}  # The step is what the CMMS gets.
    rule = {key: step[key] for key in ("interval", "skip_window")} | {
        key: result[key] for key in ("clock", "basis")
    }
    new = make_rule(**rule, unit=step["unit"] or "")
    reason = _("The review says: %(verdict)s %(reason)s") % (result | {"verdict": task_sentence(row)})
    if result["next_step"] != result["advised_interval"]:
        reason += " " + _("Only the first step is asked for here, and the figures below are that step's.")
    case = Case(
        title=row.name,
        decision=f"{words_of(new)}.",
        reason=reason,
        origin=_("The plant review"),
        url=row.get_absolute_url(),
        currency=plant.currency,
        component_id=row.component_id,
        task_ids=row.task_ids,
        old=rule_in(row.task),
        new=new,
        parts=result["parts"] or 0,
        before={name: result["today"][name] for name in OUTCOMES},
        after={name: step[name] for name in OUTCOMES},
        saving=step["saving"],
        probability=step["probability_pays"],
        costs=costs,
        facts=[*_life_facts(result), *([cost_fact(costs, plant.currency)] if costs else [])],
        risks=result["warnings"],
    )
    return case, result


def _life_facts(result: dict[str, Any]) -> list[tuple[str, str]]:
    if not result["fit"]:
        return []
    lives = _("%(failures)s failures and %(suspensions)s parts that had not failed") % result["lives"]
    shape = _("%(mean)s (%(range)s); above 1 is wear-out") % band_words(result["fit"]["shape"])
    facts = [(_("Lives"), lives), (_("Weibull shape"), shape)]
    if result["prior"]["borrowed"]:
        facts.append(
            (_("Prior"), _("The lives are few, so the figures lean on an assumed or borrowed shape."))
        )
    return [*facts, (_("Ranges"), _("They hold the true long-run figure with a probability of 90%."))]

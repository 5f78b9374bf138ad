"""A study's decision in one sentence, never firmer than the evidence behind it."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.equipment.vocabulary import Units
from apps.methods.figures import percent
from apps.methods.limits import ENOUGH_FAILURES, WORTHWHILE_SAVING
from apps.runs.models import Run
from apps.web.figures import figure


def headline(run: Run, result: Mapping[str, Any]) -> str:
    """`result` needs only the keys `selectors.ANSWER_KEYS`."""
    units, best = Units.of(run), result["chosen"]["interval"]
    sentence = _sentence(run, result)
    task = run.origins.get("task", {})
    limit = task.get("limit")
    if limit and (task["clock"] != units.clock or best > limit or _is_against_replacing(result)):
        allowed = Units(task["clock"], "").age(limit)
        return sentence + " " + _("Whatever the cost, the registry limits the interval to %s.") % allowed
    return sentence


def _is_against_replacing(result: Mapping[str, Any]) -> bool:
    return bool(result["no_wear_out"] or result["dearer_than_run_to_failure"])


def _sentence(run: Run, result: Mapping[str, Any]) -> str:
    units, best = Units.of(run), result["chosen"]["interval"]
    evidence = run.input.get("evidence") or {}
    verdict = run.origins.get("component", {}).get("verdict")
    extra = result["run_to_failure"]["extra_cost_percent"]
    words = {"age": units.age(best), "against": _against_failure(result["run_to_failure"])}

    if result["no_wear_out"]:
        return _without_wear_out(result, evidence, verdict) % words
    if result["dearer_than_run_to_failure"]:
        return _("These priorities favour replacing at %(age)s, but that costs %(against)s.") % words
    failures = evidence.get("failures")
    if failures is not None and failures < ENOUGH_FAILURES:
        return ngettext(
            "Cannot tell yet: these priorities favour replacing at %(age)s, "
            "but that rests on only %(count)s failure.",
            "Cannot tell yet: these priorities favour replacing at %(age)s, "
            "but that rests on only %(count)s failures.",
            int(failures),
        ) % (words | {"count": failures})
    if verdict in ("cannot-tell", "run-to-failure"):
        words["advice"] = _("cannot tell") if verdict == "cannot-tell" else _("run to failure")
        return (
            _(
                "These priorities favour replacing at %(age)s, which would cost %(against)s, "
                "but the component's own advice is “%(advice)s”."
            )
            % words
        )
    if extra is None or -extra / 100 < WORTHWHILE_SAVING:
        return (
            _("These priorities favour replacing at %(age)s, but it saves little: it costs %(against)s.")
            % words
        )
    if best > (evidence.get("oldest_age") or best):
        return (
            _(
                "Move in steps towards replacing at %(age)s: it is best by these priorities and would cost "
                "%(against)s, but no part has been seen to get that old."
            )
            % words
        )
    return _("Replace at %(age)s: it is best by these priorities, and costs %(against)s.") % words


def _without_wear_out(result: Mapping[str, Any], evidence: Mapping[str, Any], verdict: str | None) -> str:
    low, high = evidence.get("shape_bounds") or (None, None)
    data_show_none = bool(evidence.get("shape_bounds")) and (low or 0) <= 1
    # Bounds that reach above 1 leave room for wear-out, whatever the best estimate says.
    may_wear_out = bool(evidence.get("shape_bounds")) and (high is None or high > 1)
    settled = verdict == "run-to-failure" or (verdict is None and not may_wear_out)
    if settled and result["cheapest"]["saving"] < WORTHWHILE_SAVING:
        if data_show_none:
            return _(
                "Run to failure: the data show no wear-out, and replacing at %(age)s, "
                "which these priorities rank first, costs %(against)s."
            )
        return _(
            "Run to failure: this life law has no wear-out, and replacing at %(age)s, "
            "which these priorities rank first, costs %(against)s."
        )
    if data_show_none:
        return _(
            "Cannot tell yet: the data do not show wear-out, so replacing at %(age)s, which these "
            "priorities rank first, may gain nothing; at the best estimate it costs %(against)s."
        )
    return _(
        "This life law has no clear wear-out: replacing at %(age)s, "
        "which these priorities rank first, costs %(against)s."
    )


def _against_failure(alternative: Mapping[str, Any]) -> str:
    extra = alternative["extra_cost_percent"]
    if alternative["extra_cost_rate"] == 0 or (extra is not None and abs(extra) < 1e-7):
        return _("the same as running to failure")
    if extra is None or extra > 1e8:
        return _("far more than running to failure")
    if extra >= 100:
        return _("%s times as much as running to failure") % figure(1 + extra / 100, 2)
    if extra > 0:
        return _("%s more than running to failure") % percent(extra / 100)
    return _("%s less than running to failure") % percent(-extra / 100)

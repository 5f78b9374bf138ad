"""The sentences that open the advice pages."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.equipment.models import PMTask
from apps.history.analysis.models import Verdict
from apps.methods.limits import ENOUGH_FAILURES
from apps.web.figures import amount, figure, percent


def plant_sentence(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    total, replace = counts.total(), counts[Verdict.REPLACE]
    run_on, unknown = counts[Verdict.RUN_TO_FAILURE], counts[Verdict.CANNOT_TELL]
    if unknown == total:
        return ngettext(
            "The data cannot tell yet whether to replace the one component in the history.",
            "The data cannot tell yet whether to replace any of the %(n)s components in the history.",
            total,
        ) % {"n": amount(total)}
    pays = ngettext(
        "%(n)s is worth replacing at a set age", "%(n)s are worth replacing at a set age", replace
    )
    parts = [pays % {"n": amount(replace)} if replace else _("none is shown to be worth replacing early")]
    if run_on:
        words = ngettext("%(n)s is best run to failure", "%(n)s are best run to failure", run_on)
        parts.append(words % {"n": amount(run_on)})
    if unknown:
        parts.append(_("for %(n)s the data cannot tell yet") % {"n": amount(unknown)})
    found = parts[0]
    if len(parts) > 1:
        found = _("%(first)s, and %(last)s") % {"first": ", ".join(parts[:-1]), "last": parts[-1]}
    sentence = ngettext("Of %(n)s component, %(found)s.", "Of %(n)s components, %(found)s.", total)
    return sentence % {"n": amount(total), "found": found}


def shows_wear_out(result: dict[str, Any]) -> bool:
    """By the verdict's own standard: the bounds from a few failures can lie above 1 by chance."""
    weibull = result["fits"]["weibull"]
    return bool(weibull and result["failures"] >= ENOUGH_FAILURES and (weibull["shape_bounds"][0] or 0) > 1)


def decision(result: dict[str, Any], *, unit: str, has_costs: bool) -> str:
    advice = result["advice"]
    if advice["verdict"] == Verdict.REPLACE:
        words = {"age": figure(advice["age"]), "unit": unit, "saving": percent(advice["saving"])}
        return (
            _("Replace it at %(age)s %(unit)s: that costs %(saving)s less than running to failure.") % words
        )
    if advice["verdict"] == Verdict.RUN_TO_FAILURE:
        return _("Run it to failure: replacing it early does not pay.")
    if any(check["code"] == "worsening" for check in result.get("checks", ())):
        words = {"age": figure(result["recurrence"]["overhaul"]["age"]), "unit": unit}
        return _("Its repairs come faster with age: consider an overhaul at %(age)s %(unit)s.") % words
    if not has_costs and shows_wear_out(result):
        return _("It wears out. Whether replacing it early pays depends on its costs, which are not known.")
    return _("The data cannot tell yet whether replacing it early pays.")


def against_today(result: dict[str, Any], task: PMTask | None, *, clock: str) -> str:
    """How the advice stands to today's task; blank if there is nothing to say."""
    advice = result["advice"]
    if task is None or advice["verdict"] == Verdict.CANNOT_TELL:
        return ""
    if task.interval is None:
        return _("Today it runs to failure.")
    words = {"interval": figure(task.interval, 6), "unit": task.get_clock_display()}
    if advice["verdict"] == Verdict.RUN_TO_FAILURE:
        return _(
            "Today it is replaced every %(interval)s %(unit)s. Before you stop that, check that safety, "
            "law and warranty do not call for it."
        ) % words  # fmt: skip
    if task.clock != clock:
        return (
            _("Today’s interval, %(interval)s %(unit)s, is on another clock and cannot be compared.") % words
        )
    low, high = advice["age_range"]
    if task.interval < low:
        return _("Today’s interval, %(interval)s %(unit)s, is too short: replacing later costs less.") % words
    if high is not None and task.interval > high:
        return _("Today’s interval, %(interval)s %(unit)s, is too long: replacing sooner costs less.") % words
    return _("Today’s interval, %(interval)s %(unit)s, is within the range that is nearly as good.") % words

"""The words for policies and rules."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import PMTask
from apps.equipment.vocabulary import Units
from apps.web.figures import figure

RUN_TO_FAILURE = "run-to-failure"
POLICIES = {
    "block": _("Fixed calendar"),
    "skip": _("Calendar with a skip rule"),
    "age": _("By age"),
    RUN_TO_FAILURE: _("Run to failure"),
}


def rule_of(task: PMTask) -> dict[str, Any]:
    """A task as a `policy`, an `interval` and a `skip_window`."""
    if task.interval is None:
        return {"policy": RUN_TO_FAILURE, "interval": None, "skip_window": None}
    if task.basis != PMTask.Basis.CALENDAR:
        return {"policy": "age", "interval": task.interval, "skip_window": None}
    policy = "skip" if task.skip_window else "block"
    return {"policy": policy, "interval": task.interval, "skip_window": task.skip_window}


def rule_words(rule: Mapping[str, Any], clock: str) -> str:
    if rule["policy"] == RUN_TO_FAILURE:
        return gettext("Replace only after a failure")
    words = {"interval": Units(clock, "").age(rule["interval"]), "window": figure(rule["skip_window"], 9)}
    if rule["policy"] == "age":
        return gettext("Replace each part when it is %(interval)s old") % words
    if rule["skip_window"]:
        return (
            gettext("Replace every %(interval)s; skip it if the part was replaced in the last %(window)s")
            % words
        )
    return gettext("Replace every %(interval)s, on a fixed calendar") % words

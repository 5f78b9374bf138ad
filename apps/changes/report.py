"""A case, arranged for its page."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from apps.changes.cases import OUTCOMES, Band, words_of
from apps.equipment.vocabulary import one_unit_words
from apps.web.figures import UNKNOWN, figure


def band_words(band: Band | None) -> dict[str, str]:
    if not band:
        return {"mean": UNKNOWN, "range": ""}
    ends = {end: figure(band.get(end), 2) for end in ("low", "high")}
    has_range = band.get("low") is not None and band["low"] != band["high"]
    return {"mean": figure(band["mean"]), "range": _("%(low)s to %(high)s") % ends if has_range else ""}


def sheet_of(case: Mapping[str, Any]) -> dict[str, Any]:
    if not case["new"]:
        return dict(case)
    names = {
        "cost": _("Cost (%s)") % case["currency"],
        "failures": _("Failures"),
        "pms": _("Planned replacements"),
        "downtime_hours": _("Downtime (hours)"),
    }
    period = _("year") if case["yearly"] else one_unit_words(case["new"]["clock"])
    span = (
        _("Per %(period)s, for all %(parts)s parts")
        if case["parts"] > 1
        else _("Per %(period)s, for one part")
    )
    return {
        **case,
        "old_words": words_of(case["old"]) if case["old"] else _("No task is on record"),
        "new_words": words_of(case["new"]),
        "span": span % {"period": period, "parts": f"{case['parts']:,}"},
        "period": period,
        "outcomes": [
            (names[name], band_words(case["before"].get(name)), band_words(case["after"][name]))
            for name in OUTCOMES
            if case["after"].get(name)
        ],
        "saving": case["saving"] and band_words(case["saving"]),
        "split": _split(case),
    }


def _split(case: Mapping[str, Any]) -> dict[str, float] | None:
    """The cash saved on planned work, apart from the cost of the failures that are avoided."""
    parts = {"planned": ("pms", "preventive"), "failures": ("failures", "failure")}
    if not all(
        case[side].get(count) and case["costs"].get(cost) is not None
        for side in ("before", "after")
        for count, cost in parts.values()
    ):
        return None
    return {
        name: (case["before"][count]["mean"] - case["after"][count]["mean"]) * case["costs"][cost]
        for name, (count, cost) in parts.items()
    }

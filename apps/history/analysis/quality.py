"""What limits the plant's advice, and what would mend it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.accounts.models import Plant
from apps.history.analysis.models import Analysis, Assessment, Verdict
from apps.records.observation import some_of
from apps.web.figures import amount

# By the topic of a warning on the whole history.
_REMEDIES = {
    "no-class": ("equipment:assets", gettext_lazy("Give them classes")),
    "no-end": ("history:reading_settings", gettext_lazy("Review this")),
    "asset-dates": ("equipment:assets", gettext_lazy("Check their dates")),
    "silence": ("history:imports", gettext_lazy("See the imports")),
}
# By the code of a component's check: what it is, what would mend it, and where.
_LIMITS: dict[str, tuple[Any, Any, str, Any]] = {
    "no-costs": (
        gettext_lazy("No costs"),
        gettext_lazy("Give the whole cost of one failure and of one planned replacement."),
        "equipment:costs",
        gettext_lazy("Enter costs"),
    ),
    "unknown-types": (
        gettext_lazy("Replacements of unknown type"),
        gettext_lazy("Say whether each order type is a failure or preventive."),
        "history:types",
        gettext_lazy("Say what the types mean"),
    ),
    "merge-window": (
        gettext_lazy("The verdict depends on the merge window"),
        gettext_lazy("Decide which orders close together are one job, and which are a second failure."),
        "history:queue",
        gettext_lazy("Open the review queue"),
    ),
    "unlike-assets": (
        gettext_lazy("Unlike assets in one pool"),
        gettext_lazy(
            "Split the class by design and duty. If some assets run more than others, import meters."
        ),
        "equipment:assets",
        gettext_lazy("Change the classes"),
    ),
    "mixed-modes": (
        gettext_lazy("Mixed failure modes"),
        gettext_lazy("Read the fit for each mode. Give the part that wears a component of its own."),
        "history:rules",
        gettext_lazy("Open the reading rules"),
    ),
    "trend": (
        gettext_lazy("A trend over time"),
        gettext_lazy(
            "Find what changed. Let the assets’ records begin on that date, or give them a new class."
        ),
        "equipment:assets",
        gettext_lazy("Open the assets"),
    ),
    "silence": (
        gettext_lazy("Long silences"),
        gettext_lazy("Import the missing period. If the assets stood idle, import their meter readings."),
        "history:upload",
        gettext_lazy("Import a file"),
    ),
    "meter-gaps": (
        gettext_lazy("Gaps in the meter readings"),
        gettext_lazy("Add readings near the replacements, and mark the resets."),
        "equipment:meters",
        gettext_lazy("Open the meters"),
    ),
    "no-inspections": (
        gettext_lazy("Inspections are not in the records"),
        gettext_lazy("Import the inspections that found nothing too: they tell when a part was last good."),
        "history:upload",
        gettext_lazy("Import a file"),
    ),
    "worsening": (
        gettext_lazy("Repairs come faster with age"),
        gettext_lazy(
            "Read its overhaul age. If some repairs left the part as new, mark them as replacements."
        ),
        "history:events",
        gettext_lazy("Open the events"),
    ),
    "few-failures": (
        gettext_lazy("Too few failures"),
        gettext_lazy(
            "Import older history, pool like assets in one class, or try a shape known from elsewhere."
        ),
        "history:upload",
        gettext_lazy("Import a file"),
    ),
    "no-lives": (
        gettext_lazy("No lives that can be fitted"),
        gettext_lazy("A life needs two replacements of one known part. Add positions, quantities or rules."),
        "history:rules",
        gettext_lazy("Open the reading rules"),
    ),
}


@dataclass
class Limit:
    title: str
    remedy: str
    url: str
    action: str
    components: list[tuple[Assessment, str]] = field(default_factory=list)  # Each with its own sentence.
    blocked: int = 0  # Of these, the ones whose verdict it holds back.


def limits(plant: Plant, assessments: Sequence[Assessment]) -> list[Limit]:
    """Those that some component has. Within each, the components with most failures come first."""
    found = {
        code: Limit(str(title), str(remedy), reverse(page, args=[plant.slug]), str(action))
        for code, (title, remedy, page, action) in _LIMITS.items()
    }
    for row in sorted(assessments, key=lambda row: (-row.failures, row.result["name"])):
        for code, message, blocks in _limits_of(row):
            found[code].components.append((row, message))
            found[code].blocked += blocks and row.verdict == Verdict.CANNOT_TELL
    return [limit for limit in found.values() if limit.components]


def _limits_of(row: Assessment) -> Iterator[tuple[str, str, bool]]:
    checks = {check["code"]: check for check in row.result.get("checks", ())}
    for code, check in checks.items():
        yield (
            code,
            check["message"],
            code == "few-failures" or check["message"] == row.result["advice"]["reason"],
        )
    if row.cannot_fit:
        yield "no-lives", row.cannot_fit, True
    elif not row.failures:
        yield "few-failures", row.result["advice"]["reason"], True
    elif not row.has_costs and "few-failures" not in checks and row.verdict == Verdict.CANNOT_TELL:
        yield "no-costs", row.result["advice"]["reason"], True


def grounds(plant: Plant, analysis: Analysis) -> list[dict[str, str]]:
    """What all the advice rests on, each with the page on which it can be changed."""

    def ground(text: str, page: str = "", action: Any = "") -> dict[str, str]:
        return {"text": text, "url": reverse(page, args=[plant.slug]) if page else "", "action": action}

    summary, found = analysis.summary, []
    for unknown in summary["unknown_types"]:
        count = unknown["orders"]
        text = ngettext(
            "The type “%(word)s” has no meaning yet, so its %(n)s order makes no event.",
            "The type “%(word)s” has no meaning yet, so its %(n)s orders make no event.",
            count,
        )
        if not unknown["word"]:
            text = ngettext(
                "%(n)s order has no type, and makes no event.",
                "%(n)s orders have no type, and make no event.",
                count,
            )
        words = {"word": unknown["word"], "n": amount(count)}
        found.append(ground(text % words, "history:types", _("Say what the types mean")))
    if summary["unmatched"]:
        text = _("No rule matches %(n)s of the %(all)s orders. Those cost %(cost)s %(currency)s.") % {
            "n": amount(summary["unmatched"]),
            "all": amount(summary["orders"]),
            "cost": amount(summary["unmatched_cost"]),
            "currency": plant.currency,
        }
        found.append(ground(text, "history:unmatched", _("See them")))
    if summary["until"] and summary["orders"]:
        text = _("Observation ends on %(until)s, unless the registry ends an asset’s earlier.") % summary
        found.append(ground(text, "history:reading_settings", _("Change the date")))
    for period in summary.get("periods", ()):
        for side, text in (
            (
                "from",
                _("The files record failures only from about %(from)s, so lives begun earlier enter late."),
            ),
            ("until", _("The files record failures only until about %(until)s, so observation ends then.")),
        ):
            if period[side]:
                found.append(ground(text % period, "history:imports", _("See the imports")))
    for warning in analysis.warnings:
        topic = summary.get("topics", {}).get(warning)
        if topic != "unmatched":  # Said above, with the currency.
            found.append(ground(warning, *_REMEDIES.get(topic, ())))
    if unusable := summary.get("unusable_meters"):
        text = _("Not used, as they are no rising total: the meter readings of %(assets)s.")
        found.append(ground(text % {"assets": some_of(unusable)}, "equipment:meters", _("Open the meters")))
    if excluded := summary["no_event"].get("excluded"):
        text = ngettext("%(n)s order is excluded by hand.", "%(n)s orders are excluded by hand.", excluded)
        found.append(ground(text % {"n": amount(excluded)}, "history:corrections", _("See why")))
    return found

import math
from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.translation import gettext as _

from apps.records.plan import PlanRow
from apps.records.plan_results import bare_option
from apps.records.plan_wording import interval_words
from apps.web.figures import UNKNOWN, figure, percent

register = template.Library()
register.filter("interval", interval_words)


@register.filter
def stated_interval(row: PlanRow) -> str:
    return interval_words(bare_option(row, row.interval, None))


@register.filter
def ends(band: Mapping[str, Any] | None) -> str:
    """The range of a band, if it has one."""
    band = band if band and band["low"] != band["high"] else None
    return _("%(low)s to %(high)s") % {end: figure(band[end], 2) for end in ("low", "high")} if band else ""


@register.filter
def signed(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return UNKNOWN
    return f"{'+' if value > 0 else '−' if value < 0 else ''}{figure(abs(value), 2)}"


@register.filter
def odds(probability: float | None) -> str:
    """Never a certainty."""
    if probability and not 0.005 <= probability < 0.995:
        return _("over 99%") if probability > 0.5 else _("under 1%")
    return percent(probability)


@register.filter
def exact_percent(share: float) -> str:
    return f"{100 * share:.7g}%"


@register.filter
def rounded_down(value: float) -> str:
    """To three digits: an interval that is rounded up would miss its target."""
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return figure(math.floor(value / step + 1e-6) * step)

"""Filters and tags that every template has without `{% load %}`."""

from typing import Any

from django import template
from django.utils.html import format_html, json_script
from django.utils.safestring import SafeString

from apps.web import figures

register = template.Library()
register.filter(figures.figure)
register.filter(figures.amount)
register.filter(figures.percent)


@register.simple_tag
def chart(option: dict[str, Any], label: str, height: int = 320) -> SafeString:
    """Draw an ECharts option; see static/js/charts.js. `label` describes it to a screen reader."""
    return format_html(
        '<div class="chart">{}<div class="chart-canvas" role="img" aria-label="{}" style="height:{}px">'
        "</div></div>",
        json_script(option),
        label,
        height,
    )


@register.inclusion_tag("_sort_header.html", takes_context=True)
def sort_header(context: template.Context, column: str, label: str, number: bool = False) -> dict[str, Any]:
    """A table heading that sorts by `column`. Numbers sort largest first on the first click."""
    query = context["request"].GET.copy()
    direction = {column: "ascending", f"-{column}": "descending"}.get(query.get("sort"))
    descend = direction == "ascending" if direction else number
    query["sort"] = f"-{column}" if descend else column
    query.pop("page", None)
    return {"query": query.urlencode(), "label": label, "direction": direction, "number": number}

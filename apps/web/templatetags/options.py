"""The options of a select, written in Python, which is several times as fast as a template for each."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.forms.utils import flatatt
from django.template import Library
from django.utils.formats import localize
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

register = Library()


@register.simple_tag
def option_tags(options: Iterable[Mapping[str, Any]]) -> SafeString:
    parts = (
        (each["value"], flatatt(each["attrs"]) if each["attrs"] else "", localize(each["label"]))
        for each in options
    )
    return format_html_join("", '\n  <option value="{}"{}>{}</option>\n', parts)

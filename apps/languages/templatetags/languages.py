from django import template
from django.utils.translation import get_language

from apps.languages.models import Calendar
from apps.languages.sentences import translate_message
from apps.languages.stock import translate_stock
from apps.web.reader import shows_jalali

register = template.Library()


@register.simple_tag
def calendar() -> str:
    return Calendar.JALALI if shows_jalali() else Calendar.GREGORIAN


@register.filter
def stock(text: object) -> str:
    """Translate the preset criteria and default scale words in a label. A plant's own words stay."""
    return translate_stock(str(text))


@register.filter
def translated(message: object) -> object:
    """A message or a form's error, which was worded in English."""
    return translate_message(str(message)) if get_language() == "fa" else message

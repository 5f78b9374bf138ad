"""Gives every Django form the product's look and the reader's calendar, with no widget classes of its own."""

from contextlib import suppress
from datetime import date
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _

from apps.web import jalali
from apps.web.reader import current_reader

_NO_SUCH_DATE = _("Enter a date that exists, year first: 1403/12/30, or Gregorian as 2025-03-20.")


class _BoundField(forms.BoundField):
    def __init__(self, form: forms.BaseForm, field: forms.Field, name: str) -> None:
        super().__init__(form, field, name)
        self._reader = current_reader()
        self._is_date = isinstance(field.widget, forms.DateInput)
        self.is_jalali = bool(self._is_date and self._reader and self._reader.jalali)
        if self.is_jalali:
            field.error_messages["invalid"] = _NO_SUCH_DATE

    @property
    def data(self) -> Any:
        """What was typed, with a number's digits in Latin and a Jalali date as the Gregorian one."""
        typed, widget = super().data, self.field.widget
        if not (self._reader and isinstance(typed, str)):
            return typed
        # Whatever the reader's own calendar: a colleague may have sent the address of a filtered list.
        if self._is_date:
            try:
                day = jalali.read_typed(typed)
            except ValueError:  # With hyphens, it could pass for a Gregorian date of the Middle Ages.
                return typed.replace("-", "/")
            return day.isoformat() if day else jalali.latin_digits(typed)
        if isinstance(widget, forms.NumberInput) or widget.attrs.get("inputmode") in ("decimal", "numeric"):
            return jalali.latin_digits(typed)
        return typed

    def value(self) -> Any:
        value = super().value()
        if self.is_jalali and value:
            with suppress(ValueError):
                return jalali.as_typed(value if isinstance(value, date) else date.fromisoformat(value))
        return value

    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        if widget.is_hidden:
            return attrs
        if isinstance(widget, forms.CheckboxInput | forms.RadioSelect):
            look = "form-check-input"
        elif isinstance(widget, forms.Select):
            look = "form-select"
        else:
            look = "form-control"
        if self.is_jalali:  # Browsers have no Jalali date picker.
            attrs |= {"dir": "ltr", "placeholder": "yyyy/mm/dd", "autocomplete": "off"}
        elif isinstance(widget, forms.DateInput):
            widget.input_type = "date"
        elif widget.attrs.get("inputmode") in ("decimal", "numeric"):
            attrs["dir"] = "ltr"
        elif isinstance(widget, forms.TextInput | forms.Textarea):
            attrs["dir"] = "auto"
        classes = [look, widget.attrs.get("class", ""), "is-invalid" if self.errors else ""]
        return {**attrs, "class": " ".join(filter(None, classes))}


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = _BoundField

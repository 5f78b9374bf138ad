"""Gives every Django form the product's look, so that forms need no widget classes of their own."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting


class _BoundField(forms.BoundField):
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
        if isinstance(widget, forms.DateInput):
            widget.input_type = "date"
        elif isinstance(widget, forms.TextInput | forms.Textarea):
            attrs["dir"] = "auto"
        classes = [look, widget.attrs.get("class", ""), "is-invalid" if self.errors else ""]
        return {**attrs, "class": " ".join(filter(None, classes))}


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = _BoundField

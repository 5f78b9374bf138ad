from django import forms
from django.forms.renderers import DjangoTemplates

from apps.web.forms import Renderer


def test_a_select_is_written_exactly_as_django_writes_it():
    widget = forms.SelectMultiple(choices=[("", "Any"), ('"a', "<b>"), ("R&D", [(1000, 2.5), (2, "Two")])])
    ours, djangos = (widget.render("x", ['"a', 2], renderer=each) for each in (Renderer(), DjangoTemplates()))
    assert ours == djangos and "&lt;b&gt;" in ours

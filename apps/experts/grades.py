"""Grades in words. A grade runs from 1 to 9; a negative one prefers the second of the pair."""

from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.web.figures import figure

GRADES = (*range(9, 0, -1), *range(-2, -10, -1))
STRENGTHS = {
    2: _("a shade more"),
    3: _("slightly more"),
    4: _("somewhat more"),
    5: _("more"),
    6: _("clearly more"),
    7: _("much more"),
    8: _("very much more"),
    9: _("absolutely more"),
}


def grade_words(names: tuple[Any, Any], grade: int) -> str:
    """Which of the two matters more, and by how much."""
    if abs(grade) == 1:
        return gettext("Both equally (1)")
    return f"{names[grade < 0]}: {STRENGTHS[abs(grade)]} ({abs(grade)})"


def triangle_words(values: list[float]) -> str:
    return ", ".join(figure(value) for value in values)


class _Select(forms.Select):
    template_name = "experts/_select.html"


class GradeField(forms.ChoiceField):
    """One comparison, as a list to choose from. Its value is the grade as text, or blank."""

    widget = _Select

    def __init__(self, *, names: tuple[Any, Any], **options: Any) -> None:
        choices = [(str(grade), grade_words(names, grade)) for grade in GRADES]
        super().__init__(choices=[("", gettext("Not answered")), *choices], required=False, **options)

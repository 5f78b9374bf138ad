"""Forms for computations: from what was typed to a kind's input, and from its problems back to the fields.

The computation judges every value. Text that is no number goes to it as text, to be refused by name.
"""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from apps.kinds import KINDS, InvalidInput, Problem

Typed = Mapping[str, str]

# A comma inside a number may be a thousands mark or a decimal one, so only ", " separates.
_SEPARATORS = re.compile(r",?\s+|;|,$")


def as_text(value: Any) -> str:
    """A number as one would type it; nothing for an unknown one."""
    return "" if value is None else f"{float(value):.15g}"


def as_number(text: str) -> float | str | None:
    try:
        return float(text) if text else None
    except ValueError:
        return text


def number_field(label: Any, help_text: Any = "") -> forms.CharField:
    # Not type="number": a browser sends that as empty when it holds a typing slip.
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=40, widget=widget)


def add_errors(form: forms.BaseForm, error: ValidationError) -> None:
    """Show a service's refusal at the form's fields, one message each, or else above the form."""
    found = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    for name, messages in found.items():
        if not form.has_error(name):
            form.add_error(name if name in form.fields else None, messages[0])


class Reader:
    """Remembers which field each part of an input came from."""

    def __init__(self, typed: Typed) -> None:
        self.typed = typed
        self.fields: dict[tuple[str | int, ...], str] = {}
        self.subjects: dict[tuple[str | int, ...], str] = {}  # What a message calls a part, if not "This".
        self.errors: dict[str, str] = {}
        self._lists: set[str] = set()

    def number(self, field: str, *path: str | int, required: bool = False) -> float | str | None:
        """The field's value, for the input's `path`; by default that is the field's name."""
        self.fields[path or (field,)] = field
        value = as_number(self.typed.get(field, ""))
        if value is None and required:
            self.errors[field] = _("This field is required.")
        return value

    def numbers(self, field: str, *path: str | int) -> list[float | str | None]:
        """A field that holds several numbers, with spaces between them."""
        self.fields[path or (field,)] = field
        self._lists.add(field)
        return [as_number(word) for word in _SEPARATORS.split(self.typed.get(field, "")) if word]

    def check(self, kind: str, data: dict[str, Any]) -> dict[str, Any]:
        """The input without its blank keys, or a ValidationError by field."""
        data = {key: value for key, value in data.items() if value is not None}
        try:
            KINDS[kind].validate(data)
        except InvalidInput as error:
            for problem in error.problems:
                self._blame(problem)
        if self.errors:
            raise ValidationError(self.errors)
        return data

    def _blame(self, problem: Problem) -> None:
        path = problem.path
        while path and path not in self.fields:
            path = path[:-1]
        field, subject = self.fields.get(path, NON_FIELD_ERRORS), self.subjects.get(path, _("This"))
        if field in self._lists and isinstance(position := problem.path[-1], int):
            subject = _("Value %(position)s") % {"position": position + 1}
        elif field == NON_FIELD_ERRORS or path == ("life",):
            subject = f"{' '.join(map(str, problem.path)).capitalize()}:"
        message = f"{subject} {problem.message}."
        if "must be a number" in problem.message:
            message += " " + _("Use a point for decimals, and no thousands marks.")
        self.errors.setdefault(field, message)

"""The template engine. It draws HTML for the reader, also when the view has worked in English."""

from typing import Any

from django.http import HttpRequest
from django.template.backends.django import DjangoTemplates, Template

from apps.web.reader import current_reader, for_display


class _Page(Template):
    def render(self, context: Any = None, request: HttpRequest | None = None) -> Any:
        with for_display():
            return super().render(context, request)


class Templates(DjangoTemplates):
    def get_template(self, template_name: str) -> Any:
        found: Any = super().get_template(template_name)
        is_page = current_reader() and template_name.endswith(".html")  # An e-mail has another reader.
        return _Page(found.template, self) if is_page else found

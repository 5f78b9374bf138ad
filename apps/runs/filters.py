import django_filters
from django.utils.translation import gettext_lazy as _

from apps.runs import jobs
from apps.runs.models import Run


def _kinds() -> list[tuple[str, str]]:
    return [(name, jobs.label_of(name)) for name in jobs.names()]


class RunFilter(django_filters.FilterSet):
    """Shared by the page and the API."""

    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=_kinds, empty_label=_("Any"))
    state = django_filters.ChoiceFilter(label=_("State"), choices=Run.State.choices, empty_label=_("Any"))

    class Meta:
        model = Run
        fields = ["kind", "state"]

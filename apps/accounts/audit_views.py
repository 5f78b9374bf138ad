"""The audit trail's page."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import AuditEntry, Plant, Role
from apps.web.lists import paginate


class _Filters(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200)
    who = forms.ChoiceField(label=_("Who"), required=False)
    action = forms.ChoiceField(label=_("What"), required=False)
    since = forms.DateField(label=_("From"), required=False)
    until = forms.DateField(label=_("To"), required=False)

    def __init__(self, data: Any, *, entries: QuerySet[AuditEntry]) -> None:
        super().__init__(data)
        self.entries = entries
        for name, column, shown in (("who", "user__username", str), ("action", "action", capfirst)):
            values = sorted(filter(None, entries.values_list(column, flat=True).distinct()))
            self.fields[name].choices = [("", _("All")), *((value, shown(value)) for value in values)]  # type: ignore[attr-defined]

    def matching(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return self.entries.none()
        lookups = {
            "who": "user__username",
            "action": "action",
            "since": "created_at__date__gte",
            "until": "created_at__date__lte",
        }
        given = self.cleaned_data
        rows = self.entries.filter(**{lookup: given[name] for name, lookup in lookups.items() if given[name]})
        words = given["q"]
        return rows.filter(Q(subject__icontains=words) | Q(changes__icontains=words)) if words else rows


@plant_view(read=Role.ADMINISTRATOR)
def trail(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = _Filters(request.GET, entries=AuditEntry.objects.filter(plant=plant))
    page = paginate(request, form.matching().select_related("user").order_by("-pk"))
    return render(request, "accounts/audit.html", {"form": form, "page": page})

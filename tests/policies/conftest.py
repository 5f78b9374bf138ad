from datetime import date

import pytest
from django.urls import reverse

from apps.equipment.models import Component, PMTask
from apps.policies.models import PolicyStudy
from tests.runs.inline import drain

QUICK = {"events": "200", "replications": "3", "intervals": "400 500", "skip_windows": "0 250"}
TYPED = {
    "name": "Seal",
    "weibull_shape": "3.5",
    "weibull_scale": "1000",
    "cost_failure": "5000",
    "cost_preventive": "1000",
}


@pytest.fixture
def component(plant):
    seal = Component.objects.create(
        plant=plant, key="seal", name="Seal", cost_failure=5000, cost_preventive=500
    )
    PMTask.objects.create(
        plant=plant, component=seal, interval=730, basis="calendar", effective_from=date(2020, 1, 1)
    )
    return seal


class Pages:
    """An engineer at the policy pages."""

    def __init__(self, client, plant):
        self.client, self.plant = client, plant

    def url(self, name, *args):
        return reverse(f"policies:{name}", args=[self.plant.slug, *args])

    def get(self, name, *args, **query):
        return self.client.get(self.url(name, *args), query)

    def send(self, name, *args, changes, **query):
        """Send a page's form as it was offered, with these changes."""
        offered = {
            field.name: field.value() or "" for field in self.get(name, *args, **query).context["form"]
        }
        return self.client.post(self.url(name, *args), offered | changes, query_params=query)

    def study(self, changes, **query):
        """The finished study and its page."""
        sent = self.send("new", changes=QUICK | changes, **query)
        assert sent.status_code == 302, sent.context["form"].errors
        drain()
        return PolicyStudy.objects.latest("pk"), self.client.get(sent.url)


@pytest.fixture
def pages(sign_in, engineer, plant):
    return Pages(sign_in(engineer), plant)

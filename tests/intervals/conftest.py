import html
import re
from datetime import date

import pytest
from django.urls import reverse

from apps.equipment.models import Component, PMTask
from apps.history.analysis.models import Analysis, Assessment
from apps.intervals.models import Study
from apps.kinds.fit import assess
from apps.runs.states import product_version
from tests.runs.inline import drain

# Simulated lives that wear out clearly.
WORN = [310, 420, 480, 530, 570, 610, 650, 690, 740, 800, 870, 980]
TYPED = {
    "name": "Seal",
    "weibull_shape": "2.5",
    "weibull_scale": "1000",
    "cost_failure": "5000",
    "cost_preventive": "1000",
    "weight_reliability": "1",
    "weight_cost": "3",
}


def text_of(response):
    page = re.sub(r"<script.*?</script>", "", response.content.decode(), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def decision_of(response):
    return html.unescape(re.search(r'class="decision">(.*?)</p>', response.content.decode())[1])


def fit_component(component, ages=WORN, clock="days"):
    """Make these failures the component's only assessment on that clock, as an analysis would."""
    plant = component.plant
    plant.refresh_from_db()
    analysis, _ = Analysis.objects.update_or_create(
        plant=plant, current=True, defaults={"revision": plant.revision, "version": product_version()}
    )
    costs = {name: getattr(component, name) for name in ("cost_failure", "cost_preventive")}
    result = assess(ages=ages, failed=None, unit=clock, **costs)
    counts = {name: result[name] for name in ("failures", "suspensions")}
    Assessment.objects.update_or_create(
        plant=plant,
        analysis=analysis,
        component=component,
        clock=clock,
        defaults={"verdict": result["advice"]["verdict"], "result": result, **counts},
    )
    return result


@pytest.fixture
def component(plant):
    component = Component.objects.create(
        plant=plant,
        key="seal",
        name="Seal",
        cost_failure=5000,
        cost_preventive=500,
        stoppage_failure_hours=48,
        stoppage_preventive_hours=6,
    )
    PMTask.objects.create(plant=plant, component=component, interval=365, effective_from=date(2020, 1, 1))
    return component


class Pages:
    """An engineer at the study pages."""

    def __init__(self, client, plant):
        self.client, self.plant = client, plant

    def url(self, name, *args):
        return reverse(f"intervals:{name}", args=[self.plant.slug, *args])

    def get(self, name, *args, **query):
        return self.client.get(self.url(name, *args), query)

    def submit(self, changes, url=None, **query):
        """Send the form as it was offered, with these changes."""
        url = url or self.url("new")
        form = self.client.get(url, query).context["form"]
        offered = {field.name: field.value() or "" for field in form}
        return self.client.post(url, offered | changes, query_params=query)

    def run(self, changes, url=None, **query):
        """The finished study and its page."""
        response = self.submit(changes, url, **query)
        assert response.status_code == 302, response.context["form"].errors
        drain()
        return Study.objects.latest("pk"), self.client.get(response.url)


@pytest.fixture
def pages(sign_in, engineer, plant):
    return Pages(sign_in(engineer), plant)

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.equipment.checks import today
from apps.kinds import KINDS
from apps.schedules import services
from apps.schedules.models import System
from tests.methods.schedule.systems import EXAMPLE, TINY
from tests.runs.inline import drain

QUICK = {"search": "default", "effort": "0.2", "seed": "1"}


class Pages:
    """A member at the schedule pages."""

    def __init__(self, client, plant):
        self.client, self.plant = client, plant

    def url(self, name, *rows):
        return reverse(f"schedules:{name}", args=[self.plant.slug, *(row.pk for row in rows)])

    def get(self, name, *rows, **query):
        return self.client.get(self.url(name, *rows), query)

    def post(self, name, *rows, **data):
        return self.client.post(self.url(name, *rows), data, follow=True)

    def submit(self, name, /, *rows, query=None, **changes):
        """Send the page's form as it was offered, with these changes."""
        form = self.get(name, *rows, **(query or {})).context["form"]
        offered = {field.name: field.value() for field in form if field.value() is not None}
        return self.client.post(self.url(name, *rows), offered | changes, query_params=query, follow=True)

    def upload(self, system, text, **options):
        content = text if isinstance(text, bytes) else text.encode()
        return self.post("import", system, file=SimpleUploadedFile("parts.csv", content), **options)

    def finish(self, response):
        """The run that a request has led to, done, and its page."""
        run = response.context["run"]
        drain()
        run.refresh_from_db()
        return run, self.get("run", run)

    def search(self, system, **options):
        return self.finish(self.post("system", system, **QUICK | options))


@pytest.fixture
def pages(sign_in, engineer, plant):
    return Pages(sign_in(engineer), plant)


@pytest.fixture
def build(plant, engineer):
    def system(inputs=EXAMPLE, unit="hours", **changes):
        row = System(plant=plant, name="Line", unit=unit, starts_on=today(plant))
        return services.define_system(row, user=engineer, given=KINDS["schedule"].validate(inputs | changes))

    return system


@pytest.fixture
def tiny(build):
    """Three components by three periods, whose optimum is 021, 013, 032."""
    return build(TINY["tight_resources"]["inputs"])

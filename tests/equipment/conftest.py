import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.equipment import services
from apps.equipment.models import RegistryImport
from tests.runs.inline import drain


@pytest.fixture
def url(plant):
    return lambda name, *args: reverse(f"equipment:{name}", args=[plant.slug, *args])


@pytest.fixture
def browser(engineer, sign_in):
    return sign_in(engineer)


@pytest.fixture
def add_asset(plant):
    return lambda number, **values: services.save_asset(plant=plant, user=None, number=number, **values)


@pytest.fixture
def add_component(plant):
    return lambda name, **values: services.save_component(plant=plant, user=None, name=name, **values)


@pytest.fixture
def revision(plant):
    return lambda: type(plant).objects.get(pk=plant.pk).revision


@pytest.fixture
def queries():
    def count(client, address):
        with CaptureQueriesContext(connection) as captured:
            assert client.get(address).status_code == 200
        return len(captured)

    return count


class Uploader:
    """Walks the import pages as a browser does."""

    def __init__(self, browser, url):
        self.browser, self.url = browser, url

    def upload(self, kind, content):
        file = SimpleUploadedFile("list.csv", content.encode() if isinstance(content, str) else content)
        self.page = self.browser.post(self.url(f"import_{kind}"), {"file": file}, follow=True)
        return self.page

    def send(self, **changes):
        shown = {field.name: field.value() for field in self.page.context["form"]}
        self.page = self.browser.post(self.page.request["PATH_INFO"], shown | changes, follow=True)
        return self.page

    def confirm(self):
        self.send(confirm="")
        drain()
        self.page = self.browser.get(self.page.request["PATH_INFO"])
        return self.latest.run.result

    @property
    def latest(self):
        return RegistryImport.objects.latest("pk")

    def run(self, kind, content):
        self.upload(kind, content)
        return self.confirm()


@pytest.fixture
def uploader(browser, url):
    return Uploader(browser, url)

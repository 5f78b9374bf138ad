import pytest

from apps.accounts.models import Plant, User
from tests.runs.inline import drain


@pytest.fixture
def owner(db):
    return User.objects.create_superuser("first")


@pytest.fixture
def demo(owner, sign_in):
    sign_in(owner).post("/demo/")
    drain()
    return Plant.objects.get(simulated=True)

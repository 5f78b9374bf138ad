import pytest

from tests.accounts.support import PASSWORD


@pytest.fixture
def person(engineer):
    """An engineer with a password and an address."""
    engineer.set_password(PASSWORD)
    engineer.email = "engineer@plant.example"
    engineer.save()
    return engineer

import pytest

from tests.overhauls.support import create


@pytest.fixture
def scenario(plant):
    return create(plant)


@pytest.fixture
def session(sign_in, engineer):
    return sign_in(engineer)

import pytest

from tests.changes.support import propose, reviewed_seal


@pytest.fixture
def seal(plant, engineer):
    return reviewed_seal(plant, engineer)


@pytest.fixture
def change(seal, engineer):
    return propose(seal, engineer)

import pytest

from tests.history.analysis.support import FLEET
from tests.history.intake.support import load


@pytest.fixture
def fleet(plant):
    """The import of FLEET, analysed."""
    return load(plant, FLEET)


@pytest.fixture
def browser(sign_in, engineer):
    return sign_in(engineer)

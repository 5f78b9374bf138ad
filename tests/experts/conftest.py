import pytest

from tests.experts.support import make_panel


@pytest.fixture
def panel(plant, engineer):
    """The planner has answered; the fitter has not."""
    return make_panel(plant, engineer, {"Planner": [6, 7, 1], "Fitter": []})


@pytest.fixture
def planner(panel):
    return panel.experts.get(invitation__name="Planner")


@pytest.fixture
def fitter(panel):
    return panel.experts.get(invitation__name="Fitter")


@pytest.fixture
def session(sign_in, engineer):
    return sign_in(engineer)

import pytest

from apps.fmea.example import example_document
from apps.fmea.services.worksheets import create_worksheet
from tests.fmea.support import numeric


@pytest.fixture
def paper(plant, engineer):
    return create_worksheet(plant=plant, user=engineer, document=example_document())


@pytest.fixture
def sheet(plant, engineer):
    return create_worksheet(plant=plant, user=engineer, document=numeric((8, 5, 4), (10, 1, 1), (3, 3, 3)))


@pytest.fixture
def session(sign_in, engineer):
    return sign_in(engineer)

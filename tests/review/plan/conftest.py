import pytest

from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from tests.cli.test_analyze_plan import pumps
from tests.methods.review.plants import order_lines
from tests.review.plan.support import PLAN, settle, upload
from tests.runs.inline import drain


@pytest.fixture
def history(plant, engineer):
    content = "\n".join(order_lines(pumps())).encode()
    import_file(
        plant=plant,
        user=engineer,
        name="orders.csv",
        content=content,
        mapping=ImportMapping(create_assets=True),
    )
    drain()
    return plant


@pytest.fixture
def reviewed(history, engineer, api):
    assert api(engineer).post("/api/v1/plans/", {"file": upload(PLAN)}, format="multipart").status_code == 201
    return settle(history)

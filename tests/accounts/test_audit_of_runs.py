import pytest

from apps.accounts.models import AuditEntry
from apps.kinds import KINDS
from apps.runs.services import start_run


@pytest.mark.parametrize(("step", "action"), [("cancel", "cancelled run"), ("stop", "stopped run")])
def test_the_trail_names_who_ended_a_run(plant, engineer, sign_in, api, step, action):
    for client, start in ((sign_in(engineer), "/p/north"), (api(engineer), "/api/v1")):
        run = start_run(plant=plant, user=None, kind="schedule", input=KINDS["schedule"].example())
        client.post(f"{start}/runs/{run.pk}/{step}/")
    assert AuditEntry.objects.filter(action=action, user=engineer).count() == 2

"""A plugin: any test fails whose client changes a plant through a route that leaves no audit entry.

So each app's own tests, which know what its routes accept, also check the audit trail.
"""

import pytest


@pytest.fixture(autouse=True)
def _every_change_is_audited(monkeypatch):
    from django.test.client import ClientHandler

    from tests.accounts.writes import tables_written, unaudited

    handle, missed = ClientHandler.__call__, []

    def watched(self, environ):
        with tables_written() as tables:
            response = handle(self, environ)
        # A refusal may have written and then rolled back. Pages that refuse a form answer 200.
        refused = response.status_code >= 400 or b"notice-error" in getattr(response, "content", b"")
        if not refused and unaudited(tables):
            missed.append(f"{environ['REQUEST_METHOD']} {environ['PATH_INFO']}: {sorted(unaudited(tables))}")
        return response

    monkeypatch.setattr(ClientHandler, "__call__", watched)
    yield
    assert not missed, "written with no entry in the audit trail"

"""Generated requests find no server error, and no departure from the API's own schema.

MAINTSITE_TEST_FUZZ=200 gives the long form: that many cases for each operation, every boundary value, and
sequences of operations. MAINTSITE_TEST_FUZZ_SEED gives other cases, and MAINTSITE_TEST_FUZZ_ONLY keeps to
what a pattern matches, such as "POST .*orders" or "sequences".
"""

import os
import re
import socket

import pytest
from django.core.signals import got_request_exception, request_finished, request_started
from django.db import close_old_connections, connection
from rest_framework.test import APIClient

from apps.accounts.tokens import create_token
from tests.web.fuzzing import Fuzzer
from tests.web.whole_tour import whole_tour

LONG = int(os.environ.get("MAINTSITE_TEST_FUZZ", 0))
SEED = int(os.environ.get("MAINTSITE_TEST_FUZZ_SEED", 1))
ONLY = re.compile(os.environ.get("MAINTSITE_TEST_FUZZ_ONLY", ""))
PHASES = ["examples", "coverage", "fuzzing"] if LONG else ["fuzzing"]


@pytest.fixture
def offline(db, monkeypatch):
    """No generated address can be reached or looked up. The database's connection is open already."""
    tried = []

    def refuse(*arguments, **options):
        tried.append(arguments)
        raise OSError("This test allows no network.")

    for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr", "getnameinfo"):
        monkeypatch.setattr(socket, name, refuse)
    for name in ("connect", "connect_ex", "sendto"):
        monkeypatch.setattr(socket.socket, name, refuse)
    yield
    assert tried == []


@pytest.fixture
def shared_connection(db):
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    connection.inc_thread_sharing()
    yield
    connection.dec_thread_sharing()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_generated_requests_are_answered_as_the_schema_says(engineer, offline, shared_connection, settings):
    settings.EMAIL_HOST, settings.REQUESTS_PER_MINUTE = "", 0
    token = create_token(member=engineer.memberships.get(), name="test", read_only=False)
    client = APIClient(HTTP_AUTHORIZATION=f"Bearer {token}")
    fuzzer, tried = Fuzzer(token=token, seed=SEED, examples=LONG or 5), set()
    got_request_exception.connect(fuzzer.note_crash)

    def call(method, route, data=None, *, pk=None, status=200, **options):
        """Each operation is tried at the moment when the tour has made the rows that it needs."""
        path = f"/api/v1/{route}/"
        label = f"{method.upper()} {path}"
        # With no mail server, sending never succeeds.
        if label not in tried and ONLY.search(label) and (status < 400 or route.endswith("/send")):
            tried.add(label)
            fuzzer.operation(method, path, pk=pk, sound=data, phases=PHASES)
            print(label, dict(fuzzer.statuses[label]), flush=True)
        response = getattr(client, method)(path.format(id=pk), data, **options)
        request_started.disconnect(close_old_connections)  # The client has connected it again.
        assert response.status_code == status, response.text
        return response.json() if response.get("Content-Type", "").endswith("json") else response.content

    whole_tour(call, engineer)
    if LONG and ONLY.search("sequences"):
        fuzzer.sequences()

    print(sum(statuses.total() for statuses in fuzzer.statuses.values()), "requests")
    assert not fuzzer.faults
    paths = fuzzer.document["paths"]
    for label in filter(
        ONLY.search, (f"{method.upper()} {path}" for path in paths for method in paths[path])
    ):
        assert fuzzer.statuses[label].keys() - {401, 404, 405, 429}, f"{label} met no row"

import socket
import threading
import time

import pytest
from django.utils import timezone

from apps.accounts.models import User
from apps.integrations import courier, sending
from apps.integrations.models import EVENTS, Delivery, Webhook
from apps.kinds import KINDS
from apps.runs.models import Notice
from apps.runs.services import cancel_run, start_run
from tests.integrations.receiver import receiving
from tests.runs.inline import drain

LIST = "/p/north/settings/webhooks/"


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


@pytest.fixture
def webhook(plant, receiver):
    return Webhook.objects.create(plant=plant, url=receiver.url, events=list(EVENTS), private_allowed=True)


def run(plant):
    return start_run(plant=plant, user=None, kind="weights", input=KINDS["weights"].example())


def round_of(webhook):
    courier.sort_outbox()
    courier.deliver(webhook.pk)


def time_passes():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())


def test_each_finished_run_of_the_plant_is_announced_once_and_signed(plant, other_plant, webhook, receiver):
    done, cancelled, _theirs = run(plant), run(plant), run(other_plant)
    cancel_run(cancelled)
    drain()
    round_of(webhook)
    round_of(webhook)
    assert [(each["type"], each["data"]) for each in receiver.verified(webhook.secret)] == [
        ("run.finished", {"plant": "north", "id": cancelled.pk, "kind": "weights", "state": "cancelled"}),
        ("run.finished", {"plant": "north", "id": done.pk, "kind": "weights", "state": "done"}),
    ]
    assert receiver.received[0][0] == "/hook?key=1"
    assert not Notice.objects.exists()


def test_only_the_chosen_events_are_sent(plant, webhook, receiver):
    Webhook.objects.update(events=["change.approved"])
    cancel_run(run(plant))
    round_of(webhook)
    assert receiver.received == []


@pytest.mark.parametrize("status", [500, 302])
def test_a_receiver_that_fails_for_days_loses_no_event(plant, webhook, receiver, status):
    receiver.status = status
    cancel_run(run(plant))
    for _attempt in range(12):
        time_passes()
        round_of(webhook)
    round_of(webhook)  # The next attempt is not due yet.
    assert len(receiver.received) == 12
    receiver.status = 200
    time_passes()
    round_of(webhook)
    delivery = Delivery.objects.get()
    assert (delivery.due_at, delivery.attempts, delivery.log[-1]["outcome"]) == (None, 13, "Status 200")
    assert {(path, headers["webhook-id"]) for path, headers, _body in receiver.received} == {
        ("/hook?key=1", delivery.message_id)
    }


def test_a_receiver_that_is_down_is_logged_and_gets_its_events_later(
    sign_in, administrator, webhook, receiver
):
    session = sign_in(administrator)
    with socket.socket() as ours:  # Bound, and not listening.
        ours.bind(("127.0.0.1", 0))
        Webhook.objects.update(url=f"http://127.0.0.1:{ours.getsockname()[1]}/")
        session.post(webhook.get_absolute_url(), {"action": "test"})
        assert 'hx-select="#deliveries"' in session.get(webhook.get_absolute_url()).text
        round_of(webhook)
    log = session.get(webhook.get_absolute_url()).text
    assert "Connection refused" in log and 'hx-select="#deliveries"' not in log
    Webhook.objects.update(url=receiver.url)
    session.post(webhook.get_absolute_url(), {"action": "resume"})
    round_of(webhook)
    assert [each["type"] for each in receiver.verified(webhook.secret)] == ["webhook.test"]
    assert "Delivered" in session.get(webhook.get_absolute_url()).text


def test_an_answer_that_never_ends_is_given_up(monkeypatch, webhook):
    def drip(server):
        with server.accept()[0] as line, pytest.raises(OSError):
            while True:
                line.send(b"H")
                time.sleep(0.02)

    monkeypatch.setattr(sending, "PATIENCE_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as server:
        Webhook.objects.update(url=f"http://127.0.0.1:{server.getsockname()[1]}/")
        thread = threading.Thread(target=drip, args=[server], daemon=True)
        thread.start()
        courier.queue(webhook, "webhook.test", {})
        round_of(webhook)
        thread.join()
    delivery = Delivery.objects.get()
    assert (delivery.delivered_at, len(delivery.log)) == (None, 1)


def test_gone_pauses_the_webhook_and_keeps_its_events(plant, webhook, receiver):
    receiver.status = 410
    for _event in range(2):
        cancel_run(run(plant))
        time_passes()
        round_of(webhook)
    assert (len(receiver.received), Delivery.objects.filter(delivered_at=None).count()) == (1, 2)


def test_the_address_is_checked_again_at_each_sending(webhook, receiver):
    Webhook.objects.update(private_allowed=False)
    courier.queue(webhook, "webhook.test", {})
    round_of(webhook)
    assert receiver.received == []
    assert "private address" in Delivery.objects.get().log[0]["outcome"]


def test_only_the_installations_administrator_allows_a_private_host(
    sign_in, administrator, engineer, receiver
):
    typed, session = {"url": receiver.url, "events": ["run.finished"]}, sign_in(administrator)
    allowed = typed | {"private_allowed": "on"}
    assert sign_in(engineer).get(LIST).status_code == 403
    assert list(session.post(LIST, typed).context["form"].errors) == ["url"]
    assert list(session.post(LIST, allowed).context["form"].errors) == ["private_allowed"]
    User.objects.filter(pk=administrator.pk).update(is_superuser=True)
    page = session.post(LIST, allowed).url
    User.objects.filter(pk=administrator.pk).update(is_superuser=False)
    assert session.post(page, allowed | {"events": list(EVENTS)}).status_code == 302
    moved = session.post(page, allowed | {"url": f"{receiver.url}2"})
    assert list(moved.context["form"].errors) == ["private_allowed"]

from types import SimpleNamespace

import pytest
from django.test import Client

from apps.accounts import rates
from apps.accounts.tokens import create_token
from apps.experts.presets import PRESETS
from apps.experts.services import invite_expert, save_panel

PLANT = "/api/v1/plant/"


@pytest.fixture(autouse=True)
def clock(settings, monkeypatch, db):
    """30 requests a minute, and so 3 for strangers. Time stands still."""
    settings.REQUESTS_PER_MINUTE = 30
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(rates, "time", clock)
    return clock


def token(user):
    return {"Authorization": f"Bearer {create_token(member=user.memberships.get(), name='test')}"}


def statuses(client, address, count, **options):
    return [client.get(address, **options).status_code for _ in range(count)]


def test_a_token_past_its_rate_is_told_how_long_to_wait(client, viewer, engineer, clock):
    ours = token(viewer)
    assert statuses(client, PLANT, 31, headers=ours) == [200] * 30 + [429]
    refused = client.get(PLANT, headers={"Authorization": ours["Authorization"].replace("Bearer", "token ")})
    assert refused["Content-Type"] == "application/problem+json"
    assert (refused.json()["status"], refused["Retry-After"]) == (429, "2")
    assert client.get(PLANT, headers=token(engineer)).status_code == 200
    clock.now += 2
    assert statuses(client, PLANT, 2, headers=ours) == [200, 429]


def test_made_up_tokens_share_one_allowance_and_spare_a_real_one(client, viewer, django_assert_num_queries):
    ours = token(viewer)
    client.get(PLANT, headers=ours)
    made_up = [client.get(PLANT, headers={"Authorization": f"Bearer {n}"}).status_code for n in range(3)]
    assert made_up == [401, 401, 429]
    with django_assert_num_queries(0):
        assert client.get(PLANT).status_code == 429
    assert client.get(PLANT, headers=ours).status_code == 200
    assert client.get(PLANT, REMOTE_ADDR="192.0.2.1").status_code == 401


def test_an_invitation_link_has_its_own_rate(client, plant):
    panel = save_panel(plant=plant, user=None, name="Pumps", criteria=PRESETS["interval"])
    link = f"/answer/{invite_expert(panel, user=None, name='Planner').invitation.secret}"
    client.get(link)
    assert [client.get(f"/answer/{number}").status_code for number in range(3)] == [404, 404, 429]
    assert statuses(client, link, 30) == [200] * 29 + [429]


@pytest.mark.parametrize("address", ["/rate/x", "/reset/", "/reset/MQ/x-y/", "/sso/"])
def test_the_other_open_pages_are_limited(client, address):
    assert 429 not in statuses(client, address, 3)
    refused = client.get(address)
    assert (refused.status_code, refused["Retry-After"]) == (429, "20")
    assert "Try again in a minute" in refused.text


def test_members_pages_and_health_checks_are_not_limited_and_nothing_is_at_zero(sign_in, viewer, settings):
    session = sign_in(viewer)
    assert {*statuses(session, "/plants/", 4), *statuses(session, "/health/", 4)} == {200}
    settings.REQUESTS_PER_MINUTE = 0
    assert statuses(Client(), PLANT, 4) == [401] * 4


def test_memory_is_bounded_by_forgetting_the_longest_silent(monkeypatch):
    monkeypatch.setattr(rates, "_MOST_CALLERS", 2)
    allowance = rates.Allowance(5)
    for caller in "abac":
        allowance.take(caller)
    assert [caller in allowance for caller in "abc"] == [True, False, True]

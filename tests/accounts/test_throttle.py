from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F
from django.test import Client, RequestFactory

from apps.accounts import attempts
from apps.accounts.models import Tally
from apps.accounts.passwords import reset_path
from apps.accounts.rates import client_address
from tests.accounts.support import PASSWORD, who


@pytest.fixture(autouse=True)
def _low_limits(monkeypatch):
    for name, most in (("AT_ONE_PLACE", 2), ("FOR_A_USERNAME", 4), ("FROM_AN_ADDRESS", 5)):
        monkeypatch.setattr(attempts, name, most)


def attempt(password="wrong", *, name="engineer", place=1, browser=None):
    data = {"username": name, "password": password}
    return (browser or Client()).post("/sign-in/", data, REMOTE_ADDR=f"192.0.2.{place}")


def use_up_the_username():
    assert [attempt(place=place).status_code for place in range(10, 15)] == [200] * 4 + [429]


@pytest.mark.parametrize("name", ["engineer", "nobody"])
def test_wrong_passwords_stop_even_the_right_one_whether_or_not_the_account_exists(person, name):
    assert [attempt(name=name).status_code for _ in range(3)] == [200, 200, 429]
    refused = attempt(PASSWORD, name=name)
    assert refused.status_code == 429
    assert 800 < int(refused["Retry-After"]) <= 900
    assert "Try again in 15 minutes" in refused.text
    assert who(refused.client) == ""
    assert name not in str(list(Tally.objects.values()))


def test_the_wait_ends_and_refused_attempts_do_not_prolong_it(person):
    attempt(), attempt()
    Tally.objects.update(ends_at=F("ends_at") - timedelta(minutes=14))
    assert int(attempt()["Retry-After"]) <= 60
    Tally.objects.update(ends_at=F("ends_at") - timedelta(minutes=1))
    assert attempt(PASSWORD).status_code == 302


def test_right_passwords_count_nothing(person):
    assert {attempt(PASSWORD).status_code for _ in range(6)} == {302}


def test_one_address_cannot_shut_the_owner_out_elsewhere(person):
    for _ in range(6):
        attempt()
    assert attempt(PASSWORD, place=2).status_code == 302


def test_other_spellings_of_a_name_share_its_attempts(person):
    names = (" engineer", "\N{FULLWIDTH LATIN SMALL LETTER E}ngineer", "engineer")
    assert [attempt(name=name).status_code for name in names] == [200, 200, 429]


def test_one_address_cannot_try_name_after_name(person):
    assert [attempt(name=f"name-{number}").status_code for number in range(6)] == [200] * 5 + [429]


def test_a_known_browser_still_gets_in_and_has_its_own_limit(person, client):
    attempt(PASSWORD, browser=client)
    use_up_the_username()
    assert attempt(PASSWORD, place=2).status_code == 429
    assert attempt(PASSWORD, browser=client).status_code == 302
    assert [attempt(browser=client).status_code for _ in range(3)] == [200, 200, 429]


def test_a_browser_is_known_for_its_own_user_only(person, viewer, client):
    viewer.set_password(PASSWORD)
    viewer.save()
    cookies = attempt(PASSWORD, name="viewer").cookies
    [theirs] = (cookie.value for name, cookie in cookies.items() if name.startswith("known_"))
    [ours] = (name for name in attempt(PASSWORD).cookies if name.startswith("known_"))
    use_up_the_username()
    client.cookies[ours] = theirs
    assert attempt(PASSWORD, browser=client).status_code == 429


def test_a_reset_link_leads_past_the_limit(person, client):
    use_up_the_username()
    new = dict.fromkeys(("new_password1", "new_password2"), "valve-seat-41")
    client.post(client.get(reset_path(person)).url, new)
    assert who(client) == "engineer"
    client.post("/sign-out/")
    assert attempt("valve-seat-41", browser=client).status_code == 302


def test_an_open_session_cannot_be_used_to_guess_its_password(person, sign_in):
    session = sign_in(person)
    assert session.post("/password/", {"old_password": "wrong"}).status_code == 200
    assert session.post("/password/email/", {"password": "wrong"}).status_code == 200
    assert session.post("/password/email/", {"password": PASSWORD}).status_code == 429


@pytest.mark.parametrize(
    ("remote", "https", "secure", "expected"),
    [
        ("192.0.2.1", False, False, "192.0.2.1"),
        ("192.0.2.1", True, True, "192.0.2.1"),
        ("192.0.2.1", True, False, ""),  # A proxy that is not believed.
        ("127.0.0.1", False, False, ""),
        ("::ffff:192.0.2.1", False, False, "192.0.2.1"),
        ("2001:db8::17", False, False, "2001:db8::/64"),
        ("unknown", False, False, ""),
    ],
)
def test_the_address_is_never_a_proxys_or_a_headers(settings, remote, https, secure, expected):
    settings.SESSION_COOKIE_SECURE = https
    request = RequestFactory().get("/", REMOTE_ADDR=remote, HTTP_X_FORWARDED_FOR="192.0.2.9", secure=secure)
    assert client_address(request) == expected


def test_attempts_at_once_on_separate_connections_are_all_counted(transactional_db):
    def passes(_number):
        try:
            attempts.count({"one": 5, "another": 100})
        except attempts.TooManyAttemptsError:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(passes, range(16))) == 5
    assert list(Tally.objects.values_list("count", flat=True)) == [5, 5]

from dataclasses import replace

import pytest
import requests
from django.test import Client

from apps.accounts.models import AuditEntry, Identity, Member, User
from maintsite.security import oidc_provider
from tests.accounts.provider import CLIENT, SECRET, Provider
from tests.accounts.support import PASSWORD, who
from tests.servers import free_port

DISCOVERY = "/.well-known/openid-configuration"


@pytest.fixture(scope="module")
def _server():
    with Provider() as server:
        yield server
        server.shutdown()


@pytest.fixture
def provider(_server, settings, person, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    _server.behave()
    settings.PUBLIC_URL = "http://testserver"
    named = {"ISSUER": _server.url, "CLIENT_ID": CLIENT, "CLIENT_SECRET": SECRET, "NAME": "Works ID"}
    environment = {f"MAINTSITE_OIDC_{name}": value for name, value in named.items()}
    settings.OIDC_PROVIDER = oidc_provider(environment | {"MAINTSITE_PUBLIC_URL": settings.PUBLIC_URL})
    return _server


def way_back(address):
    """Where the provider sends a browser that comes to this address."""
    assert address.startswith("http://127.0.0.1:")
    return requests.get(address, allow_redirects=False, timeout=30).headers["Location"]


def visit(browser=None, **query):
    browser = browser or Client()
    return browser.get(way_back(browser.get("/sso/", query).url), follow=True)


def connect(session):
    onward = session.post("/password/sso/", {"password": PASSWORD}).context["onward"]
    return session.get(way_back(onward), follow=True)


def assert_refused(page, words="Single sign-on failed"):
    assert words in page.text
    assert who(page.client) == ""
    assert not Identity.objects.exists()


def test_a_first_visit_makes_an_account_with_no_plant_and_no_password(provider, client):
    assert "Sign in with Works ID" in client.get("/sign-in/").text
    provider.claims |= {"email": "planner@plant.example", "email_verified": True}
    assert "add your username, planner" in visit(client).text
    user = User.objects.get(username=who(client))
    assert (user.email, user.is_superuser, user.has_usable_password()) == (
        "planner@plant.example",
        False,
        False,
    )
    assert client.get("/p/north/").status_code == 404
    assert "no password here" in client.post("/password/email/", {"email": "else@plant.example"}).text


def test_the_subject_finds_the_account_whatever_the_name_or_the_key_has_become(provider):
    visit()
    provider.claims["preferred_username"], provider.published = "engineer", provider.keys[1]
    assert who(visit().client) == "planner"


def test_the_same_subject_at_another_issuer_is_someone_else(provider, person):
    Identity.objects.create(user=person, issuer="https://earlier.example", subject="17")
    assert who(visit().client) == "planner"


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/password/", "/password/"), ("//localhost/", "/"), ("http://localhost/", "/")]
)
def test_it_leads_on_to_a_page_of_this_site_only(provider, wanted, reached):
    assert visit(next=wanted).redirect_chain[0][0] == reached


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "another-client"},
        {"aud": "another-client", "azp": CLIENT},
        {"aud": [CLIENT, "another-client"], "azp": "another-client"},
        {"iss": "https://else.example"},
        {"nonce": "another"},
        {"nonce": None},
        {"nonce": "another", "nonce_supported": False},
        {"exp": 1_000_000_000},
        {"sub": None},
        {"sub": ""},
        {"sub": "a\0"},
    ],
    ids=str,
)
def test_a_token_that_is_not_for_this_visit_is_refused(provider, claims, caplog):
    provider.claims |= claims
    assert_refused(visit())
    assert "Single sign-on failed: " in caplog.text
    assert SECRET not in caplog.text


@pytest.mark.parametrize("signing", ["another key", "nothing", "public key as a secret"])
def test_a_bad_signature_is_refused(provider, signing):
    provider.signing = signing
    assert_refused(visit())


@pytest.mark.parametrize(
    ("path", "answer"),
    [
        ("/token", (200, {"access_token": "access", "userinfo": {"sub": "17", "preferred_username": "a"}})),
        ("/token", (200, {"access_token": "access", "id_token": "garbled"})),
        ("/token", (200, [])),
        ("/token", (500, b"<html>")),
        ("/keys", (200, {"keys": []})),
        ("/keys", (200, {"error": "later"})),
    ],
    ids=["no ID token", "garbled", "a list", "an error page", "no keys", "no key set"],
)
def test_a_broken_answer_is_refused(provider, path, answer):
    provider.answers[path] = answer
    assert_refused(visit())


def test_a_provider_that_is_down_or_is_another_leaves_passwords_working(provider, client, settings):
    provider.answers[DISCOVERY] = 200, provider.description() | {"issuer": "https://else.example"}
    assert_refused(client.get("/sso/", follow=True))
    settings.OIDC_PROVIDER = replace(settings.OIDC_PROVIDER, issuer=f"http://127.0.0.1:{free_port()}")
    assert_refused(client.get("/sso/", follow=True))
    client.post("/sign-in/", {"username": "engineer", "password": PASSWORD})
    assert who(client) == "engineer"


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(provider, client):
    back = way_back(client.get("/sso/").url)
    for address in (back, "/sso/return/", "/sso/return/?error=access_denied"):
        assert_refused(Client().get(address, follow=True))
    client.get(back)
    assert who(client) == "planner"
    assert "Single sign-on failed" in client.get(back, follow=True).text


def test_a_name_takes_over_no_account(provider):
    provider.claims["preferred_username"] = "Engineer"
    assert_refused(visit(), "exists already")


@pytest.mark.parametrize(
    ("verified", "kept"), [(True, True), (False, False), ("false", False), (None, False)]
)
def test_an_address_takes_over_no_account_and_is_kept_only_if_verified(provider, person, verified, kept):
    provider.claims |= {"email": person.email, "email_verified": verified}
    assert who(visit().client) == "planner"
    assert User.objects.get(username="planner").email == (person.email if kept else "")


def test_without_a_username_only_a_verified_address_names_the_account(provider):
    provider.claims = {"sub": "17"}
    provider.userinfo |= {"email": "planner@plant.example"}
    assert_refused(visit(), "no usable username")
    provider.userinfo |= {"email_verified": True, "sub": "18"}
    assert_refused(visit())
    provider.userinfo["sub"] = "17"
    assert who(visit().client) == "planner@plant.example"


def test_an_account_that_is_switched_off_stays_out(provider):
    visit()
    User.objects.update(is_active=False)
    page = visit()
    assert "switched off" in page.text
    assert "_auth_user_id" not in page.client.session


def test_an_account_is_connected_and_disconnected_with_its_password(provider, person, sign_in):
    session = sign_in(person)
    assert not session.post("/password/sso/", {"password": "wrong"}).context["onward"]
    assert "is connected" in connect(session).text
    assert who(visit().client) == "engineer"
    session.post("/password/sso/", {"password": PASSWORD})
    assert who(visit().client) == "planner"
    actions = AuditEntry.objects.order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["connected single sign-on", "disconnected single sign-on"]


def test_an_open_session_alone_connects_nothing(provider, person, sign_in):
    assert who(visit(sign_in(person)).client) == "planner"
    assert not person.identities.exists()


def test_connecting_replaces_only_an_empty_account(provider, person, sign_in, plant):
    visit()
    member = Member.objects.create(plant=plant, user=User.objects.get(username="planner"), role="viewer")
    assert "belongs to another account" in connect(sign_in(person)).text
    member.delete()
    connect(sign_in(person))
    assert list(User.objects.filter(is_active=True)) == [Identity.objects.get().user] == [person]


def test_it_cannot_make_the_first_account(provider, client):
    User.objects.all().delete()
    assert client.get("/sso/").url == "/setup/"


def test_it_is_absent_unless_it_is_set_up(client, person, sign_in):
    assert "/sso/" not in client.get("/sign-in/").text
    assert {
        sign_in(person).get(page).status_code for page in ("/sso/", "/sso/return/", "/password/sso/")
    } == {404}

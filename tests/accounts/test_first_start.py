import stat

import pytest
from django.core.exceptions import ValidationError

from apps.accounts.models import Member, Plant, Role, User
from apps.accounts.services import create_first_administrator, setup_code
from maintsite.secret import stored_secret_key

pytestmark = pytest.mark.django_db
FIRST = {"username": "first", "password1": "bearing-cage-17", "password2": "bearing-cage-17"}


def test_the_first_start_leads_to_the_administrator_and_then_offers_the_demo(client):
    assert client.get("/", follow=True).request["PATH_INFO"] == "/setup/"
    page = client.post("/setup/", FIRST, follow=True)
    assert User.objects.get().is_superuser
    assert "Create the demo plant" in page.text


def test_set_up_closes_once_someone_exists(client, viewer):
    client.post("/setup/", FIRST)
    assert list(User.objects.all()) == [viewer]
    with pytest.raises(ValidationError, match="exists already"):
        create_first_administrator(username="second", password="bearing-cage-17")


def test_a_weak_password_is_refused(client):
    page = client.post("/setup/", FIRST | {"password1": "password", "password2": "password"})
    assert "too common" in page.text
    assert not User.objects.exists()


@pytest.mark.parametrize(("address", "hosts"), [("192.0.2.7", []), ("127.0.0.1", ["plant.example"])])
def test_from_elsewhere_or_behind_a_proxy_the_printed_code_is_needed(client, settings, address, hosts):
    settings.OUTSIDE_HOSTS = hosts
    page = client.post("/setup/", FIRST | {"code": "guess"}, REMOTE_ADDR=address)
    assert "not the code" in page.text
    assert setup_code() not in page.text
    assert not User.objects.exists()
    client.post("/setup/", FIRST | {"code": setup_code()}, REMOTE_ADDR=address)
    assert User.objects.count() == 1


def test_the_secret_key_is_made_once_and_only_its_owner_reads_it(tmp_path):
    key = stored_secret_key(tmp_path)
    assert len(key) >= 50
    assert stored_secret_key(tmp_path) == key
    [kept] = tmp_path.iterdir()
    assert stat.S_IMODE(kept.stat().st_mode) == 0o600


def test_sign_in_takes_only_the_right_password(client):
    create_first_administrator(username="first", password="bearing-cage-17")
    assert client.post("/sign-in/", {"username": "first", "password": "wrong"}).status_code == 200
    assert client.post("/sign-in/", {"username": "first", "password": "bearing-cage-17"}).url == "/"


def test_plants_of_one_name_get_their_own_addresses_and_administrator(sign_in):
    session = sign_in(User.objects.create_superuser("first"))
    for name in ("Mill", "Mill", "کارخانه"):
        session.post("/plants/new/", {"name": name, "currency": "eur", "time_zone": "Asia/Tehran"})
    assert set(Plant.objects.values_list("slug", "currency")) == {
        ("mill", "EUR"),
        ("mill-2", "EUR"),
        ("plant", "EUR"),
    }
    assert Member.objects.filter(role=Role.ADMINISTRATOR).count() == 3


def test_only_the_installations_administrator_creates_plants(sign_in, administrator):
    assert sign_in(administrator).get("/plants/new/").status_code == 403

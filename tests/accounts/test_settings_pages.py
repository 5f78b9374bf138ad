import re
from datetime import timedelta

import pytest
from django.db.models import F
from rest_framework.test import APIClient

from apps.accounts import audit
from apps.accounts.models import ApiToken, AuditEntry, Member, Role, User

MEMBERS = "/p/north/settings/members/"
TOKENS = "/p/north/settings/tokens/"


def test_a_change_to_the_plant_is_saved_and_shown_in_the_audit_trail(sign_in, administrator, plant):
    session = sign_in(administrator)
    session.post("/p/north/settings/", {"name": "North works", "currency": "CHF", "time_zone": "UTC"})
    plant.refresh_from_db()
    assert (plant.currency, plant.time_zone) == ("CHF", "UTC")
    assert AuditEntry.objects.get().changes["currency"] == ["EUR", "CHF"]
    assert "<bdi>EUR</bdi> → <bdi>CHF</bdi>" in session.get("/p/north/settings/audit/").text


def test_a_new_member_gets_an_account(sign_in, administrator):
    sign_in(administrator).post(
        MEMBERS, {"username": "planner", "role": "approver", "password": "valve-seat-41"}
    )
    assert Member.objects.get(user__username="planner").role == Role.APPROVER
    assert User.objects.get(username="planner").check_password("valve-seat-41")


def test_adding_someone_never_changes_their_password(sign_in, administrator, outsider, plant):
    session = sign_in(administrator)
    page = session.post(MEMBERS, {"username": "Outsider", "role": "viewer", "password": "valve-seat-41"})
    assert "give no password" in page.text
    session.post(MEMBERS, {"username": "outsider", "role": "viewer"})
    assert Member.objects.filter(plant=plant, user=outsider).exists()
    assert not User.objects.get(pk=outsider.pk).check_password("valve-seat-41")


@pytest.mark.parametrize("change", [{"role": "viewer"}, {"remove": ""}])
def test_the_last_administrator_stays(sign_in, administrator, change):
    member = administrator.memberships.get()
    page = sign_in(administrator).post(f"{MEMBERS}{member.pk}/", change, follow=True)
    assert "needs an administrator" in page.text
    assert administrator.memberships.get().role == Role.ADMINISTRATOR


@pytest.mark.parametrize("page", ["", "members/", "audit/"])
def test_an_engineer_cannot_administer(sign_in, engineer, page):
    assert sign_in(engineer).get(f"/p/north/settings/{page}").status_code == 403


def test_a_token_is_shown_once_kept_hashed_and_works_until_revoked(sign_in, viewer):
    session = sign_in(viewer)
    secret = re.search(r'id="secret">([^<]+)', session.post(TOKENS, {"name": "reports"}).text)[1]
    assert secret not in session.get(TOKENS).text
    assert secret not in str(ApiToken.objects.values().get())
    program = APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert program.get("/api/v1/plant/").json()["slug"] == "north"
    session.post(f"{TOKENS}{ApiToken.objects.get().pk}/revoke/")
    assert program.get("/api/v1/plant/").status_code == 401


def test_only_its_owner_or_an_administrator_revokes_a_token(sign_in, api, engineer, viewer, administrator):
    api(engineer)
    address = f"{TOKENS}{ApiToken.objects.get().pk}/revoke/"
    assert sign_in(viewer).post(address).status_code == 404
    sign_in(administrator).post(address)
    assert not ApiToken.objects.exists()


def test_a_token_follows_its_members_role_and_ends_with_the_membership(sign_in, api, engineer, administrator):
    program, address = api(engineer), f"{MEMBERS}{engineer.memberships.get().pk}/"
    assert program.post("/api/v1/assets/", {"number": "P-1"}).status_code == 201
    sign_in(administrator).post(address, {"role": "viewer"})
    assert program.post("/api/v1/assets/", {"number": "P-2"}).status_code == 403
    sign_in(administrator).post(address, {"remove": ""})
    assert program.get("/api/v1/assets/").status_code == 401


def test_a_read_only_token_cannot_write(api, engineer):
    program = api(engineer, read_only=True)
    assert program.get("/api/v1/assets/").status_code == 200
    assert program.post("/api/v1/assets/", {"number": "P-1"}).status_code == 403


def test_a_token_keeps_its_scope_and_ends_when_it_expires(sign_in, administrator):
    session = sign_in(administrator)
    page = session.post(TOKENS, {"name": "SAP", "scope": "cmms", "days": 30})
    program = APIClient(HTTP_AUTHORIZATION=f"Bearer {page.context['secret']}")
    assert AuditEntry.objects.get().changes == {"scope": [None, "cmms"], "days": [None, 30]}
    order = {"asset": "K-1", "date": "2023-01-01", "type": "failure"}
    assert program.post("/api/v1/orders/", {"orders": [order], "create_assets": True}).status_code == 200
    assert "CMMS" in program.post("/api/v1/assets/", {"number": "P-1"}).json()["detail"]
    for days, status in ((29, 200), (1, 401)):
        ApiToken.objects.update(expires_at=F("expires_at") - timedelta(days))
        assert program.get("/api/v1/plant/").status_code == status
    assert "Expired" in session.get(TOKENS).text
    assert administrator.memberships.get().role == Role.ADMINISTRATOR


@pytest.mark.parametrize("scope", ["engineer", "cmms"])
def test_no_scope_gives_more_than_its_owner_has(sign_in, viewer, scope):
    secret = sign_in(viewer).post(TOKENS, {"name": "SAP", "scope": scope}).context["secret"]
    assert APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}").post("/api/v1/orders/").status_code == 403


@pytest.mark.parametrize(
    ("query", "subjects"),
    [
        ({}, ["P-2", "P-1"]),
        ({"who": "engineer"}, ["P-1"]),
        ({"action": "deleted asset"}, ["P-2"]),
        ({"q": "p-2"}, ["P-2"]),
        ({"q": "slurry"}, ["P-1"]),
        ({"since": "2024-03-02", "until": "2024-03-02"}, ["P-1"]),  # By the plant's clock.
        ({"until": "2024-03-01"}, []),
        ({"until": "9999-12-31", "since": "0001-01-01"}, ["P-2", "P-1"]),
        ({"since": "soon"}, []),
        ({"who": "outsider"}, []),
    ],
)
def test_the_audit_trail_is_filtered(
    sign_in, administrator, engineer, outsider, plant, other_plant, query, subjects
):
    audit.record(
        plant=plant, user=engineer, action="changed asset", subject="P-1", after={"name": "Slurry pump"}
    )
    AuditEntry.objects.update(created_at="2024-03-01T23:30Z")
    audit.record(plant=plant, user=None, action="deleted asset", subject="P-2")
    audit.record(plant=other_plant, user=outsider, action="deleted asset", subject="P-3")
    page = sign_in(administrator).get("/p/north/settings/audit/", query)
    assert [entry.subject for entry in page.context["page"]] == subjects
    assert "outsider</option>" not in page.text

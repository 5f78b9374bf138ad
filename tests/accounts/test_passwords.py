import io
import re
import threading
from datetime import datetime, timedelta

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from apps.accounts import passwords, sign_in_views
from apps.accounts.models import AuditEntry, Identity, Member, Role, User
from tests.accounts.support import PASSWORD, who
from tests.servers import free_port

NEW = "valve-seat-41"
SITE = "https://maintsite.example"


def use(link, password=NEW):
    """Whom the link signs in."""
    browser = Client()
    page = browser.get(link.removeprefix(SITE), follow=True)
    assert page.status_code == 200
    browser.post(page.request["PATH_INFO"], {"new_password1": password, "new_password2": password})
    return who(browser)


@pytest.fixture
def ask(settings, db):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "127.0.0.1", SITE

    def for_a_link(email, **options):
        page = Client().post("/reset/", {"email": email}, follow=True, **options)
        for thread in threading.enumerate():
            if thread.name == "reset-mail":
                thread.join()
        return page

    return for_a_link


@pytest.fixture
def issue(sign_in, administrator, plant):
    def link_for(user):
        member = user.memberships.get(plant=plant)
        page = sign_in(administrator).post(f"/p/north/settings/members/{member.pk}/link/", follow=True)
        found = re.search(r"http://testserver(/reset/[^<]+)", page.text)
        return found and found[1]

    return link_for


def test_a_mailed_link_works_once_and_ends_other_sessions(person, ask, mailoutbox, sign_in):
    earlier = sign_in(person)
    ask("Engineer@plant.example", HTTP_HOST="localhost:81")
    [mail] = mailoutbox
    assert mail.to == ["engineer@plant.example"]
    link = re.search(rf"{SITE}/reset/\S+", mail.body)[0]
    assert use(link, "password") == ""
    assert use(link) == "engineer"
    assert use(link, "another-seat-42") == ""
    assert User.objects.get(pk=person.pk).check_password(NEW)
    assert who(earlier) == ""
    assert AuditEntry.objects.get().action == "reset password"


@pytest.mark.parametrize("change", [{"email": ""}, {"is_active": False}, {"password": "!"}])
def test_the_answer_is_the_same_where_no_mail_goes(person, ask, mailoutbox, change):
    User.objects.update(**change)
    assert "a link is on its way" in ask("engineer@plant.example").text
    assert not mailoutbox


def test_a_mailbox_cannot_be_flooded_nor_many_asked_for(person, ask, mailoutbox, monkeypatch):
    monkeypatch.setattr(sign_in_views, "RESETS_FROM_AN_ADDRESS", 5)
    answers = [ask(person.email, REMOTE_ADDR="192.0.2.1").status_code for _ in range(6)]
    assert answers == [200] * 5 + [429]
    assert len(mailoutbox) == 3


def test_a_mail_server_that_is_down_is_logged_without_the_link(person, ask, settings, caplog):
    settings.EMAIL_BACKEND, settings.EMAIL_PORT = "django.core.mail.backends.smtp.EmailBackend", free_port()
    assert "a link is on its way" in ask(person.email).text
    assert "was not sent" in caplog.text
    assert not re.search(r"/reset/\S", caplog.text)


@pytest.mark.parametrize("missing", ["EMAIL_HOST", "PUBLIC_URL"])
def test_without_mail_the_page_says_whom_to_ask(person, ask, settings, mailoutbox, missing):
    setattr(settings, missing, "")
    assert "administrator for a link" in ask(person.email).text
    assert not mailoutbox


def test_an_administrator_issues_a_link_and_the_trail_says_so(person, issue, administrator):
    link = issue(person)
    entry = AuditEntry.objects.get()
    assert (entry.user, entry.action, entry.subject) == (administrator, "issued password link", "engineer")
    assert User.objects.get(pk=person.pk).check_password(PASSWORD)
    assert use(link) == "engineer"


def test_a_member_of_two_plants_needs_an_administrator_of_both(person, issue, administrator, other_plant):
    Member.objects.create(plant=other_plant, user=person, role=Role.VIEWER)
    assert issue(person) is None
    there = Member.objects.create(plant=other_plant, user=administrator, role=Role.APPROVER)
    assert issue(person) is None
    Member.objects.filter(pk=there.pk).update(role=Role.ADMINISTRATOR)
    assert use(issue(person)) == "engineer"


def test_no_link_for_oneself_the_installations_administrator_or_single_sign_on(
    person, viewer, issue, administrator
):
    User.objects.filter(pk=person.pk).update(is_superuser=True)
    Identity.objects.create(user=viewer, issuer="https://id.example", subject="1")
    assert [issue(user) for user in (administrator, person, viewer)] == [None] * 3


@pytest.mark.parametrize("since", ["joined a plant", "promoted", "switched off", "issuer left", "a day"])
def test_a_link_ends_with_the_right_to_issue_it(
    person, issue, administrator, other_plant, monkeypatch, since
):
    link, later = issue(person), datetime.now() + timedelta(hours=25)
    {
        "joined a plant": lambda: Member.objects.create(plant=other_plant, user=person, role=Role.VIEWER),
        "promoted": lambda: User.objects.update(is_superuser=True),
        "switched off": lambda: User.objects.update(is_active=False),
        "issuer left": lambda: administrator.memberships.all().delete(),
        "a day": lambda: monkeypatch.setattr(passwords.links, "_now", lambda: later),
    }[since]()
    assert "no longer works" in Client().get(link).text


@pytest.mark.parametrize("account", ["-", "AA", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5", "é"])
def test_a_mangled_link_gets_the_polite_page(client, db, account):
    assert "no longer works" in client.get(f"/reset/{account}/x-y/").text


def test_the_command_prints_a_link_for_anyone(db, settings):
    settings.PUBLIC_URL, printed = SITE, io.StringIO()
    User.objects.create_superuser("first")
    call_command("resetlink", "first", stdout=printed)
    assert use(printed.getvalue().strip()) == "first"
    with pytest.raises(CommandError, match="'second'"):
        call_command("resetlink", "second")


def test_changing_the_password_keeps_this_session_only(person, sign_in):
    here, elsewhere = sign_in(person), sign_in(person)
    here.post("/password/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})
    assert (who(here), who(elsewhere)) == ("engineer", "")
    assert AuditEntry.objects.get().action == "changed password"


def test_the_address_changes_only_with_the_password(person, sign_in):
    session, new = sign_in(person), {"email": "new@plant.example"}
    assert "not your password" in session.post("/password/email/", new | {"password": "wrong"}).text
    assert not User.objects.filter(**new).exists()
    session.post("/password/email/", new | {"password": PASSWORD})
    assert User.objects.get(**new) == person
    assert AuditEntry.objects.get().changes == {"email": ["engineer@plant.example", "new@plant.example"]}


def test_an_administrator_gives_an_address_to_a_new_account_only(sign_in, administrator, outsider):
    session, given = sign_in(administrator), {"role": "viewer", "email": "new@plant.example"}
    assert (
        "Only its owner" in session.post("/p/north/settings/members/", given | {"username": "outsider"}).text
    )
    session.post("/p/north/settings/members/", given | {"username": "planner", "password": NEW})
    assert User.objects.get(email="new@plant.example").username == "planner"

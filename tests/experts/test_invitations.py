import smtplib
import socket

import pytest
import segno
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from apps.experts import invitations, services
from apps.experts.models import Invitation
from maintsite.mail import MailSettings, mail_settings
from tests.experts.support import counted, link, page


@pytest.fixture
def mail(settings, engineer, panel):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "127.0.0.1", "https://plant.example"
    for expert in panel.experts.all():
        services.change_expert(expert, user=engineer, email=f"{expert}@plant.example".lower())


def test_the_code_holds_the_link_and_a_local_link_is_called_so(session, settings, fitter):
    address = page("invitation", fitter.invitation)
    assert "works only on this computer" in session.get(address, SERVER_NAME="localhost").text
    settings.PUBLIC_URL = "https://plant.example"
    context = session.get(address).context
    assert (context["link"], context["is_local"]) == (f"https://plant.example{link(fitter)}", False)
    assert context["code"] == segno.make_qr(context["link"]).svg_data_uri(light="#fff", scale=6)


def test_an_expired_link_comes_back_and_a_revoked_one_never_does(session, client, panel, planner):
    address, first = page("invitation", planner.invitation), link(planner)
    Invitation.objects.update(expires_at=timezone.now())
    assert "less than or equal to 365" in session.post(address, {"action": "renew", "days": 366}).text
    session.post(address, {"action": "renew", "days": 3})
    assert client.get(first).status_code == 200
    session.post(address, {"action": "revoke"})
    session.post(address, {"action": "renew", "days": 3})
    planner.invitation.refresh_from_db()
    assert [client.get(each).status_code for each in (first, link(planner))] == [404, 200]
    assert counted(panel) == {"Planner": [6, 7, 1]}


def test_those_who_have_not_answered_get_their_own_link_by_mail(session, mail, mailoutbox, panel, fitter):
    session.post(page("change", panel), {"name": "Pumps & fans\r\nBcc: x@plant.example"})
    assert "e-mailed" in session.post(page("send", panel), follow=True).text
    [message] = mailoutbox
    assert message.recipients() == ["fitter@plant.example"]
    assert message.subject == "Your opinion, please: Pumps & fans Bcc: x@plant.example"
    assert f"\nhttps://plant.example{link(fitter)}\n" in message.body
    assert "Pumps & fans" in message.body


def test_a_mail_server_that_is_down_is_reported(session, settings, mail, fitter):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    with socket.socket() as ours:  # Bound, and not listening.
        ours.bind(("127.0.0.1", 0))
        settings.EMAIL_PORT = ours.getsockname()[1]
        response = session.post(page("invitation", fitter.invitation), {"action": "send"}, follow=True)
    assert "The mail server did not take the message" in response.text
    assert not Invitation.objects.exclude(sent_at=None).exists()


def test_without_a_mail_server_nothing_is_sent(session, mailoutbox, fitter):
    response = session.post(page("invitation", fitter.invitation), {"action": "send"}, follow=True)
    assert ("E-mail is not set up" in response.text, mailoutbox) == (True, [])


def test_the_mail_server_is_read_from_its_address():
    found = mail_settings("smtp+starttls://me%40x:p%2Fw@mail.example", "a@b.example")
    assert found == MailSettings("smtp+starttls", "mail.example", 587, "me@x", "p/w", "a@b.example")
    for url, sender in (
        ("mail.example", "a@b"),
        ("smtp://u:secret@h:x", "a@b"),
        ("smtps://mail.example", ""),
        ("smtp://u:secret@mail.example:587/?tls=True", "a@b"),
        ("smtps://u:12#secret@mail.example", "a@b"),
        ("smtps://u:12/secret@mail.example", "a@b"),
    ):
        with pytest.raises(ImproperlyConfigured, match="MAINTSITE_EMAIL_") as refused:
            mail_settings(url, sender)
        assert "secret" not in str(refused.value)


@pytest.mark.parametrize(
    ("fault", "tried"), [(smtplib.SMTPRecipientsRefused({}), 2), (smtplib.SMTPServerDisconnected(), 1)]
)
def test_a_refused_address_does_not_hold_up_the_others_and_a_dead_server_does(
    session, monkeypatch, mail, engineer, panel, fault, tried
):
    services.invite_expert(panel, user=engineer, name="Buyer", email="buyer@plant.example")
    addresses = []

    def send_mail(subject, text, sender, to):
        addresses.extend(to)
        if to == ["fitter@plant.example"]:
            raise fault

    monkeypatch.setattr(invitations, "send_mail", send_mail)
    text = session.post(page("send", panel), follow=True).text
    assert addresses == ["fitter@plant.example", "buyer@plant.example"][:tried]
    assert "fitter@plant.example. The server" in text
    assert Invitation.objects.exclude(sent_at=None).count() == tried - 1


def test_a_corrected_address_does_not_count_as_mailed(session, mail, panel, fitter):
    session.post(page("send", panel))
    for email, is_mailed in (("fitter@plant.example", True), ("fitters@plant.example", False)):
        change = {"action": "change", "name": "Fitter", "email": email, "weight": 2}
        assert ("e-mailed" in session.post(page("expert", fitter), change, follow=True).text) is is_mailed


def test_the_page_that_hands_links_out_says_when_they_are_local(session, settings, panel):
    assert "work only on this computer" in session.get(page("panel", panel), SERVER_NAME="localhost").text
    settings.PUBLIC_URL = "https://plant.example"
    assert "only on this computer" not in session.get(page("panel", panel), SERVER_NAME="localhost").text


def test_the_log_does_not_keep_an_expired_link(client, caplog, fitter):
    Invitation.objects.update(expires_at=timezone.now())
    client.get(link(fitter))
    assert [message.partition(" status=")[0] for message in caplog.messages] == [
        "GET /answer/…",
        "Not Found: /answer/…",
    ]

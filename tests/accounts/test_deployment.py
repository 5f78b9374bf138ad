"""The settings that an environment gives, behind a proxy and over loopback."""

import os
import runpy
from unittest import mock

import pytest
from django.core import checks
from django.core.exceptions import ImproperlyConfigured

from tests.servers import clean_environment
from tests.support import ROOT

HOST = "maintsite.example.com"
PUBLIC = {"MAINTSITE_PUBLIC_URL": f"https://{HOST}"}
PROXIED = PUBLIC | {"MAINTSITE_TRUSTED_PROXY": "127.0.0.1"}
STRICT = PROXIED | {"MAINTSITE_HTTPS_ONLY": "1"}
OIDC = PUBLIC | {
    f"MAINTSITE_OIDC_{name}": "https://id.example" for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")
}


@pytest.fixture
def configure(settings, tmp_path):
    def by(environment):
        whole = clean_environment() | {"MAINTSITE_DATA_DIR": str(tmp_path)} | environment
        with mock.patch.dict(os.environ, whole, clear=True):
            found = runpy.run_path(str(ROOT / "maintsite" / "settings.py"))
        for name, value in found.items():
            if name.startswith(("SECURE_", "SESSION_", "CSRF_", "SECRET_", "ALLOWED_", "DEBUG", "SILENCED_")):
                setattr(settings, name, value)

    return by


def test_production_passes_the_deployment_checks_with_none_silenced(configure):
    def warnings():
        return [found.id for found in checks.run_checks(tags=["security"], include_deployment_checks=True)]

    configure({})
    assert "security.W008" in warnings()
    configure(STRICT)
    assert warnings() == []


def test_https_only_redirects_pages_once_and_never_health_checks(configure, client, viewer):
    configure(STRICT)
    assert client.get("/sign-in/?next=/", HTTP_HOST=HOST).url == f"https://{HOST}/sign-in/?next=/"
    page = client.get("/sign-in/", HTTP_HOST=HOST, secure=True)
    assert page.status_code == 200
    assert page["Strict-Transport-Security"].startswith("max-age=31536000")
    assert page.cookies["csrftoken"]["secure"]
    assert client.get("/health/", HTTP_HOST="127.0.0.1:8000").status_code == 200
    assert client.get("/ready/", HTTP_HOST="127.0.0.1:8000").status_code != 301


@pytest.mark.parametrize("environment", [PUBLIC, PROXIED])
def test_without_it_a_proxy_that_hides_the_scheme_meets_no_redirect(configure, client, viewer, environment):
    configure(environment)
    for host in (HOST, "127.0.0.1:8000"):
        assert client.get("/sign-in/", HTTP_HOST=host).status_code == 200


@pytest.mark.parametrize(
    ("environment", "named"),
    [
        (PUBLIC | {"MAINTSITE_HTTPS_ONLY": "1"}, "TRUSTED_PROXY"),
        (STRICT | {"MAINTSITE_PUBLIC_URL": f"http://{HOST}"}, "PUBLIC_URL"),
        (STRICT | {"MAINTSITE_HTTPS_ONLY": "yes"}, "HTTPS_ONLY"),
        ({"MAINTSITE_REQUESTS_PER_MINUTE": "many"}, "REQUESTS_PER_MINUTE"),
        ({"MAINTSITE_REQUESTS_PER_MINUTE": "5"}, "REQUESTS_PER_MINUTE"),
        (OIDC | {"MAINTSITE_OIDC_CLIENT_SECRET": ""}, "OIDC_CLIENT_SECRET"),
        (OIDC | {"MAINTSITE_PUBLIC_URL": ""}, "PUBLIC_URL"),
        (OIDC | {"MAINTSITE_OIDC_ISSUER": "http://id.example"}, "OIDC_ISSUER"),
    ],
)
def test_a_bad_setting_is_refused_by_name(configure, environment, named):
    with pytest.raises(ImproperlyConfigured, match=f"MAINTSITE_{named}"):
        configure(environment)


@pytest.mark.parametrize("address", ["/sign-in/", "/nowhere/", "/?q=%00", "/api/v1/docs/"])
def test_the_policy_allows_no_inline_script_frame_or_other_site(client, viewer, address):
    header = client.get(address)["Content-Security-Policy"]
    policy = dict(directive.split(" ", 1) for directive in header.split("; "))
    assert {policy[name] for name in ("default-src", "script-src", "form-action")} == {"'self'"}
    assert {policy[name] for name in ("object-src", "frame-ancestors", "base-uri")} == {"'none'"}

import os

import pytest
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.models import Member, Plant, Role, User
from apps.accounts.tokens import create_token


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """With MAINTSITE_TEST_NO_SKIPS=1 a skip is a failure, so that CI cannot pass by leaving tests out."""
    report = yield
    if report.skipped and os.environ.get("MAINTSITE_TEST_NO_SKIPS") == "1":
        report.outcome = "failed"
        report.longrepr = f"Skipped, which MAINTSITE_TEST_NO_SKIPS forbids: {report.longrepr}"
    return report


@pytest.fixture
def plant(db):
    return Plant.objects.create(name="North works", slug="north", currency="EUR", time_zone="Europe/Berlin")


@pytest.fixture
def other_plant(db):
    return Plant.objects.create(name="South works", slug="south", currency="USD", time_zone="UTC")


def _member(plant, username, role):
    user = User.objects.create_user(username)
    Member.objects.create(plant=plant, user=user, role=role)
    return user


@pytest.fixture
def administrator(plant):
    return _member(plant, "administrator", Role.ADMINISTRATOR)


@pytest.fixture
def engineer(plant):
    return _member(plant, "engineer", Role.ENGINEER)


@pytest.fixture
def viewer(plant):
    return _member(plant, "viewer", Role.VIEWER)


@pytest.fixture
def outsider(other_plant):
    """The administrator of another plant."""
    return _member(other_plant, "outsider", Role.ADMINISTRATOR)


@pytest.fixture
def sign_in():
    """`sign_in(user)` gives a browser session of that user."""

    def session(user):
        client = Client()
        client.force_login(user)
        return client

    return session


@pytest.fixture
def api():
    """`api(user)` gives an API client with a new token for that user's plant."""

    def client(user, read_only=False):
        secret = create_token(member=user.memberships.get(), name="test", read_only=read_only)
        return APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")

    return client

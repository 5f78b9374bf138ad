from django.contrib.auth import get_user

PASSWORD = "bearing-cage-17"


def who(client):
    """The username that this browser is signed in as, or ""."""
    return get_user(client).username

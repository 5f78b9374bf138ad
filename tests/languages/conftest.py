import pytest

from apps.languages.models import Preference


@pytest.fixture
def reading(engineer, sign_in):
    """`reading(language, calendar)` gives a session of the engineer, who has chosen those."""

    def session(language="fa", calendar="jalali"):
        Preference.objects.update_or_create(
            user=engineer, defaults={"language": language, "calendar": calendar}
        )
        return sign_in(engineer)

    return session

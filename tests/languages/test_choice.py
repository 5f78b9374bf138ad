import pytest
from django.test import Client

from apps.experts.selectors import answer_of
from apps.fmea.services.team import add_member
from apps.fmea.services.worksheets import create_worksheet
from apps.languages.models import Preference
from tests.experts.support import answer, link, make_panel
from tests.fmea.support import numeric, send
from tests.languages.support import PERSIAN, text_of

RTL, LTR = '<html lang="fa" dir="rtl"', '<html lang="en" dir="ltr"'
MODEL_MADE = "مدل هوش مصنوعی"


@pytest.fixture
def expert(plant, engineer):
    return make_panel(plant, engineer, {"Fitter": []}).experts.get()


@pytest.fixture
def persian_browser():
    return Client(headers={"Accept-Language": "fa-IR,fa;q=0.9,en;q=0.5"})


def test_a_users_choice_holds_in_a_new_session_and_for_nobody_else(engineer, viewer, sign_in):
    saved = sign_in(engineer).post("/language/", {"language": "fa", "calendar": "gregorian"}, follow=True)
    assert "زبان و تقویم شما ذخیره شد." in saved.text
    page = sign_in(engineer).get("/p/north/")
    assert f'{RTL} data-calendar="gregorian"' in page.text
    assert MODEL_MADE in page.text
    assert not PERSIAN.search(sign_in(viewer).get("/p/north/").text)


def test_a_choice_that_is_not_offered_is_refused(engineer, sign_in, client):
    page = sign_in(engineer).post("/language/", {"language": "de", "calendar": "lunar"})
    assert set(page.context["form"].errors) == {"language", "calendar"}
    assert not Preference.objects.exists()
    assert client.get("/language/").url.startswith("/sign-in/")
    ignored = client.get("/sign-in/", {"language": "../de"}, headers={"Accept-Language": "de"})
    assert LTR in ignored.text
    assert "django_language" not in ignored.cookies


def test_an_expert_gets_the_browsers_language_and_can_switch(expert, persian_browser):
    page = persian_browser.get(link(expert), {"pair": 2})
    assert RTL in page.text
    assert MODEL_MADE in page.text
    assert 'href="?pair=2&amp;language=en"' in page.text
    assert LTR in persian_browser.get(link(expert), {"pair": 2, "language": "en"}).text
    assert LTR in persian_browser.get(link(expert)).text


def test_an_expert_answers_in_persian_while_the_criteria_keep_their_names(expert, persian_browser):
    refused = persian_browser.post(f"{link(expert)}?pair=1", {"edition": 1, "more": "first"})
    assert "مشخص کنید چقدر مهم‌تر است." in refused.text
    for number, grade in enumerate([3, -5, 1], start=1):
        answer(persian_browser, expert, number, grade)
    outcome = text_of(persian_browser.get(link(expert)))
    assert "قابلیت اطمینان: کمی مهم‌تر (3)" in outcome
    assert "Reliability" not in outcome
    expert.panel.refresh_from_db()
    assert expert.panel.names == ["Reliability", "Cost", "Downtime"]
    assert list(answer_of(expert.panel.experts.get()).counted) == [3, -5, 1]


def test_a_rater_reads_the_scales_and_the_progress_in_persian(plant, engineer, persian_browser):
    sheet = create_worksheet(plant=plant, user=engineer, document=numeric((8, 5, 4)))
    address = f"/rate/{add_member(sheet, user=engineer, name='Fitter').invitation.secret}/"
    assert ">10 خطرناک: خطر بدون هشدار قبلی</option>" in persian_browser.get(address).text
    told = send(persian_browser, address, (sheet.modes.get().key, "severity", "10", ""))
    assert (told["refused"], told["progress"]) == ([], "امتیازدهی‌شده: 0 از 1.")


def test_error_pages_are_persian(reading, persian_browser):
    assert "پیدا نشد" in reading().get("/p/nowhere/").text
    assert "این پیوند کار نمی‌کند" in persian_browser.get("/answer/mistyped/").text
    strict = Client(enforce_csrf_checks=True, headers={"Accept-Language": "fa"})
    assert "اعتبار فرم پایان یافته است" in strict.post("/sign-in/").text

from datetime import UTC, date, datetime, timedelta

import pytest
from django import forms
from django.template import Context, Template

from apps.history.intake.models import Order
from apps.web.jalali import as_typed, read_typed, to_jalali
from apps.web.reader import Reader, for_display, read_by
from tests.languages.support import import_orders, text_of

# The day in March on which each year from 1370 begins, from the table of leap years by the Calendar Center of
# the University of Tehran (its public-domain transcript: kabise.txt in roozbehp/persiancalendar).
NOWRUZ = """
    21 21 21 21 21 20 21 21 21 20  21 21 21 20 21 21 21 20 21 21  21 20 21 21 21 20 21 21 21 20
    21 21 21 20 21 21 21 20 20 21  21 20 20 21 21 20 20 21 21 20  20 21 21 20 20 21 21 20 20 21
"""


class Dated(forms.Form):
    day = forms.DateField()
    cost = forms.FloatField(required=False)


def test_conversions_are_the_published_ones():
    for year, day in enumerate(NOWRUZ.split(), start=1370):
        first = date(year + 621, 3, int(day))
        assert (as_typed(first), read_typed(f"{year}/1/1")) == (f"{year}/01/01", first)
    assert as_typed(date(2016, 4, 11)) == "1395/01/23"  # The example in the README of jalaali-js.


def test_every_day_of_four_years_comes_back_and_far_dates_stay_gregorian():
    days = [date(2023, 1, 1) + timedelta(count) for count in range(1461)]
    assert [read_typed(as_typed(day)) for day in days] == days
    assert to_jalali(date.min) is to_jalali(date.max) is None
    assert as_typed(date.max) == "9999-12-31"


@pytest.mark.parametrize(
    ("reader", "day", "moment", "month"),
    [
        (Reader("en", jalali=False), "20 Mar 2025", "21 Mar 2025, 00:30", "Mar 2025"),
        (Reader("en", jalali=True), "30 Esfand 1403", "1 Farvardin 1404, 00:30", "Mar 2025"),
        (Reader("fa", jalali=False), "20 مارس 2025", "21 مارس 2025، 00:30", "مارس 2025"),
        (Reader("fa", jalali=True), "30 اسفند 1403", "1 فروردین 1404، 00:30", "مارس 2025"),
    ],
)
def test_dates_follow_the_reader_but_months_numbers_and_iso_dates_do_not(
    reader, day, moment, month, settings
):
    settings.TIME_ZONE = "Asia/Tehran"
    page = Template(
        '{{ d }}|{{ d|date }}|{{ m }}|{{ d|date:"M Y" }}|{{ d|date:"Y-m-d" }}|{{ n }}|{{ n|floatformat }}'
    )
    values = Context({"d": date(2025, 3, 20), "m": datetime(2025, 3, 20, 21, tzinfo=UTC), "n": 12345.5})
    with read_by(reader), for_display():
        assert page.render(values).split("|") == [day, day, moment, month, "2025-03-20", "12345.5", "12345.5"]


@pytest.mark.parametrize(
    "typed", ["1403/12/30", "۱۴۰۳/۱۲/۳۰", "١٤٠٣-١٢-٣٠", "\u200f1403.12.30 ", "2025-03-20", "۲۰۲۵-۰۳-۲۰"]
)
def test_a_date_field_takes_either_calendar_and_either_digits(typed):
    with read_by(Reader("fa", jalali=True)):
        form = Dated({"day": typed, "cost": "۲۳\u066b۴"}, initial={"day": date(2025, 3, 20)})
        assert form.is_valid()
        assert form.cleaned_data == {"day": date(2025, 3, 20), "cost": 23.4}
        assert form.changed_data == ["cost"]
        assert 'type="text" name="day" value="1403/12/30"' in str(form["day"])


@pytest.mark.parametrize(
    "typed", ["1404/12/30", "1404-12-30", "1403/13/01", "1403/07/31", "03/12/30", "1403"]
)
def test_a_day_that_does_not_exist_is_refused_and_kept(typed):
    with read_by(Reader("en", jalali=True)):
        form = Dated({"day": typed})
        assert "year first" in form.errors["day"][0]
        assert f'value="{typed.replace("-", "/")}"' in str(form["day"])


def test_a_gregorian_reader_keeps_the_browsers_date_picker():
    with read_by(Reader("fa", jalali=False)), for_display():
        assert 'type="date" name="day" value="2025-03-20"' in str(
            Dated(initial={"day": date(2025, 3, 20)})["day"]
        )


def test_a_list_is_filtered_and_shown_by_jalali_dates(plant, engineer, reading):
    import_orders(plant, engineer)
    page = text_of(reading("en").get("/p/north/orders/", {"date_from": "۱۴۰۳/۱۲/۳۰"}))
    assert "From (Jalali)" in page
    assert "30 Esfand 1403" in page
    assert "Tir 1402" not in page
    assert Order.objects.latest("date").date == date(2025, 3, 20)

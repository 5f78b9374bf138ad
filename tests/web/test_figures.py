from decimal import Decimal

import pytest
from django.template import Context, Template
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.web.downloads import file_download
from apps.web.figures import amount, figure, percent


@pytest.mark.parametrize(
    ("value", "shown"),
    [(1234.5, "1,230"), (0.012345, "0.0123"), (60, "60"), (0, "0"), (6.2e21, "6.20e+21"), (None, "–")],
)
def test_an_estimate_shows_three_digits(value, shown):
    assert figure(value) == shown


@settings(derandomize=True, deadline=None)
@given(st.floats(min_value=1e-30, max_value=1e30))
def test_a_shown_estimate_is_within_half_a_percent(value):
    assert float(figure(value).replace(",", "")) == pytest.approx(value, rel=0.00501)


def test_sums_are_exact_and_never_minus_zero():
    assert amount(Decimal("17506162.76"), 2) == "17,506,162.76"
    assert amount(-0.2) == "0"
    assert (percent(0.308, 1), percent(-0.001), percent("")) == ("30.8%", "0%", "–")


def test_users_text_cannot_leave_a_charts_data():
    option = {"name": "</script><b>"}
    page = Template("{% chart option label %}").render(Context({"option": option, "label": '"><b>'}))
    assert "<b>" not in page


def test_users_text_cannot_leave_a_downloads_name():
    response = file_download(b"", name='../a"\r\nSet-Cookie: b.csv', content_type="text/csv")
    assert response["Content-Disposition"] == 'attachment; filename="..-a-Set-Cookie- b.csv"'

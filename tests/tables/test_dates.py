# ruff: noqa: RUF001 (Arabic digits are meant)
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.tables import AmbiguityError, CellError, Row, TableError, date_reader, parse_date

from .samples import column


def days(*values, **options):
    read = date_reader(column(*values), 0, **options)
    return [f"{read(value):%Y-%m-%d}" for value in values]


@pytest.mark.parametrize(
    "text",
    [
        *["2024-01-31", "2024/1/31", "2024.01.31", "20240131", "31012024", "31/01/2024", "1/31/2024"],
        *["31.01.2024", "31. 1. 2024", "31-01-2024", "31/1/24", "1/31/24", "31 Jan 2024", "31-JAN-24"],
        *["January 31st, 2024", "Jan. 31 2024", "Wed, 31 Jan 2024", "31JAN2024", "2024-Jan-31", "45322"],
        *["31. Januar 2024", "31 janv. 2024", "31 de enero de 2024", "2024年1月31日", "45322.0"],
        *["٣١/٠١/٢٠٢٤", "2024-01-30 24:00:00", "1/31/2024 12:00 AM", "\u200e2024\u201101\u201131"],
    ],
)
def test_usual_spellings_of_a_day(text):
    assert parse_date(text) == datetime(2024, 1, 31)


@pytest.mark.parametrize(
    "text",
    [
        *["2024-01-31T18:30", "2024-01-31 18:30:00.000", "1/31/24 6:30 PM", "1/31/2024, 6:30:00\u202fp.m."],
        *["31.01.2024 18:30 Uhr", "20240131183000", "20240131T1830", "31JAN2024:18:30:00", "45322,7708333"],
        *["31-JAN-24 06.30.00.000000 PM", "Wed Jan 31 18:30:00 2024", "31/01/2024 18h30"],
    ],
)
def test_usual_spellings_of_a_time(text):
    assert parse_date(text) == datetime(2024, 1, 31, 18, 30)


@pytest.mark.parametrize(
    ("suffix", "zone"),
    [
        ("Z", UTC),
        (" GMT", UTC),
        ("+03:30", timezone(timedelta(hours=3.5))),
        (".000 -0500", timezone(timedelta(hours=-5))),
        (" UTC+2", timezone(timedelta(hours=2))),
    ],
)
def test_an_offset_makes_the_result_aware(suffix, zone):
    found = parse_date(f"2024-01-31T18:30:00{suffix}")
    assert (found.replace(tzinfo=None), found.tzinfo) == (datetime(2024, 1, 31, 18, 30), zone)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Nowruz 1403 fell on 20 March 2024, and 1403 was a leap year.
        ("1403/01/01", datetime(2024, 3, 20)),
        ("۱۴۰۳/۱۲/۳۰", datetime(2025, 3, 20)),
        ("14030101", datetime(2024, 3, 20)),
        ("22 بهمن 1357", datetime(1979, 2, 11)),
    ],
)
def test_jalali_dates_are_converted(text, expected):
    assert parse_date(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *["", "NA", "null", "-", "0", "0/1/00", "1/0/1900", "00.00.0000", "0000-00-00 00:00:00", "00000000"],
        *["9999-12-31", "31.12.9999", "1899-12-30 00:00:00", "01/01/1900", "00:00:00", "0/1/00 0:00"],
    ],
)
def test_fillers_are_no_date(text):
    assert parse_date(text) is None


@pytest.mark.parametrize(
    "text",
    [
        *["31/02/2024", "2023-02-29", "13/13/2024", "31/02/24", "31-02-24", "2024-01-31 25:00", "yesterday"],
        *["2024", "12", "4000001", "Jan 2024", "31 Jan", "10:30", "0224-01-31", "1445/01/01", "1402/12/30"],
        *["2024-01-31 10:00 XYZ", "2024-01-31T10:00+99:00", "#####", "3 jui 2024", "۰۲/۰۵/۲۰", "2204-01-31"],
    ],
)
def test_what_is_no_date_is_refused_by_its_value(text):
    with pytest.raises(CellError, match=text.replace("+", r"\+")):
        parse_date(text)


def test_one_telling_date_settles_the_column():
    assert days("01/02/2024", "13/02/2024") == ["2024-02-01", "2024-02-13"]
    assert days("01/02/2024 10:00", "02/13/2024 11:00") == ["2024-01-02", "2024-02-13"]


def test_an_ambiguous_column_is_asked_about():
    values = ("2024-05-06", "03/03/2024", "01/02/2024")
    with pytest.raises(AmbiguityError, match=r"2024-02-01.*2024-01-02") as caught:
        days(*values)
    error = caught.value
    assert (error.question, error.choices) == ("date_order", ("dmy", "mdy"))
    assert (error.column, error.line, error.value) == ("value", 4, "01/02/2024")
    assert days(*values, order="mdy") == ["2024-05-06", "2024-03-03", "2024-01-02"]
    with pytest.raises(AmbiguityError):
        parse_date("01/02/2024")


def test_readings_that_agree_need_no_question():
    assert days("01/01/2024", "02/02/2024") == ["2024-01-01", "2024-02-02"]


def test_a_column_written_two_ways_is_never_read_two_ways():
    values = ("13/01/2024", "01/14/2024", "02/03/2024")
    with pytest.raises(AmbiguityError, match=r"line 2.*line 3"):
        days(*values)
    with pytest.raises(CellError, match="day first"):
        days(*values, order="dmy")


def test_a_rare_slip_is_one_bad_cell():
    read = date_reader(column(*[f"{day}/01/2024" for day in range(1, 29)], "01/14/2024"), 0)
    assert read("2/01/2024") == datetime(2024, 1, 2)
    with pytest.raises(CellError):
        read("01/14/2024")


@pytest.mark.parametrize("slip", ["31/02/24", "32/01/24"])
def test_an_impossible_date_does_not_turn_the_column_year_first(slip):
    read = date_reader(column("05/01/24", "17/03/24", slip), 0)
    assert read("05/01/24") == datetime(2024, 1, 5)
    with pytest.raises(CellError):
        read(slip)


def test_two_digit_years_that_come_first_are_proved_or_asked_about():
    assert days("98-01-31", "01-02-03") == ["1998-01-31", "2001-02-03"]
    with pytest.raises(AmbiguityError) as caught:
        days("24/01/05", "24/03/28", "23/11/17")
    assert caught.value.choices == ("dmy", "ymd")


def test_a_faulty_row_is_no_evidence():
    table = column("01/02/2024")
    table.rows.append(Row(3, ("13/02/2024",), "shifted"))
    with pytest.raises(AmbiguityError):
        date_reader(table, 0)


def test_an_unknown_order_is_refused():
    with pytest.raises(TableError, match="dmy, mdy or ymd"):
        days("2024-01-01", order="dym")


STYLES = {
    "%d/%m/%Y %H:%M:%S": "dmy",
    "%m/%d/%y %I:%M:%S %p": "mdy",
    "%y-%m-%d %H:%M:%S": "ymd",
    "%d %B %Y, %H:%M:%S": None,
    "%Y%m%d%H%M%S": None,
}


@settings(derandomize=True, deadline=None)
@given(st.datetimes(datetime(1950, 1, 1), datetime(2049, 12, 31)), st.sampled_from(list(STYLES)))
def test_what_strftime_writes_reads_back(moment, style):
    assert parse_date(moment.strftime(style), order=STYLES[style]) == moment.replace(microsecond=0)

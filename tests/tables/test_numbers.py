# ruff: noqa: RUF001 (Arabic digits are meant)
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.tables import AmbiguityError, CellError, TableError, number_reader

from .samples import column, read


def numbers(*values, **options):
    return list(map(number_reader(column(*values), 0, **options), values))


@pytest.mark.parametrize(
    "text",
    [
        *["1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "1\u202f234,5", "1'234.50", "+1234.5"],
        *["$1,234.50", "1.234,50 €", "EUR 1234.5", "$1,234.50 AUD", "1.2345e3", "1,2345E+03", "1234.5 h"],
        *["۱٬۲۳۴٫۵", "\uff11\uff12\uff13\uff14\uff0e\uff15", "Rs. 1,234.50"],
    ],
)
def test_usual_spellings(text):
    assert numbers(text) == [Decimal("1234.5")]


@pytest.mark.parametrize(
    "text", ["-120", "120,00-", "(120.00)", "−120", "-$120", "$-120", "($120)", "120- EUR"]
)
def test_negative_spellings(text):
    assert numbers(text) == [-120]


def test_rarer_spellings():
    assert numbers("12,34,567.5", ".5", "5.", "120,-", "$ -") == [1234567.5, 0.5, 5, 120, 0]


@pytest.mark.parametrize("text", ["", "NA", "n/a", "NULL", "-"])
def test_blanks_are_none(text):
    assert numbers(text) == [None]


@pytest.mark.parametrize(
    "text",
    [
        *[
            "nan",
            "inf",
            "-Infinity",
            "about 12",
            "12%",
            "1e999",
            "9" * 30,
            "1_000",
            "1,23,4",
            "1.2.3",
            "12 34",
        ],
        *["--5", "(-5)", "5-7", "12k", "#REF!", "2024-01-31", "10:30", "0x1F", "1/2", ">100", "²", "(5"],
    ],
)
def test_what_is_no_number_is_refused_by_its_value(text):
    with pytest.raises(CellError) as caught:
        numbers(text)
    assert text in str(caught.value)


def test_one_telling_number_settles_the_column():
    assert numbers("1.234", "2,5") == [1234, 2.5]
    assert numbers("1.250", "0.125") == [1.25, 0.125]
    assert numbers("1,234", "1,234,567") == [1234, 1234567]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n1.250,x\n", 1.25),
        ('a,b\n"1,250",x\n', 1250),
        ("a;b\n1,250;x\n", 1.25),
        ("a;b\n1.250;2,5\n", 1250),
        ("a\tb\n1.250\t2.5\n", 1.25),
        ('a,b\n1.250,"2,5"\n', 1250),
    ],
)
def test_the_rest_of_the_file_is_evidence(text, expected):
    table = read(text)
    assert number_reader(table, 0)(table.rows[0].cells[0]) == expected


@pytest.mark.parametrize("text", ["a\n7\n1.250\n", "a;b\n7;x\n1.250;y\n", "a\tb\n7\t31.12.2024\n1.250\t\n"])
def test_without_evidence_the_mark_is_asked_about(text):
    table = read(text)
    with pytest.raises(AmbiguityError) as caught:
        number_reader(table, 0)
    error = caught.value
    assert (error.question, error.choices, error.line, error.value) == (
        "decimal_mark",
        (".", ","),
        3,
        "1.250",
    )
    assert number_reader(table, 0, decimal_mark=",")("1.250") == 1250


def test_a_column_is_never_read_with_two_marks():
    with pytest.raises(CellError, match="decimal point"):
        numbers("1.5", "2.5", "3,5")
    with pytest.raises(AmbiguityError):
        numbers("1.5", "3,5", "1,234")


@pytest.mark.parametrize(
    "values",
    [("5 €", "EUR 6", "7", "$8"), ("$5", "$6", "7 USD", "8 AUD"), ("5 h", "6 hrs", "3 d"), ("5", "3 d")],
)
def test_a_second_currency_or_unit_is_a_bad_cell(values):
    read_cell = number_reader(column(*values), 0)
    assert [read_cell(value) for value in values[:-1]] == [5, 6, 7][: len(values) - 1]
    with pytest.raises(CellError, match="convert it"):
        read_cell(values[-1])


def test_an_unknown_mark_is_refused():
    with pytest.raises(TableError, match="decimal mark"):
        numbers("1", decimal_mark=";")


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.decimals(-(10**12), 10**12, places=2), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_formatted_amounts_read_back(values, marks):
    assert numbers(*[f"{value:,.2f}".translate(str.maketrans(",.", marks)) for value in values]) == values

import pytest

from apps.tables import TableError, find_column, guess_columns, normal_header

ROLES = {
    "asset": ["asset", "machine id", "equipment"],
    "date": ["failure date", "date"],
    "type": ["order type", "type"],
    "order": ["order"],
    "cost": ["cost"],
}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (" Total_actCosts (EUR) ", "total act costs"),
        ("machineID", "machine id"),
        ("PMType", "pm type"),
        ("Bas. start\ndate", "bas start date"),
        ("AGE [h]", "age"),
        ("Coût", "cout"),
        ("(hours)", "hours"),
        ("#", ""),
    ],
)
def test_headers_are_folded(header, expected):
    assert normal_header(header) == expected


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (["Date", "Failure date", "MACHINEID"], {"date": 1, "asset": 2}),
        (["Asset description", "Equipment"], {"asset": 1}),
        (["Order date", "Order cost", "Work order type"], {"date": 0, "cost": 1, "type": 2}),
        (["Asset type"], {"type": 0}),
        (["Updated", "Costing", ""], {}),
        (["Cost", "Cost"], {"cost": 0}),
    ],
)
def test_columns_are_guessed(headers, expected):
    assert guess_columns(headers, ROLES) == expected


def test_a_named_column_is_found_exactly_before_loosely():
    headers = ["Cost (AUD)", "Cost (USD)", "Start_Date", "Text", "Text"]
    assert [find_column(headers, wanted) for wanted in ("cost (usd)", "start date", "#5")] == [1, 2, 4]
    with pytest.raises(TableError, match="#4 or #5"):
        find_column(headers, "Text")
    with pytest.raises(TableError, match=r'no column "Asset".*"Start_Date"'):
        find_column(headers, "Asset")


def test_a_column_in_another_unit_is_not_the_one_named():
    with pytest.raises(TableError, match="no column"):
        find_column(["Cost (AUD)"], "Cost (USD)")

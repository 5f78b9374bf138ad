import pytest

from apps import records
from tests.records.support import table


def guess(text, **options):
    opened = table(text)
    layout = records.guess_layout(opened, **options)
    return layout.kind, {role: opened.headers[index] for role, index in layout.columns.items()}


def test_opening_dates_come_before_closing_dates():
    _, columns = guess("Closed date,Reported date,Equipment\n2020-02-01,2020-01-01,P1\n")
    assert columns == {"date": "Reported date", "asset": "Equipment"}


def test_words_about_the_asset_are_not_the_orders_own():
    _, columns = guess("Date,Asset description,Asset type,Asset no,Long text\n2020-01-01,Feed,Pump,7,Leak\n")
    assert columns == {"date": "Date", "asset": "Asset no", "class": "Asset type", "text": "Long text"}


def test_labour_hours_do_not_make_orders_lives():
    assert guess("asset,date,type,hours\nP1,2020-01-01,failure,3\n")[0] == "orders"


def test_a_removal_date_does_not_make_lives_orders():
    assert guess("date,hours,status\n2020-01-01,300,F\n2020-02-01,500,S\n")[0] == "lives"


def test_a_failure_mode_is_never_the_group():
    _, columns = guess("age,failure mode,state\n10,wear,F\n20,,S\n")
    assert columns == {"age": "age", "failed": "state", "mode": "failure mode"}


def test_a_missing_column_is_named():
    opened = table("asset,type,cost\nP1,failure,5\n")
    with pytest.raises(records.RecordError, match="No date column") as caught:
        records.check_layout(opened, records.guess_layout(opened))
    assert caught.value.field == "date"


def test_overrides_move_and_drop_columns():
    text = "date,asset,rig,cost\n2020-01-01,1,R1,5\n"
    assert guess(text, overrides={"asset": "Rig", "cost": None}) == (
        "orders",
        {"date": "date", "asset": "rig"},
    )


def test_one_column_cannot_have_two_roles():
    with pytest.raises(records.RecordError, match="both date and asset"):
        records.check_layout(table("date\n2020-01-01\n"), records.Layout("orders", {"date": 0, "asset": 0}))


@pytest.mark.parametrize(
    "text", ["id,time,status\n1,50,1\n1,90,1\n1,200,0\n2,180,0\n", "unit,age,type\nA,50,Failure\nA,90,End\n"]
)
def test_recurrent_events_are_refused_and_not_read_as_lives(text):
    opened = table(text)
    with pytest.raises(records.RecordError, match="repeated events"):
        records.check_layout(opened, records.guess_layout(opened))


def test_successive_lives_of_one_unit_are_lives():
    assert guess("id,time,status\n1,150,1\n1,90,1\n1,20,0\n2,180,0\n")[0] == "lives"

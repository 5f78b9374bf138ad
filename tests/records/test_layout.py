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
    "text",
    [
        "id,time,status\n1,50,1\n1,90,1\n1,200,0\n2,180,0\n",
        "unit,age,type\nA,50,Failure\nA,90,End\n",
        "System,Time,Event\nA,50,F\nA,90,F\nA,120,E\nB,70,F\nB,130,E\n",
        'id,time,status\nA,500,1\nA,900,1\nA,"1,200",0\nB,700,1\nB,"1,300",0\n',
    ],
)
def test_recurrent_events_are_refused_and_not_read_as_lives(text):
    opened = table(text)
    with pytest.raises(records.RecordError, match="repeated events"):
        records.check_layout(opened, records.guess_layout(opened))


def test_successive_lives_of_one_unit_are_lives():
    assert guess("id,time,status\n1,150,1\n1,90,1\n1,20,0\n2,180,0\n")[0] == "lives"


@pytest.mark.parametrize(
    ("headers", "rows", "role", "header"),
    [
        ("Category,Emergency", ["Corrective,Yes", "Corrective,No"], "type", "Category"),
        ("Category,Scheduled", ["Corrective,Yes", "Preventive,Yes"], "type", "Category"),
        ("Type,Preventive", ["Centrifugal,yes", "Piston,no"], "type", "Preventive"),
        ("Failed part,Maint category", ["Seal,CM", "Seal,PM"], "type", "Maint category"),
        ("Unit,Equipment Tag", ["Crude,P1", "Crude,P2"], "asset", "Equipment Tag"),
        ("Unit,Pump", ["Crude,P1", "Crude,P2"], "asset", "Pump"),
        ("Equipment,Equipment ID", ["Pump,P1", "Pump,P2"], "asset", "Equipment ID"),
        ("Asset,Functional location", ["P1,P1-A", "P1,P1-B"], "asset", "Asset"),
        ("Labour cost,Planned cost,WO total cost", ["1,5,2", "1,5,3"], "cost", "WO total cost"),
        ("Preventive,Category", ["1,Repair", "0,Repair"], "type", "Preventive"),
        ("Breakdown,Action", ["1,Repair", "0,Repair"], "type", "Breakdown"),
        ("Preventive,Scheduling", ["yes,Planned", "no,Planned"], "type", "Preventive"),
        ("Failed part,Line,Root cause", ["Seal,PM1,Lubrication", "Seal,PM2,Lubrication"], "type", None),
        ("Asset,Fan no", ["Kiln,1", "Kiln,2"], "asset", "Asset"),
        ("Machine,Tag no", ["M1,551", "M1,552"], "asset", "Machine"),
        ("Failed part", ["Drive end bearing"], "component", "Failed part"),
        ("Part replaced", ["Seal", "Belt"], "component", "Part replaced"),
    ],
)
def test_the_likelier_of_two_columns_gets_the_role(headers, rows, role, header):
    text = f"Date,{headers}\n" + "".join(f"2020-01-31,{row}\n" for row in rows)
    assert guess(text)[1].get(role) == header


@pytest.mark.parametrize("other", ["Date done", "Date resolved", "In-service date", "Last PM date"])
@pytest.mark.parametrize("own", ["Date requested", "Date logged", "Work date"])
def test_an_orders_own_opening_date_is_found_wherever_it_stands(other, own):
    assert guess(f"{other},{own},Asset\n2020-03-31,2020-01-31,P1\n")[1]["date"] == own


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Asset,Date,Type,Status,Hours\nP1,2020-01-31,Corrective,C,4\nP1,2021-01-31,Planned,C,3\n", "orders"),
        ("Asset,Date,Type,Downtime hours\nP1,2020-01-31,F,4\nP1,2021-01-31,S,3\n", "orders"),
        ("WO,Asset,Date,Type,Hours\n1,P1,2020-01-31,F,4\n2,P1,2021-01-31,S,3\n", "orders"),
        ("Asset,Date,Type,Machine age\nP1,2020-01-31,failure,8\nP1,2021-01-31,failure,9\n", "orders"),
        ("Asset,Removal date,Hours,Failed\nT1,2020-01-31,9000,1\nT2,2020-03-31,7000,0\n", "lives"),
        ("Serial,Failure date,Hours to failure\nT1,2020-01-31,594\nT1,2020-03-31,734\n", "lives"),
    ],
)
def test_a_table_with_both_dates_and_hours_is_told_by_its_other_columns(text, kind):
    assert guess(text)[0] == kind


@pytest.mark.parametrize(
    ("role", "header"),
    [
        *(("count", header) for header in ("Number of items", "No. of units", "Units", "Number", "Counts")),
        *(
            ("entry", header)
            for header in ("Entry hours", "Hours at entry", "Age at start", "entry_age_days")
        ),
    ],
)
def test_counts_and_entry_ages_go_by_many_names(role, header):
    _, columns = guess(f"{header},Hours,Status\n1,100,F\n1,200,F\n50,300,S\n")
    assert columns == {role: header, "age": "Hours", "failed": "Status"}


def test_numbers_of_rows_are_no_counts():
    assert "count" not in guess("Number,Hours,Status\n1,100,F\n2,200,F\n3,300,S\n")[1]


def test_time_in_use_is_the_age_and_meter_readings_are_not():
    assert guess("Duration,Days,Operating hours,Status\n4,2,1000,F\n")[1]["age"] == "Operating hours"
    assert "age" not in guess("Hours at install,Hours at removal,Status\n19050,19644,F\n")[1]


@pytest.mark.parametrize(
    ("age", "other"),
    [
        ("Hours", "Machine age"),
        ("Operating hours", "Design life"),
        ("Hours", "Machine age at install"),
        ("Hours", "Start time"),
        ("Hours", "Units"),
        ("Age since installation (days)", "Lot"),
        ("Hours since repair", "Lot"),
        ("Days installed", "Lot"),
        ("time", "age"),
    ],
)
def test_other_figures_take_no_role_from_the_age(age, other):
    _, columns = guess(f"{other},{age},Failed\n3,100,1\n4,200,1\n3,300,0\n")
    assert columns == {"age": age, "failed": "Failed"}


def test_a_failed_flag_outranks_a_preventive_one():
    assert guess("Hours,Preventive,Failed\n100,0,1\n200,0,0\n")[1] == {"age": "Hours", "failed": "Failed"}

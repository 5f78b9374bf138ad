import pytest

from apps import records
from tests.records.support import read_lives


@pytest.mark.parametrize(
    ("header", "failed", "suspended"),
    [
        ("status", "F", "S"),
        ("category", "F", "C"),
        ("failed", "T", "F"),
        ("censored", "F", "T"),
        ("censored", "0", "1"),
        ("event", "1.0", "0.0"),
        ("Failed", "Y", ""),
        ("Not failed", "no", "yes"),
        ("Not censored", "yes", "no"),
        ("Uncensored", "1", "0"),
        ("Failed (1) / Censored (0)", "1", "0"),
        ("Status (0=failed; 1=suspended)", "0", "1"),
        ("Censored (1=failed; 0=running)", "1", "0"),
        ("Censored (0=failed)", "0", "1"),
        ("Failed (0=no; 1=yes)", "1", "0"),
        ("Failed (0=yes)", "0", "1"),
        *((f"Failed {key}", "1", "0") for key in ("(0/1)", "(1/0)", "(0 or 1)", "(0,1)", "(0-1)", "= 0/1")),
        ("Censored (0/1)", "0", "1"),
        ("Failed (0 = still running)", "1", "0"),
        ("Status (0 censored, 1 failed)", "1", "0"),
        ("Status (0 - failed, 1 - suspended)", "0", "1"),
        ("Status (censored=0, failed=1)", "1", "0"),
        ("Status (failed=0 censored=1)", "0", "1"),
        ("E", "1", "0"),
        ("Failure type", "F", "S"),
        ("how it ended", "Failed", "Still running"),
    ],
)
def test_flags_come_in_many_spellings(header, failed, suspended):
    lives = read_lives(f'hours,"{header}"\n10,{failed}\n20,{suspended}\n').lives
    assert [life.failed for life in lives] == [True, False]


def test_equal_rows_are_separate_lives_with_lasting_keys():
    keys = [life.key for life in read_lives("hours\n10\n10\n").lives]
    assert len(set(keys)) == 2
    assert [life.key for life in read_lives("Hours\n10.0\n7\n1e1\n").lives][::2] == keys


def test_bad_rows_are_named_and_nothing_becomes_a_default():
    result = read_lives(
        "age (km),failed,entry,count\n9,1,0,2\n-5,1,0,1\n9,maybe,0,1\n9,,0,1\n9,1,9,1\n9,1,0,1.5\n"
    )
    assert (result.clock, len(result.lives)) == ("km", 1)
    columns = [(row.line, row.reason.split('"')[1]) for row in result.set_aside]
    assert columns == [(3, "age (km)"), (4, "failed"), (5, "failed"), (6, "entry"), (7, "count")]


def test_a_flag_of_one_and_two_is_refused():
    with pytest.raises(records.RecordError, match="either may mean a failure"):
        read_lives("time,status\n10,1\n20,2\n")


def test_groups_ignore_case_and_spacing():
    lives = read_lives("days,group\n10,Fan belt\n20,FAN  BELT\n30,Seal\n").lives
    groups = records.groups_from_lives(lives, clock="days")
    assert [(group.name, group.failures) for group in groups] == [("Fan belt", 2), ("Seal", 1)]


def test_many_unreadable_flags_are_refused_as_the_rest_would_be_biased():
    with pytest.raises(records.RecordError, match=r"3 of 5 rows do not say.*Line 4"):
        read_lives("hours,failed\n10,1\n20,1\n30,\n40,\n50,\n")


def test_unread_figures_and_dates_are_named():
    warnings = " ".join(
        read_lives("Hours,Status,Lot size,Date\n10,F,5,2020-01-31\n20,S,9,2020-03-31\n").warnings
    )
    assert 'Not read: "Lot size".' in warnings
    assert 'give "Date" the role date' in warnings

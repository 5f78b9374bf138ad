from apps.accounts.models import AuditEntry, Plant
from apps.fmea.services.cells import Edit
from apps.fmea.services.team import add_member, answer
from apps.overhauls.services import changing
from tests.accounts.walk.filled import worksheet_and_system
from tests.accounts.writes import tables_written, unaudited
from tests.overhauls.support import create


def test_the_watch_notices_a_change_without_an_entry(plant):
    with tables_written() as tables:
        Plant.objects.filter(pk=0).update(name="Nothing")
        assert not tables
        Plant.objects.update(name="Renamed")
        assert unaudited(tables) == {"accounts_plant"}
        AuditEntry.objects.create(plant=plant)
    assert not unaudited(tables)


def test_a_rating_by_link_is_recorded_and_a_refused_one_is_not(plant):
    worksheet, _system = worksheet_and_system(plant, None, "Pumps")
    rater, mode = add_member(worksheet, user=None, name="Fitter"), worksheet.modes.get()
    answer(rater, [Edit(mode.key, "severity", "5", ""), Edit(mode.key, "detection", "99", "")])
    entry = AuditEntry.objects.get(action="rated by link")
    assert entry.subject == "Pumps: Fitter"
    assert entry.changes == {f"{mode} (#{mode.pk}), severity": [None, "5"]}


def test_a_scenarios_entry_says_what_changed(plant, engineer):
    scenario = create(plant)
    for _twice in range(2):
        with changing(scenario, user=engineer):
            scenario.name = "Kilns"
    assert AuditEntry.objects.get(user=engineer).changes == {"name": ["Mills", "Kilns"]}

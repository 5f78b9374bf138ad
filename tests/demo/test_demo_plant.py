from apps.accounts.models import Plant
from apps.history.analysis.selectors import current_assessments
from apps.intervals.models import Study
from apps.runs.models import Run
from maintsite.demo.truth import FLEETS

PARTS = {part.name: part for fleet in FLEETS for part in fleet.parts}


def test_the_demo_recovers_its_own_truth_and_is_labelled(demo, owner, sign_in):
    assert set(Run.objects.values_list("state", flat=True)) == {"done"}
    assert Study.objects.count() == 3
    found = {row.component.name: row for row in current_assessments(demo).filter(clock="days")}
    assert found.keys() == PARTS.keys()
    for name in ("Impeller", "Belt scraper", "Drive belt"):
        low, high = found[name].result["fits"]["weibull"]["shape_bounds"]
        assert low < PARTS[name].shape < high
    # The air handlers' meters are read too, though their parts age by the calendar.
    assert current_assessments(demo).get(clock="hours", component__name="Drive belt").secondary
    verdicts = {name: found[name].verdict for name in ("Impeller", "Shaft seal", "Roller", "Gearbox")}
    assert verdicts == {
        "Impeller": "replace",
        "Shaft seal": "run-to-failure",
        "Roller": "cannot-tell",
        "Gearbox": "cannot-tell",
    }
    page = sign_in(owner).post("/demo/", follow=True)
    assert "Simulated plant" in page.text
    assert Plant.objects.count() == 1


def test_only_the_installations_administrator_creates_it(sign_in, administrator):
    assert sign_in(administrator).post("/demo/").status_code == 403

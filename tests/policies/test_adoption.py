from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.accounts.models import AuditEntry
from apps.equipment.imports import jobs
from apps.equipment.selectors import current_task
from apps.equipment.services import delete_component
from apps.policies.services import adopt
from tests.intervals.conftest import fit_component, text_of
from tests.runs.inline import drain

SKIP = {"policy": "skip", "clock": "days", "interval": 500, "skip_window": 245}


def stored(component):
    task = current_task(component)
    return task.interval, task.basis, task.skip_window


def test_adopting_adds_a_version_that_cites_the_study(pages, component):
    fit_component(component)
    study, _ = pages.study({}, component=component.pk)
    rule = study.run.result["rules"]["skip"]
    sent = pages.send("adopt", study.pk, "skip", changes={"first_date": "2031-02-03", "clock": "km"})
    assert sent.url == f"{pages.url('due')}?component={component.pk}"
    old, new = component.tasks.order_by("pk")
    assert stored(component) == (rule["interval"], "calendar", rule["skip_window"])
    assert (old.effective_to, new.clock) == (new.effective_from, "days")
    assert (new.adoption.run, new.adoption.first_date) == (study.run, date(2031, 2, 3))
    assert AuditEntry.objects.get(action="changed PM task").changes["skip_window"] == [
        None,
        rule["skip_window"],
    ]
    page = text_of(pages.get("study", study.pk))
    assert "adopted from this study" in page and "Out of date" not in page

    pages.send("adopt", study.pk, "age", changes={"interval": "901"})
    assert "this study: Replace each part when it is 901 days old." in text_of(pages.get("study", study.pk))

    pages.send("adopt", study.pk, "run-to-failure", changes={})
    assert stored(component) == (None, "renewal", None)
    delete_component(component, user=None)
    assert "The advice for Seal" in text_of(pages.get("study", study.pk))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"policy": "age", "interval": 601, "skip_window": None}, "interval"),
        ({"policy": "run-to-failure", "interval": None, "skip_window": None}, "interval"),
        ({"clock": "hours", "interval": 10, "skip_window": 1}, "interval"),
        ({"skip_window": 101}, "skip_window"),
    ],
)
def test_no_adopted_rule_passes_the_limit(component, changes, field):
    component.tasks.update(limit=600)
    with pytest.raises(ValidationError) as error:
        adopt(component=component, user=None, **SKIP | changes)
    assert list(error.value.message_dict) == [field] and component.tasks.count() == 1
    assert adopt(component=component, user=None, **SKIP | {"skip_window": 100}).limit == 600


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("interval", "1,000"),
        ("interval", "nan"),
        ("interval", ""),
        ("skip_window", "731"),
        ("skip_window", "-1"),
        ("skip_window", "nan"),
        ("first_date", "0001-01-01"),
    ],
)
def test_a_bad_rule_is_refused_at_its_field(pages, component, field, text):
    form = pages.send("rule", component.pk, changes={"policy": "skip", "skip_window": "9", field: text})
    assert list(form.context["form"].errors) == [field]


def test_the_registrys_form_keeps_the_window_or_says_why_it_cannot(pages, plant, component):
    adopt(component=component, user=None, **SKIP)
    url = reverse("equipment:component_edit", args=[plant.slug, component.pk])
    assert "skipped if replaced in the last 245" in pages.client.get(url).text
    form = {"name": "Seal", "cost_failure": "7000", "interval": "500", "clock": "days", "basis": "calendar"}
    pages.client.post(url, form)
    assert (stored(component), component.tasks.count()) == ((500, "calendar", 245), 2)
    pages.client.post(url, form | {"interval": "400"})
    for change in ({"interval": "200"}, {"clock": "hours"}):
        [[message]] = pages.client.post(url, form | change).context["form"].errors.values()
        assert "skip window of 245 days" in message
    assert stored(component) == (400, "calendar", 245)
    pages.client.post(url, form | {"basis": "renewal"})
    assert stored(component) == (500, "renewal", None)
    assert AuditEntry.objects.latest("pk").changes["skip_window"] == [245, None]


@pytest.mark.parametrize(
    ("cells", "window", "note"),
    [
        (",,", 245, ""),
        ("400,days,calendar", 245, ""),
        ("200,days,calendar", 200, "is cut from 245 to 200 days"),
        ("700,days,", 100, "is cut from 245 to 100 days"),
        ("400,days,renewal", None, "245 days, ends"),
        ("400,hours,calendar", None, "245 days, ends"),
        ("run to failure,,", None, "245 days, ends"),
    ],
)
def test_an_import_keeps_as_much_of_the_window_as_fits_and_its_preview_says_so(
    pages, plant, engineer, component, cells, window, note
):
    component.tasks.update(limit=800)
    adopt(component=component, user=None, **SKIP)
    content = f"component,quantity,interval,clock,basis\nSeal,2,{cells}\n".encode()
    stored = jobs.upload(plant=plant, kind="components", name="parts.csv", content=content)
    preview = text_of(pages.client.get(reverse("equipment:import", args=[plant.slug, stored.pk])))
    assert note in preview and ("The skip window of “Seal”" in preview) == bool(note)
    jobs.answer(stored, {}, confirmed_by=engineer)
    drain()
    assert current_task(component).skip_window == window


def test_the_export_shows_the_window_and_imports_back_unchanged(pages, plant, component):
    adopt(component=component, user=None, **SKIP)
    file = pages.client.get(reverse("equipment:export_components", args=[plant.slug]))
    header, row = file.text.splitlines()
    assert (header.split(",")[-1], float(row.split(",")[-1])) == ("skip_window", 245)
    stored = jobs.upload(plant=plant, kind="components", name="parts.csv", content=file.content)
    summary = pages.client.get(reverse("equipment:import", args=[plant.slug, stored.pk])).context["summary"]
    assert (summary["rows"], summary["unchanged"]) == (1, 1)


def test_the_api_sets_keeps_and_clears_the_window(api, engineer, component):
    def patch(body):
        return api(engineer).patch(f"/api/v1/components/{component.pk}/", body).json()

    assert patch({"task": {"skip_window": 245}})["task"]["skip_window"] == 245
    assert patch({"quantity": 1, "task": {"interval": 500}})["task"]["skip_window"] == 245
    assert patch(patch({}))["task"]["skip_window"] == 245
    for task in ({"skip_window": 501}, {"skip_window": 9, "basis": "renewal"}):
        assert patch({"task": task})["errors"][0]["pointer"] == "#/task/skip_window"
    assert patch({"task": {"interval": 100}})["errors"][0]["pointer"] == "#/task/interval"
    assert patch({"task": {"skip_window": None}})["task"]["skip_window"] is None

"""What must hold on all of these pages: access, users' text, and query counts."""

import pytest

from apps.history.analysis import corrections, rules
from apps.history.analysis.models import Correction
from apps.history.analysis.selectors import current_events
from apps.history.analysis.trials import start_trial
from apps.history.analysis.urls import urlpatterns
from apps.history.intake.selectors import current_orders
from apps.records import Rule
from tests.history.analysis.support import (
    HEADER,
    assessed,
    exported,
    order,
    part,
    queries,
    renew,
    replacements,
)
from tests.history.intake.support import load, page
from tests.runs.inline import drain

POST_ONLY = {"analyse", "undo_correction", "delete_rule", "reset_rules"}
FOR_ENGINEERS = {"new_rule", "rule", "rules_import"}


def arguments(plant, *, name="Battery", number="A-1", reason="Checked"):
    """For each route, the ids of rows of `plant` that it can show."""
    row = order(plant, number)
    corrections.correct_order(user=None, order=row, reason=reason, kind="failure")
    renew(plant)
    trial = start_trial(assessed(plant, name), user=None, shape=5)
    drain()
    return {route.name: () for route in urlpatterns} | {
        "component": (part(plant, name).pk,),
        "lives_export": (part(plant, name).pk,),
        "trial": (trial.pk,),
        "event": (current_events(plant).first().pk,),
        "order_event": (row.pk, 1),
        "correct_order": (row.pk,),
        "undo_correction": (Correction.objects.get(order_key=row.key).pk,),
        "rule": (1,),
        "delete_rule": (1,),
    }


@pytest.fixture
def routes(plant, fleet):
    return arguments(plant)


def test_a_viewer_reads_and_is_offered_and_allowed_no_change(plant, routes, sign_in, viewer):
    client = sign_in(viewer)
    for name, args in routes.items():
        url = page(name, plant, *args)
        assert client.post(url).status_code == 403, name
        response = client.get(url, follow=True)
        assert response.status_code == (405 if name in POST_ONLY else 403 if name in FOR_ENGINEERS else 200)
        assert 'method="post"' not in response.text.partition("<main")[2], name


def test_another_plants_rows_are_out_of_reach(plant, other_plant, routes, sign_in, outsider, client):
    theirs = sign_in(outsider)
    for name, args in routes.items():
        url, own_url = page(name, plant, *args), page(name, other_plant, *args)
        assert client.get(url).url.startswith("/sign-in/"), name
        assert (theirs.get(url).status_code, theirs.post(url).status_code) == (404, 404), name
        if args and "rule" not in name:  # A rule's number counts within its plant.
            assert theirs.post(own_url).status_code == 404, name
        elif name not in POST_ONLY:
            text = theirs.get(own_url).text
            assert not any(
                ours in text for ours in ("wobbler", "replace battery", "6 failures", "Checked")
            ), name


def test_users_text_stays_text_in_pages_charts_and_exports(plant, browser):
    marked = "=</script><i>x</i>"
    rules.save_rule(plant=plant, user=None, rule=Rule("component", marked, ("battery",), (marked + " y",)))
    odd = f"1,{marked},2020-02-02,failure,{marked},1\n2,{marked},2020-02-03,{marked},{marked},1\n"
    load(plant, HEADER + replacements(marked, [80, 100, 120]) + odd, asset_class=marked)
    routes = arguments(plant, name=marked, number=f"{marked}-1", reason=marked)
    for name, args in routes.items():
        if name.endswith("_export"):
            cells = [cell for row in exported(browser.get(page(name, plant, *args))) for cell in row.values()]
            assert any(marked in cell for cell in cells), name
            assert not any(cell.startswith("=") for cell in cells), name
        elif name not in POST_ONLY:
            text = browser.get(page(name, plant, *args), {"text": marked}, follow=True).text
            assert "<i>x" not in text, name
            assert "&lt;i&gt;x" in text or name in ("reading_settings", "rules_import"), name


def test_query_counts_do_not_grow_with_the_rows(plant, routes, browser, api, engineer):
    token = api(engineer)

    def counts(routes):
        pages = routes.keys() - POST_ONLY - {"event"}
        found = {name: queries(browser, page(name, plant, *routes[name])) for name in pages}
        token.get("/api/v1/lives/")  # A token's first use is recorded.
        return found | {f"api {n}": queries(token, f"/api/v1/{n}/") for n in ("events", "lives", "advice")}

    before = counts(routes)
    texts = ["replace battery"] * 4 + ["replace radiator", "replace engine", "replace wobbler"]
    load(plant, HEADER + "".join(replacements(f"C{n}", [70 + n, 99], text) for n, text in enumerate(texts)))
    wobblers = current_orders(plant).filter(number__in=["C6-0", "C6-1"])
    corrections.exclude_orders(plant=plant, user=engineer, orders=wobblers, reason="Unknown")
    assert counts(arguments(plant)) == before

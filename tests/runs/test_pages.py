from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.runs import jobs
from apps.runs.models import Run
from tests.runs.inline import drain

RUNS = "/p/north/runs/"
HTMX = {"HX-Request": "true"}


def test_an_empty_list_says_what_to_do_and_does_not_poll(sign_in, engineer):
    page = sign_in(engineer).get(RUNS).text
    assert "Nothing has run yet" in page
    assert "hx-trigger" not in page


def test_the_list_refreshes_itself_only_while_a_run_is_active(sign_in, viewer, fit):
    client = sign_in(viewer)
    assert "every 2s" in client.get(RUNS).text
    drain()
    assert "every 2s" not in client.get(RUNS).text


@pytest.mark.parametrize(
    ("query", "listed"),
    [("kind=fit", True), ("kind=interval", False), ("state=queued", True), ("state=done", False)],
)
def test_the_list_filters(sign_in, viewer, fit, query, listed):
    assert ("Pump seals" in sign_in(viewer).get(f"{RUNS}?{query}").text) == listed


def test_an_unknown_filter_value_is_named_and_lists_nothing(sign_in, viewer, fit):
    page = sign_in(viewer).get(f"{RUNS}?state=sleeping").text
    assert "sleeping is not one of" in page
    assert "Pump seals" not in page


def test_the_list_takes_the_same_light_queries_for_more_runs(sign_in, viewer, fit, submit):
    client = sign_in(viewer)
    with CaptureQueriesContext(connection) as few:
        client.get(RUNS)
    count = len(few)
    for _ in range(10):
        submit()
    with CaptureQueriesContext(connection) as many:
        client.get(RUNS)
    assert len(many) == count
    assert not any('"input"' in query["sql"] or '"result"' in query["sql"] for query in many)


def test_progress_polls_quickly_then_slowly_and_at_the_end_refreshes_the_page(sign_in, viewer, fit):
    client, url = sign_in(viewer), f"{RUNS}{fit.pk}/progress/"
    Run.objects.update(created_at=fit.created_at + timedelta(hours=1))
    assert "every 250ms" in client.get(url).text
    Run.objects.update(created_at=fit.created_at - timedelta(hours=1))
    assert "every 2s" in client.get(url).text
    assert "No worker is free yet" in client.get(url).text
    drain()
    assert 'hx-select="#main"' in client.get(url).text
    # The fresh page must not ask for yet another.
    assert "hx-get" not in client.get(f"{RUNS}{fit.pk}/").text


def test_a_finished_run_shows_and_gives_what_was_frozen(sign_in, viewer, fit, registry):
    jobs.register("fit", label="Life fit", page=lambda run: f"/elsewhere/{run.pk}/")
    drain()
    fit.refresh_from_db()
    client = sign_in(viewer)
    page = client.get(f"{RUNS}{fit.pk}/").text
    for expected in (str(fit.seed), fit.version, "[212, 305, 384", f'href="/elsewhere/{fit.pk}/"'):
        assert expected in page
    download = client.get(f"{RUNS}{fit.pk}/result.json")
    assert download.json() == fit.result
    assert download["Content-Disposition"] == f'attachment; filename="run-{fit.pk}-result.json"'
    assert client.get(f"{RUNS}{fit.pk}/input.json").json() == fit.input


def test_there_is_no_result_to_download_before_the_end(sign_in, viewer, fit):
    assert sign_in(viewer).get(f"{RUNS}{fit.pk}/result.json").status_code == 404


def test_users_text_stays_text(sign_in, viewer, plant):
    text = "<b>seal</b>"
    run = Run.objects.create(
        plant=plant, kind="fit", state="failed", title=text, error=text, input={text: text}
    )
    for url in (RUNS, f"{RUNS}{run.pk}/", f"{RUNS}{run.pk}/progress/"):
        page = sign_in(viewer).get(url).text
        assert text not in page
        assert "&lt;b&gt;seal" in page


def test_an_engineer_cancels_and_runs_again(sign_in, engineer, fit):
    client = sign_in(engineer)
    assert "/cancel/" in client.get(f"{RUNS}{fit.pk}/").text
    assert "Cancelled" in client.post(f"{RUNS}{fit.pk}/cancel/", headers=HTMX).text
    answer = client.post(f"{RUNS}{fit.pk}/retry/")
    assert answer.url == f"{RUNS}{Run.objects.get(state='queued').pk}/"


def test_a_late_cancel_and_an_early_retry_are_explained(sign_in, engineer, fit):
    client = sign_in(engineer)
    assert "Only a finished computation" in client.post(f"{RUNS}{fit.pk}/retry/", follow=True).text
    drain()
    assert "too late to cancel" in client.post(f"{RUNS}{fit.pk}/cancel/", follow=True).text


def test_a_viewer_changes_nothing(sign_in, viewer, fit):
    client = sign_in(viewer)
    assert "/cancel/" not in client.get(f"{RUNS}{fit.pk}/").text
    for action in ("cancel", "retry"):
        assert client.post(f"{RUNS}{fit.pk}/{action}/").status_code == 403
        assert client.get(f"{RUNS}{fit.pk}/{action}/").status_code == 405


@pytest.mark.parametrize("slug", ["north", "south"])
def test_another_plant_sees_nothing(sign_in, outsider, fit, slug):
    client = sign_in(outsider)
    assert "Pump seals" not in client.get(f"/p/{slug}/runs/").text
    for tail in ("", "progress/", "input.json", "origins.json", "result.json"):
        assert client.get(f"/p/{slug}/runs/{fit.pk}/{tail}").status_code == 404
    for tail in ("cancel/", "retry/"):
        assert client.post(f"/p/{slug}/runs/{fit.pk}/{tail}").status_code == 404

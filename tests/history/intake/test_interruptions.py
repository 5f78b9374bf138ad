"""An import that is cancelled, fails, dies or meets another leaves the history whole."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection

from apps.equipment.models import Asset
from apps.history.intake import jobs, services, storage
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.models import Import, Order, OrderRow, RememberedLayout, SetAsideRow, TypeWord
from apps.history.intake.selectors import current_orders
from apps.runs import states
from apps.runs.execution import execute, settle
from apps.runs.services import cancel_run
from apps.web.problems import Conflict
from tests.history.intake.support import CODED, FIRST, costs, counts, load, many_orders, page, start
from tests.runs.inline import drain


@pytest.fixture
def between_batches(monkeypatch):
    """`between_batches(act)` calls `act` once, when an import has stored its first two rows."""

    def arrange(act):
        batches, pending = jobs._batches, [act]

        def interrupted(*args):
            for number, batch in enumerate(batches(*args)):
                if number == 1 and pending:
                    pending.pop()()
                yield batch

        monkeypatch.setattr(storage, "BATCH", 2)
        monkeypatch.setattr(jobs, "_batches", interrupted)

    return arrange


def _stored():
    return sum(
        model.objects.count() for model in (Order, OrderRow, SetAsideRow, Asset, TypeWord, RememberedLayout)
    )


def _work_on(run):
    attempt = states.claim(run.pk)
    execute(attempt)
    settle(attempt)


def test_rows_stay_hidden_until_the_end(plant, viewer, sign_in, between_batches):
    seen = []

    def look():
        answer = sign_in(viewer).get(page("order", plant, Order.objects.first().pk))
        seen.extend(
            [Order.objects.count(), current_orders(plant).count(), Asset.objects.count(), answer.status_code]
        )

    between_batches(look)
    load(plant, FIRST)
    assert seen == [2, 0, 0, 404]


def test_a_cancelled_import_leaves_nothing_and_can_start_again(plant, between_batches):
    source = start(plant, FIRST)
    between_batches(lambda: cancel_run(source.run))
    drain()
    source.refresh_from_db()
    assert (source.state, _stored()) == ("cancelled", 0)
    services.confirm(source, ImportMapping(**source.mapping), user=None)
    drain()
    assert len(costs(plant)) == 3


def test_a_failure_in_the_last_update_leaves_nothing(plant, monkeypatch):
    monkeypatch.setattr(storage, "show_orders", lambda source: 1 / 0)
    source = start(plant, CODED + "3,K-1,never,ZB,x,1\n", types={"ZB": "failure"})
    drain()
    source.refresh_from_db()
    assert (source.state, _stored()) == ("failed", 0)
    assert "internal error" in source.error


def test_an_attempt_that_dies_is_repeated_without_doubles(plant, between_batches):
    def die():
        raise OperationalError("The connection is lost.")

    between_batches(die)
    source = load(plant, FIRST)
    assert (source.run.attempt, counts(source), OrderRow.objects.count()) == (2, (3, 0, 0, 0), 3)


def test_a_worker_given_up_for_dead_writes_nothing_more(plant, between_batches):
    source = start(plant, FIRST)

    def take_over():
        states.release(states.Attempt(source.run_id, 1), crashed=True)
        _work_on(source.run)

    between_batches(take_over)
    drain()
    assert (len(costs(plant)), OrderRow.objects.count()) == (3, 3)


def test_cancelling_one_import_spares_the_rows_that_another_shares(plant, between_batches):
    slow, quick = start(plant, FIRST), start(plant, FIRST)
    between_batches(lambda: (_work_on(quick.run), cancel_run(slow.run)))
    drain()
    assert list(Import.objects.order_by("pk").values_list("state", flat=True)) == ["cancelled", "done"]
    assert (len(costs(plant)), OrderRow.objects.count()) == (3, 3)


def test_an_asset_deleted_meanwhile_is_not_created_against_the_users_word(plant, between_batches):
    services.undo(load(plant, FIRST), user=None)
    source = start(plant, FIRST, create_assets=False)
    between_batches(Asset.objects.filter(number="K-2").delete)
    drain()
    source.refresh_from_db()
    assert (source.state, costs(plant), Order.objects.count()) == ("failed", {}, 3)
    assert "K-2" in source.error


def test_an_import_is_confirmed_once(plant):
    source = start(plant, FIRST)
    source.state = "draft"  # As a second tab still has it.
    with pytest.raises(Conflict):
        services.confirm(source, ImportMapping(**source.mapping), user=None)
    with pytest.raises(Conflict):
        services.discard(source)


@pytest.mark.django_db(transaction=True)
def test_two_imports_at_once_add_nothing_twice(plant, monkeypatch):
    monkeypatch.setattr(storage, "BATCH", 20)
    sources = [start(plant, many_orders(300)), start(plant, many_orders(300, first=10))]

    def work(source):
        try:
            _work_on(source.run)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, sources))
    assert sorted(counts(source) for source in Import.objects.all()) == [(10, 0, 290, 0), (300, 0, 0, 0)]
    assert (Order.objects.count(), current_orders(plant).count(), Asset.objects.count()) == (310, 310, 7)

"""Times a review in the production set-up with one Celery worker and with two, and compares the results.

    python -m tests.benchmarks.review_workers [TASKS]

It needs MAINTSITE_TEST_DATABASE_URL and `redis-server`. Each worker does one run at a time.
"""

import contextlib
import io
import os
import sys

from tests.methods.review.plants import order_lines, plan_lines, simulated_plant
from tests.servers import installation, wait_for

ROUNDS = 3


def measure(site, truth):
    import django

    os.environ |= site.env | {"DJANGO_SETTINGS_MODULE": "maintsite.settings"}
    django.setup()
    from django.db import connection

    from apps.accounts.models import Plant
    from apps.history.analysis.selectors import current_analysis
    from apps.history.intake.mapping import ImportMapping
    from apps.history.intake.services import import_file
    from apps.review.plan import importing
    from apps.review.plan.models import Review
    from apps.review.plan.refresh import review_status
    from apps.review.plan.selectors import task_reviews
    from apps.runs.models import Run

    plant = Plant.objects.create(name="Simulated", slug="simulated", currency="EUR", time_zone="UTC")
    orders, plan = ("\n".join(lines(truth)).encode() for lines in (order_lines, plan_lines))
    import_file(plant=plant, user=None, name="a", content=orders, mapping=ImportMapping(create_assets=True))
    wait_for(lambda: current_analysis(plant), "the analysis", seconds=900)
    source = importing.add_plan(plant=plant, user=None, name="b", content=plan)
    importing.import_plan(source, importing.plan_of(source, importing.table_of(source)), user=None)
    wait_for(lambda: review_status(plant).fresh, "the first review", seconds=900)

    def timed():
        Review.objects.update(version="older")
        run = Run.objects.filter(pk=review_status(plant).run.pk, state=Run.State.DONE)
        seconds = wait_for(run.first, "the review", seconds=900).seconds
        return seconds, [row.result for row in task_reviews(plant)]

    one = [timed() for _ in range(ROUNDS)]
    site.start("second")
    two = [timed() for _ in range(ROUNDS)]
    shared = [run.result["chunks"] for run in Run.objects.filter(kind="review-share", state=Run.State.DONE)]
    connection.close()
    return one, two, sum(shared) / ROUNDS


def main():
    tasks = int(sys.argv[1]) if sys.argv[1:] else 1500
    truth = simulated_plant(1, tasks=tasks, assets=3, scales=(300, 1500))
    with contextlib.redirect_stdout(io.StringIO()), installation("production", start=False) as site:
        site.commands["worker"] += ["--concurrency", "1"]
        site.commands["second"] = [
            str(word).replace("worker.alive", "second.alive") for word in site.commands["worker"]
        ]
        site._ready["second"] = (site.folder / "second.alive").exists
        for name in ("redis", "web", "worker"):
            site.start(name)
        one, two, shared = measure(site, truth)
    for name, rounds in (("one worker", one), ("two workers", two)):
        print(f"{name}: {', '.join(f'{seconds:.1f}' for seconds, _ in rounds)} s for {tasks:,} tasks")
    equal = all(results == one[0][1] for _, results in one + two)
    print(
        f"the second worker did {shared:.0f} chunks a round; results are {'equal' if equal else 'NOT equal'}"
    )
    return 0 if equal else 1


if __name__ == "__main__":
    sys.exit(main())

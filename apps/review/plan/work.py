"""The review's run. It does the chunks itself, and in production asks other workers to take some.

So it ends with any number of workers, one included, and whatever becomes of those that help.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import IntegrityError
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.models import Plant
from apps.history.analysis import refresh as analysis
from apps.history.analysis.selectors import current_analysis
from apps.records.plan_results import plant_summary
from apps.review.plan.models import Chunk, Review, TaskReview
from apps.review.plan.refresh import JOB, review_status
from apps.review.plan.selectors import current_review
from apps.runs import jobs
from apps.runs.jobs import JobContext, JobError
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.runs.states import product_version

SHARE_JOB = "review-share"
PATIENCE = timedelta(seconds=10)  # With a chunk that another worker has taken.
_MOST_SHARES = 7
_CHUNKS_PER_SHARE = 4  # Fewer would not repay a worker's start.


def register_jobs() -> None:
    jobs.register(JOB, label=gettext_lazy("Plant review"), work=_review, page=_page, on_stop=_discard)
    jobs.register(
        SHARE_JOB, label=gettext_lazy("Share of the plant review"), work=_share, page=_page, helper=True
    )
    # The history cannot import the review, so its job is given a last step here.
    if first := jobs.find(analysis.JOB):
        work = partial(_then_review, first.work)
        jobs.register(analysis.JOB, label=first.label, work=work, page=first.page, on_stop=first.on_stop)


def _then_review(analyse: Callable[[JobContext], dict[str, Any]], context: JobContext) -> dict[str, Any]:
    """New orders renew a plant's review though nobody is looking at it."""
    result = analyse(context)
    if current_review(context.run.plant):
        review_status(context.run.plant)
    return result


def _page(run: Run) -> str:
    return reverse("review:plan", args=[run.plant.slug])


def _review(context: JobContext) -> dict[str, Any]:
    plant = context.run.plant
    # First, as it stops an attempt that was given up, which must not remove its successor's rows.
    context.progress(0.02, _("Learning from the plant’s components"))
    _remove(Review.objects.filter(plant=plant, current=False))
    revision, analysed_at = state = _state(plant)
    review = Review.objects.create(
        plant=plant, run=context.run, revision=revision, analysed_at=analysed_at, version=product_version()
    )
    changed = JobError(_("The plant changed during the review, so it starts again."))
    try:
        _fill(context, review)
    except (IntegrityError, KeyError) as error:
        # A component was deleted or added. That raised the revision, so another run follows.
        if _state(plant) == state:
            raise
        raise changed from error
    results = [row.result for row in review.rows.order_by("component_id", "group").only("result", "review")]
    summary = plant_summary(results)
    with context.publish() as result:
        # The chunks may have read the lives of two analyses. A change of the plant alone only dates it.
        if _state(plant)[1] != analysed_at:
            raise changed
        Review.objects.filter(plant=plant, current=True).update(current=False)
        Review.objects.filter(pk=review.pk).update(current=True, summary=summary, finished_at=timezone.now())
        result.update(summary)
    review.chunks.all().delete()
    _remove(Review.objects.filter(plant=plant, current=False, pk__lt=review.pk))
    return result


def _state(plant: Plant) -> tuple[int, Any]:
    """The plant's revision, and when its lives were made."""
    lives = current_analysis(plant)
    revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    return revision, lives.finished_at if lives else None


def _fill(context: JobContext, review: Review) -> None:
    from apps.review.plan.chunks import chunk_inputs, work_on

    plant = review.plant
    inputs = list(chunk_inputs(plant))
    Chunk.objects.bulk_create((Chunk(plant=plant, review=review, input=one) for one in inputs), 20)
    shares = [
        start_run(plant=plant, user=None, kind=SHARE_JOB, input={"review": review.pk}).pk
        for _share_number in range(shares_wanted(len(inputs)))
    ]
    try:
        while left := review.chunks.filter(done=False).count():
            context.progress(0.15 + 0.8 * (1 - left / len(inputs)), _("Weighing each task’s intervals"))
            if chunk := _claim(review.pk, overdue=True):
                work_on(chunk)
            else:
                time.sleep(0.05)
    finally:
        Run.objects.filter(pk__in=shares, state=Run.State.QUEUED).delete()


def shares_wanted(chunks: int) -> int:
    return min(chunks // _CHUNKS_PER_SHARE, _MOST_SHARES) if settings.REDIS_URL else 0


def _claim(review_id: int, *, overdue: bool = False) -> Chunk | None:
    free = Q(claimed_at=None) | Q(claimed_at__lt=Now() - PATIENCE) if overdue else Q(claimed_at=None)
    waiting = Chunk.objects.filter(free, review=review_id, done=False)
    while pk := waiting.order_by("pk").values_list("pk", flat=True).first():
        if waiting.filter(pk=pk).update(claimed_at=Now()):
            return Chunk.objects.select_related("plant").filter(pk=pk).first()
    return None


def _share(context: JobContext) -> dict[str, Any]:
    from apps.review.plan.chunks import work_on

    done = 0
    while chunk := _claim(context.run.input["review"]):
        context.progress(0.5, _("Weighing each task’s intervals"))
        try:
            work_on(chunk)
        except IntegrityError:
            break  # The review was cancelled or the registry changed; its own run says which.
        done += 1
    return {"chunks": done}


def _discard(run: Run) -> None:
    _remove(Review.objects.filter(run=run, current=False))


def _remove(reviews: Any) -> None:
    for pk in list(reviews.values_list("pk", flat=True)):
        Chunk.objects.filter(review=pk).delete()  # First, so that no worker adds rows.
        TaskReview.objects.filter(review=pk).delete()
        Review.objects.filter(pk=pk).delete()

from django.core.files.uploadedfile import SimpleUploadedFile

from apps.review.plan.refresh import review_status
from apps.review.plan.selectors import task_reviews
from tests.cli.test_analyze_plan import pumps
from tests.methods.review.plants import plan_lines
from tests.runs.inline import drain

PLAN = "\n".join(plan_lines(pumps()))
PAGE = "/p/north/plant-review/"


def upload(text):
    return SimpleUploadedFile("plan.csv", text.encode())


def settle(plant):
    """The verdicts by component, once they are up to date."""
    while not review_status(plant).fresh:
        assert drain()
    return {row.result["component"]: row for row in task_reviews(plant)}

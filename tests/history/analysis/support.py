"""A small simulated history, and short ways to look at what is made of it."""

import csv
import io
import json
import re
from datetime import date, timedelta
from itertools import accumulate

from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.equipment.models import Component
from apps.equipment.services import set_costs
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_assessments
from apps.history.intake.selectors import current_orders
from tests.runs.inline import drain

HEADER = "order,asset,date,type,text,cost\n"


def replacements(asset, lives, text="replace battery"):
    """Orders ASSET-0, ASSET-1... The first only starts a life; each later one ends one by failure."""
    days = (date(2020, 1, 1) + timedelta(age) for age in accumulate(lives, initial=0))
    return "".join(f"{asset}-{n},{asset},{day},failure,{text},100\n" for n, day in enumerate(days))


# Six batteries that wear out, one alternator whose age is unknown, and one order that no rule matches.
FLEET = (
    HEADER
    + replacements("A", [80, 100, 120])
    + replacements("B", [90, 110, 130])
    + "A-alt,A,2020-02-01,failure,replace alternator,700\n"
    + "B-odd,B,2020-03-01,failure,replace wobbler,55\n"
)


def renew(plant):
    analysis_status(plant)
    drain()
    assert analysis_status(plant).fresh


def part(plant, name="Battery"):
    return Component.objects.get(plant=plant, name=name)


def assessed(plant, name="Battery"):
    return current_assessments(plant).get(component__name=name)


def order(plant, number):
    return current_orders(plant).get(number=number)


def price(plant, failure=5000, preventive=1000):
    parts = Component.objects.filter(plant=plant)
    costs = {"cost_failure": failure, "cost_preventive": preventive}
    set_costs(plant=plant, user=None, components=parts, overwrite=True, **costs)


def words(response):
    """The page's text, without its markup and scripts."""
    return " ".join(re.sub(r"(?s)<script.*?</script>|<[^>]+>", " ", response.text).split())


def chart_options(response):
    found = re.findall(r'(?s)<script[^>]*type="application/json"[^>]*>(.*?)</script>', response.text)
    return [json.loads(option) for option in found]


def exported(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def queries(client, url):
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    return len(captured)

"""A reader's language and calendar reach pages, and nothing that is stored or sent on."""

import re

from django.apps import apps
from django.core import serializers
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import F

from apps.accounts.models import Plant
from apps.equipment.models import Component
from apps.equipment.services import set_task
from apps.fmea.models import Worksheet
from apps.runs.models import Run
from tests.languages.support import PERSIAN, import_orders, text_of
from tests.runs.inline import drain


def everything_stored():
    rows = [row for model in apps.get_models() for row in model.objects.all()]
    return serializers.serialize("json", rows, cls=DjangoJSONEncoder, ensure_ascii=False)


def test_files_are_the_same_for_every_reader(plant, engineer, reading):
    import_orders(plant, engineer)
    set_task(plant=plant, user=engineer, component=Component.objects.get(), interval=90)
    english, persian = reading("en", "gregorian"), reading()
    english.get("/p/north/advice/")
    drain()
    assert "اسفند" in text_of(persian.get("/p/north/policies/due/"))
    for address in ("policies/due/calendar/", "advice/export/", "orders/export/"):
        first, second = (session.get(f"/p/north/{address}") for session in (english, persian))
        assert second["Content-Disposition"] == first["Content-Disposition"]
        assert re.sub("DTSTAMP.*", "", second.text) == re.sub("DTSTAMP.*", "", first.text)


def test_nothing_that_a_persian_reader_stores_is_persian(plant, engineer, reading):
    import_orders(plant, engineer)
    session, runs = reading(), Run.objects.count()
    Plant.objects.update(revision=F("revision") + 1)
    # Merely looking queues a run, whose title is a translated string.
    assert "چیزی تغییر کرده" in session.get("/p/north/advice/").text
    assert Run.objects.count() == runs + 1
    session.post("/p/north/fmea/new/", {"name": "Pumps", "rating_max": 10, "rate_in": "words"})
    drain()
    assert Worksheet.objects.get().scales.factors[0].label == "Severity"
    assert PERSIAN.findall(everything_stored()) == []


def test_the_api_takes_no_notice_of_a_language(engineer, reading, api):
    reading()
    client = api(engineer)
    for query in ("date_from=1403/12/30", "date_from=x&language=fa"):
        plain = client.get(f"/api/v1/orders/?{query}")
        asked = client.get(f"/api/v1/orders/?{query}", headers={"Accept-Language": "fa"})
        assert (asked.status_code, asked.content) == (400, plain.content)
        assert not PERSIAN.search(str(asked.json()))

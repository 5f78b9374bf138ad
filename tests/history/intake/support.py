"""Small files, and short ways to import them."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.history.intake import services
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.selectors import current_orders
from tests.runs.inline import drain

HEADER = "order,asset,date,type,text,cost\n"
FIRST = HEADER + (
    "1,K-1,2022-01-10,failure,replace belt,100\n"
    "2,K-1,2022-06-20,preventive,replace belt,40.50\n"
    "3,K-2,2022-07-01,failure,replace bearing,300\n"
)
# Holds order 2 as it was, order 3 at another cost, and a new order.
SECOND = HEADER + (
    "2,K-1,2022-06-20,preventive,replace belt,40.50\n"
    "3,K-2,2022-07-01,failure,replace bearing,350\n"
    "4,K-3,2022-09-09,failure,replace belt,70\n"
)
CODED = HEADER + "1,K-1,2022-01-10,ZB,replace belt,100\n2,K-1,2022-06-20,ZP,replace belt,40\n"
LIVES = "hours,status\n120,F\n120,F\n300,S\n-4,F\n"


def start(plant, text, **said):
    content = text.encode() if isinstance(text, str) else text
    mapping = ImportMapping(**{"create_assets": True, **said})
    return services.import_file(plant=plant, user=None, name="export.csv", content=content, mapping=mapping)


def load(plant, text, **said):
    source = start(plant, text, **said)
    drain()
    source.refresh_from_db()
    assert source.state == "done", source.error
    return source


def counts(source):
    return tuple(source.summary[name] for name in ("added", "changed", "already_present", "set_aside"))


def costs(plant):
    return {number: float(cost) for number, cost in current_orders(plant).values_list("number", "cost")}


def as_upload(text, name="export.csv"):
    return SimpleUploadedFile(name, text.encode() if isinstance(text, str) else text)


def page(name, plant, *args):
    return reverse(f"history:{name}", args=[plant.slug, *args])


def many_orders(rows, first=0):
    lines = (f"{n},K-{n % 7},2021-03-{n % 28 + 1:02},other,check {n},1\n" for n in range(first, first + rows))
    return HEADER + "".join(lines)

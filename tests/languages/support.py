import html
import re

from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from tests.runs.inline import drain

PERSIAN = re.compile("[\u0600-\u06ff]")
_DAYS = "2021-01-04 2021-06-01 2021-11-10 2022-04-02 2022-09-15 2023-02-20 2023-07-11 2025-03-20"


def text_of(response):
    return " ".join(html.unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", "", response.text)).split())


def import_orders(plant, user):
    rows = "".join(f"{day},P-1,Seal,failure,1234.5\n" for day in _DAYS.split())
    content = f"date,asset,component,type,cost\n{rows}".encode()
    import_file(
        plant=plant, user=user, name="orders.csv", content=content, mapping=ImportMapping(create_assets=True)
    )
    drain()

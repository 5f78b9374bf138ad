"""What a page shows from memory is what it would work out anew, after each kind of change."""

import re
from datetime import date

from apps.equipment.models import Asset
from apps.equipment.services import save_asset
from apps.history.analysis.corrections import exclude_orders
from apps.history.intake.models import Import
from apps.history.intake.services import undo
from apps.policies.services import adopt
from apps.review.plan.refresh import review_status
from apps.web import memory
from tests.history.analysis.support import FLEET, HEADER, order, part, price, renew, replacements
from tests.history.intake.support import start
from tests.runs.inline import drain

PAGES = ". agenda orders events advice quality review rules/words rules/unmatched imports/types policies/due"


def test_no_page_shows_a_figure_from_before_a_change(plant, engineer, sign_in):
    browser = sign_in(engineer)

    def shown():
        pages = {name: browser.get(f"/p/north/{name}/".replace("./", "")) for name in PAGES.split()}
        assert {page.status_code for page in pages.values()} == {200}
        # Without the CSRF tokens.
        return {name: re.sub(r"\w{64}", "", page.text).splitlines() for name, page in pages.items()}

    def calendar(first_date):
        adopt(
            component=part(plant), user=None, policy="block", clock="days", interval=99, first_date=first_date
        )

    more = replacements("C", [3, 70, 95]) + replacements("D", [40], "replace wobbler")
    changes = [
        lambda: start(plant, HEADER + more),
        lambda: price(plant),
        lambda: calendar(date(2021, 1, 1)),
        lambda: calendar(date(2021, 2, 2)),
        lambda: save_asset(plant=plant, user=None, asset=Asset.objects.get(number="A"), name="Lorry"),
        lambda: exclude_orders(plant=plant, user=engineer, orders=[order(plant, "B-3")], reason="Twice"),
        lambda: undo(Import.objects.first(), user=None),
    ]
    start(plant, FLEET)
    drain()
    anew = shown()
    for change in changes:
        change()
        drain()
        renew(plant)
        review_status(plant)
        drain()  # A waiting run would show its age.
        before, kept = anew, shown()
        memory.forget()
        anew = shown()
        assert anew != before
        for name, lines in anew.items():
            assert kept[name] == lines, name

"""From orders and plan to the CMMS: in a browser, and by the manual's script."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from datetime import date

from playwright.sync_api import expect

from tests.browser import (
    browser_page,
    create_administrator,
    create_plant,
    create_token,
    follow,
    press,
    serious_faults,
)
from tests.changes.support import ASSETS, PLAN, orders
from tests.integrations.receiver import receiving
from tests.servers import installation, wait_for
from tests.support import ROOT

LAST_DAY = date(2025, 6, 30)


def upload(page, text):
    page.set_input_files(
        "[type=file]", {"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )


def add_webhook(page, receiver):
    follow(page, "Settings")
    follow(page, "Webhooks")
    page.fill("[name=url]", receiver.url)
    page.check("[name=private_allowed]")
    press(page, "Add webhook")
    return page.text_content("#secret")


def approvals_heard(receiver, secret):
    return [each["data"] for each in receiver.verified(secret) if each["type"] == "change.approved"]


def test_from_orders_and_plan_to_a_load_file_and_a_verified_webhook():
    with browser_page() as page, installation("embedded") as site, receiving() as receiver:
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        secret = add_webhook(page, receiver)
        follow(page, "Dashboard")
        follow(page, "Import work orders")
        upload(page, orders(LAST_DAY))
        press(page, "Upload")
        press(page, "Import")
        expect(page.locator(".decision")).to_contain_text("orders were added")
        follow(page, "Dashboard")
        follow(page, "Review today's PM plan")
        upload(page, PLAN)
        press(page, "Read the plan")
        press(page, "Import the plan")
        follow(page, "Dashboard")
        expect(page.locator(".decision")).to_contain_text("tasks would save about")
        follow(page, "Pump / Seal")
        follow(page, "Propose for approval")
        press(page, "Propose")
        page.fill("[name=comment]", "Agreed")
        press(page, "Approve")
        expect(page.get_by_role("heading", name="Back to the CMMS")).to_be_visible()
        assert serious_faults(page) == []
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1

        with page.expect_download() as download:
            press(page, "Download the load file")
        rows = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
        assert [row["asset"] for row in rows] == ASSETS
        assert {(row["old_frequency"], row["old_unit"], row["action"]) for row in rows} == {
            ("12", "months", "change")
        }
        [heard] = wait_for(lambda: approvals_heard(receiver, secret), "the webhook")
        assert (heard["id"], heard["cursor"]) == (int(rows[0]["change"]), 1)


def test_the_manuals_script_makes_the_round_trip_in_production(tmp_path):
    rows = list(csv.DictReader(io.StringIO(orders(LAST_DAY))))
    (tmp_path / "orders.json").write_text(json.dumps([{"number": row.pop("order"), **row} for row in rows]))
    task = {
        "component": "Seal",
        "interval": 365,
        "unit": "days",
        "number": "PM-1",
        "cost_preventive": 500,
        "cost_failure": 9000,
    }
    (tmp_path / "plan.json").write_text(json.dumps([task]))
    with browser_page() as page, installation("production") as site, receiving() as receiver:
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        secret = add_webhook(page, receiver)
        env = os.environ | {"API": f"{site.url}/api/v1", "TOKEN": create_token(page), "no_proxy": "127.0.0.1"}

        def script(*arguments):
            command = [sys.executable, ROOT / "docs" / "round_trip.py", *arguments]
            return subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=180)

        assert script("send", "orders.json", "plan.json").startswith("Proposed change")
        assert script("fetch", "cursor") == ""
        follow(page, "Changes")
        follow(page, "Pump / Seal")
        press(page, "Approve")
        expect(page.get_by_role("heading", name="Back to the CMMS")).to_be_visible()
        assert re.fullmatch(r"PM-1 +\d+ days\n", script("fetch", "cursor"))
        assert script("fetch", "cursor") == ""
        page.reload()
        expect(page.get_by_text("In the CMMS since")).to_be_visible()
        assert wait_for(lambda: approvals_heard(receiver, secret), "the webhook")

"""A planner's whole job, on the demo plant of a real installation."""

import csv

from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, follow, press, serious_faults
from tests.servers import installation

TYPED = {
    "All machines: Capacity per period": "9000",
    "All machines: Efficiency now": "0.55/0.6/0.63",
    "All machines: Wear per period": "0.01",
    "All machines: Efficiency after": "0.95",
    "All machines: Repair cost": "14000/16000/22000",
    "All machines: Repair hours": "90",
    "All machines: Lead time in periods": "1",
    "All machines: Purchase cost": "12000",
    "Every period: Demand": "8000/9000/10000",
    "Every period: Crews": "1",
    "Per unit: Price": "10",
}


def test_a_plan_is_built_from_the_registry_solved_pinned_solved_again_and_exported():
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        press(page, "Create the demo plant")
        expect(page.locator(".decision")).to_contain_text("tasks would save about")
        follow(page, "Overhaul plans")
        follow(page, "New plan")
        page.get_by_label("Name of the scenario").fill("Three pumps")
        page.get_by_label("First day").fill("2040-01-01")
        page.get_by_label("Number of periods").fill("8")
        for number in ("P-101", "P-102", "P-103"):
            page.get_by_label(number, exact=True).check()
        press(page, "Save and continue")

        for label, text in (TYPED | {"All machines: Age in days": "300"}).items():
            page.get_by_label(label, exact=True).fill(text)
        page.get_by_label("All machines: From the fit of").select_option("Impeller")
        assert serious_faults(page) == []
        press(page, "Save and continue")
        press(page, "Solve")
        expect(page.get_by_text("Proven optimal")).to_be_visible()
        expect(page.locator(".chart-canvas svg")).to_have_count(5)

        row = page.locator(".gantt tr", has_text="P-103")
        row.locator(".slot").first.click()
        expect(page.get_by_text("For P-103: its kit cannot arrive by the start.")).to_be_visible()
        page.get_by_label("Start of P-103").select_option(label="Jun 2040")
        expect(page.get_by_text("This plan keeps every rule.")).to_be_visible()
        expect(page.get_by_text("Against the solver's plan")).to_be_visible()
        expect(page.get_by_label("Pin P-103")).to_be_checked()
        assert serious_faults(page) == []
        press(page, "Optimise around the pins")
        expect(page.get_by_text("Around one pin.")).to_be_visible()

        with page.expect_download() as download:
            follow(page, "Purchase list (CSV)")
        rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
        orders = {row["Machine"]: (row["Order by"], row["Overhaul begins"]) for row in rows}
        assert orders["P-103"] == ("2040-05-01", "2040-06-01")

from icalendar import Calendar
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, follow, press, serious_faults
from tests.servers import installation


def add_from_registry(page, component, assets):
    follow(page, "Add from the registry")
    follow(page, component)
    for asset in assets:
        page.get_by_label(asset).check()
    page.get_by_label("Start at their present ages").check()
    for action, hours in (("service", "1"), ("repair", "4"), ("replace", "8")):
        page.fill(f"[name=resource_{action}]", hours)
    press(page, "Add to the system")


def download(page, button, path):
    with page.expect_download() as started:
        press(page, button)
    started.value.save_as(path)
    return path


def test_from_the_demo_registry_to_a_work_list(tmp_path):
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        press(page, "Create the demo plant")
        expect(page.locator(".decision")).to_contain_text("tasks would save about")
        follow(page, "PM schedules")
        follow(page, "New system")
        typed = {"name": "Mill feed", "horizon": "720", "interval": "60", "starts_on": "2031-01-06"}
        typed |= {
            "reliability_floor": "0.9",
            "resource_limit": "50",
            "failure_cost": "50000",
            "shutdown_cost": "2000",
        }
        for name, text in typed.items():
            page.fill(f"[name={name}]", text)
        press(page, "Save")
        add_from_registry(page, "Slurry pump / Impeller", ["P-101", "P-102", "P-103"])
        add_from_registry(page, "Belt conveyor / Conveyor belt", ["CV-101", "CV-102"])
        expect(page.locator(".diagram ol > li")).to_have_count(2)
        expect(page.locator(".diagram-block")).to_have_count(5)
        assert serious_faults(page) == []

        page.get_by_label("Effort").select_option("20")
        press(page, "Search")
        expect(page.locator(".decision")).to_contain_text("The best schedule so far costs")
        expect(page.locator(".chart-canvas svg")).to_be_visible()
        press(page, "Stop and keep the best so far")
        expect(page.locator(".decision")).to_contain_text("The best schedule found costs")
        expect(page.get_by_text("The search was stopped early.")).to_be_visible()

        # Replacing a belt in the last period never pays, so only the lock can keep it.
        cell = page.locator("#cell-4-11")
        expect(cell).not_to_have_accessible_name("Replace")
        cell.click()
        assert serious_faults(page) == []
        press(page.get_by_role("dialog"), "Replace")
        expect(page.locator(".decision")).to_contain_text("With your changes")
        expect(cell).to_have_accessible_name("Replace, locked")
        expect(cell).to_be_focused()
        page.keyboard.press("ArrowUp")
        expect(page.locator("#cell-3-11")).to_be_focused()
        assert serious_faults(page) == []

        page.get_by_label("Effort").select_option("0.2")
        press(page, "Search again")
        expect(page.locator(".decision")).to_contain_text("The best schedule found costs")
        expect(cell).to_have_accessible_name("Replace, locked")

        jobs = list(load_workbook(download(page, "Export XLSX", tmp_path / "work.xlsx"))["Work list"].values)
        assert len(jobs) - 1 == page.locator("button.cell:not(.cell-0)").count()
        assert str(jobs[-1][0].date()) == "2032-10-27"
        assert jobs[-1][1:] == (12, "Conveyor belt", "CV-102 Conveyor belt", "replace", 18000, 8, False, True)
        calendar = Calendar.from_ical(
            download(page, "Download iCalendar", tmp_path / "work.ics").read_bytes()
        )
        assert "Replace: CV-102 Conveyor belt" in calendar.events[-1]["description"]

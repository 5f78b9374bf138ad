from icalendar import Calendar
from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, follow, press, serious_faults
from tests.servers import installation


def test_from_a_fitted_component_of_the_demo_to_an_adopted_policy_and_its_due_list():
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        press(page, "Create the demo plant")
        expect(page.locator(".decision")).to_contain_text("tasks would save about")
        follow(page, "Policy studies")
        page.select_option("#component", label="Slurry pump / Impeller")
        press(page, "Start a study")
        expect(page.locator("[name=cost_failure]")).to_have_value("14000")
        expect(page.locator("[name=current_interval]")).to_be_hidden()
        press(page, "Run the study")

        expect(page.locator(".chart-canvas svg")).to_have_count(3)
        rule = page.inner_text(".decision")
        assert rule.startswith("Replace every") and "skip it if the part was replaced in the last" in rule
        assert serious_faults(page) == []
        follow(page, "Adopt this rule")
        press(page, "Adopt")

        expect(page.get_by_role("heading", name="Due list")).to_be_visible()
        expect(page.locator("#analysis-status")).to_have_count(0)
        expect(page.locator(".decision")).to_have_text(rule)
        expect(page.locator(".due-row")).to_have_count(14)
        expect(page.locator(".due-row").first).to_contain_text("Overdue")
        assert serious_faults(page) == []
        with page.expect_download() as download:
            follow(page, "Calendar file")
        assert len(Calendar.from_ical(download.value.path().read_bytes()).events) == 14

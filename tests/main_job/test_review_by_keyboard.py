from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, create_plant, follow, press, serious_faults
from tests.history.analysis.test_review import DOUBTFUL
from tests.servers import installation


def test_cases_are_decided_and_undone_without_a_mouse(tmp_path):
    (tmp_path / "orders.csv").write_text(DOUBTFUL)
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        home = page.url
        follow(page, "Import work orders")
        page.set_input_files("[type=file]", tmp_path / "orders.csv")
        press(page, "Upload")
        press(page, "Import")
        expect(page.locator(".decision")).to_contain_text("orders were added")
        page.goto(f"{home}review/")
        cases = page.locator("[data-case]")
        expect(cases).to_have_count(3)
        assert serious_faults(page) == []

        for key in "jxjxa":
            page.keyboard.press(key)
        page.keyboard.type("Checked with the planner")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Right as read: 2 events.")).to_be_visible()
        expect(page.locator("#analysis-status")).to_have_count(0)
        expect(cases).to_have_count(1)
        expect(cases).to_be_focused()

        for key in ("e", "Enter"):  # The last reason is offered again.
            page.keyboard.press(key)
        expect(page.get_by_text("Nothing is waiting for review")).to_be_visible()
        expect(page.locator("#undo")).to_contain_text("Excluded by hand. Checked with the planner")
        page.wait_for_load_state()
        page.keyboard.press("u")
        expect(cases).to_have_count(1)

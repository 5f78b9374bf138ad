"""The progress partial in a real browser."""

from playwright.sync_api import expect

from tests.browser import browser_page
from tests.runs.rig.driver import Held

ADD_ENGINEER = (
    "Member.objects.create(plant=Plant.objects.get(slug='rig'), role='engineer',"
    " user=User.objects.create_user('engineer', password='for tests'))"
)


def test_a_run_ends_on_the_page_without_a_reload_and_a_slow_click_cancels(embedded):
    site = embedded
    with browser_page() as page:
        run = Held(site)
        site.manage("shell", "-c", ADD_ENGINEER)
        page.goto(f"{site.url}/p/rig/runs/{run.id}/")
        page.fill("[name=username]", "engineer")
        page.fill("[name=password]", "for tests")
        page.keyboard.press("Enter")
        expect(page.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "50", timeout=30_000)
        page.evaluate("window.sameDocument = true")
        unreachable = page.get_by_text("The server does not answer just now")
        expect(unreachable).to_be_hidden()
        page.route("**/progress/", lambda route: route.abort())
        expect(unreachable).to_be_visible()
        page.unroute("**/progress/")
        expect(unreachable).to_be_hidden()
        run.finish()
        page.get_by_role("link", name="Download the result").wait_for()
        assert page.evaluate("window.sameDocument")

        run = Held(site)
        page.goto(f"{site.url}/p/rig/runs/{run.id}/")
        cancel = page.get_by_role("button", name="Cancel")
        cancel.hover()
        page.mouse.down()
        # Hold the button until a poll has replaced the progress.
        page.query_selector("[data-run-state]").wait_for_element_state("hidden")
        page.mouse.up()
        cancel.wait_for(state="detached")
        assert page.get_attribute("[data-run-state]", "data-run-state") == "cancelled"

"""The progress partial in a real browser."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.runs.rig.driver import Held, rigged

ADD_ENGINEER = (
    "Member.objects.create(plant=Plant.objects.get(), role='engineer',"
    " user=User.objects.create_user('engineer', password='for tests'))"
)


def test_a_run_ends_on_the_page_without_a_reload_and_a_slow_click_cancels():
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium")
    with rigged("embedded", stale=60) as site, sync_playwright() as playwright:
        run = Held(site)
        site.manage("shell", "-c", ADD_ENGINEER)
        page = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--disable-background-networking", "--disable-component-update"],
        ).new_page()
        page.goto(f"{site.url}/p/rig/runs/{run.id}/")
        page.fill("[name=username]", "engineer")
        page.fill("[name=password]", "for tests")
        page.keyboard.press("Enter")
        expect(page.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "50", timeout=30_000)
        page.evaluate("window.sameDocument = true")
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

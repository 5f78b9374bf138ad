"""Chromium for tests, and the first steps that every user takes in it."""

import contextlib
import shutil
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect, sync_playwright

# The limit only keeps a broken test from hanging.
_PATIENCE_MS = 60_000
_PASSWORD = "only for these tests"
# Only the faults leave the browser, as axe's whole result is slow to send.
_SERIOUS_FAULTS = """async (exclude) => {
    const { violations } = await axe.run({ exclude }, { resultTypes: ["violations"] });
    const serious = violations.filter((fault) => ["serious", "critical"].includes(fault.impact));
    return serious.map((fault) => `${fault.id}: ${fault.nodes[0].html}`);
}"""


@contextlib.contextmanager
def browser_page(**options):
    """A page that must end with no script error, no server error and no request to another machine."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium on the PATH")
    faults = []

    def check_request(request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            faults.append(f"outside request to {request.url}")

    def check_response(response):
        if response.status >= 500 or (response.status >= 400 and "/static/" in response.url):
            faults.append(f"status {response.status} from {response.url}")

    def check_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=chromium, args=flags).new_page(**options)
        page.set_default_timeout(_PATIENCE_MS)
        expect.set_options(timeout=_PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("request", check_request)
        page.on("response", check_response)
        page.on("console", check_console)
        yield page
    assert not faults


def serious_faults(page, *, without=()):
    """What axe rates serious or critical on the page, each with the first element that shows it.

    `without` holds selectors of parts that are checked elsewhere.
    """
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(_SERIOUS_FAULTS, list(without))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def create_administrator(page, site):
    page.goto(site.url)
    expect(page.get_by_role("heading", name="Create the first administrator")).to_be_visible()
    page.fill("[name=username]", "administrator")
    page.fill("[name=password1]", _PASSWORD)
    page.fill("[name=password2]", _PASSWORD)
    press(page, "Create administrator")


def create_plant(page, name, currency):
    follow(page, "Your plants")
    follow(page, "New plant")
    page.fill("[name=name]", name)
    page.fill("[name=currency]", currency)
    page.press("[name=currency]", "Enter")
    expect(page.get_by_text("This plant has no history yet")).to_be_visible()


def create_token(page):
    follow(page, "API tokens")
    page.fill("[name=name]", "tests")
    press(page, "Create token")
    return page.inner_text("#secret")

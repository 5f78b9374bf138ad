"""Untouched text lists in SAP's style, in a browser on a real installation. The lists are simulated."""

from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, create_plant, follow, press, serious_faults
from tests.records.exports import TYPES, sap_lists
from tests.servers import installation


def import_list(page, name, content, types=()):
    follow(page, "Imports")
    follow(page, "Import a file")
    page.set_input_files("[type=file]", {"name": name, "mimeType": "text/plain", "buffer": content})
    press(page, "Upload")
    expect(
        page.get_by_text("Read as an export of SAP PM" if types else "As in the last file")
    ).to_be_visible()
    for word in types:
        page.get_by_label(word, exact=True).select_option(TYPES[word])
    press(page, "Import")
    expect(page.locator(".decision")).to_be_visible()
    return page.inner_text(".decision")


def check_fit_and_list_failures(page, failures):
    follow(page, "See the advice")
    expect(page.locator("#analysis-status")).to_have_count(0)
    follow(page, "Bearing")
    expect(page.locator("#plot svg")).to_be_visible()
    follow(page, "Events")
    page.select_option("[name=kind]", "failure")
    page.press("[name=q]", "Enter")
    page.wait_for_url("**kind=failure*")
    expect(page.locator("tbody tr")).to_have_count(failures)


def test_sap_lists_are_fitted_without_mapping_and_a_correction_outlives_the_next_import():
    orders, notifications, failures = sap_lists(pumps=8)
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        assert "orders were added" in import_list(page, "IW39.txt", orders, ["PM01", "PM03"])
        assert f"{failures} orders were added" in import_list(page, "IW29.txt", notifications, ["M2"])
        check_fit_and_list_failures(page, failures)

        page.locator("tbody tr a").first.click()
        page.locator("tbody a[href*='/orders/']").first.click()
        expect(page.get_by_text("Belongs with:")).to_contain_text("Notification")
        order = page.url
        page.get_by_text("Correct this reading").click()
        page.select_option("[name=correct-kind]", "preventive")
        page.fill("[name=correct-reason]", "Changed with the seal, and was still sound")
        press(page, "Save correction")
        expect(page.get_by_text("Changed with the seal, and was still sound")).to_be_visible()

        # The next export has every cost settled anew, so each order gets a new version.
        assert "orders changed" in import_list(page, "IW39.txt", orders.replace(b"1.250,50", b"1.300,00"))
        check_fit_and_list_failures(page, failures - 1)
        page.goto(order)
        follow(page, "See the current version.")
        expect(page.get_by_text("Changed with the seal, and was still sound")).to_be_visible()
        assert not serious_faults(page)

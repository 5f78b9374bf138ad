"""The main job as a user does it, in a browser and by the API, on real installations of both set-ups."""

import csv
import json
import subprocess
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, create_plant, create_token, follow, press
from tests.servers import MAINTSITE, SETUPS, installation, wait_for
from tests.support import public_data

TYPES = {"PM01": "failure", "PM02": "preventive"} | dict.fromkeys(("PM04", "PM05", "PM06", "PM13"), "other")
COSTS = {"cost_failure": 5000, "cost_preventive": 1000}


@pytest.fixture(scope="module")
def export():
    return public_data("excavator-work-orders.csv")


@pytest.fixture(scope="module")
def by_command(export):
    """Each component's result from `maintsite analyze`, which the pages and the API must repeat."""
    flags = [f"--type={word}={meaning}" for word, meaning in TYPES.items()]
    flags += [f"--{name.replace('_', '-')}={cost}" for name, cost in COSTS.items()]
    result = json.loads(subprocess.check_output([*MAINTSITE, "analyze", export, "--json", *flags]))
    assert (result["input"]["assets"], result["input"]["cost_total"]) == (5, 17_506_162.76)
    assert sum(group["fits"]["weibull"] is not None for group in result["groups"]) >= 10
    assert all(group["advice"]["reason"] for group in result["groups"])
    return {group["name"]: group for group in result["groups"]}


@pytest.fixture(params=SETUPS)
def visit(request):
    """A new installation, and its first administrator in a browser."""
    with browser_page() as page, installation(request.param) as site:
        create_administrator(page, site)
        yield page, site
        if request.param == "production":
            assert "attempt 1 starts" in site.log("worker")
            assert "attempt 1 starts" not in site.log("web")


def wait_for_analysis(page):
    expect(page.locator("#analysis-status")).to_have_count(0)


def run_study(page):
    follow(page, "Study the interval")
    page.fill("[name=weight_reliability]", "1")
    page.fill("[name=weight_cost]", "3")
    page.fill("[name=weight_downtime]", "1")
    press(page, "Run the study")
    expect(page.get_by_role("heading", name="Side by side")).to_be_visible()
    expect(page.locator(".chart-canvas svg").first).to_be_visible()


def test_real_orders_in_the_browser(export, by_command, visit):
    page, _site = visit
    create_plant(page, "Mine", "AUD")
    follow(page, "Import work orders")
    page.set_input_files("[type=file]", export)
    press(page, "Upload")
    for word, meaning in TYPES.items():
        page.get_by_label(word, exact=True).select_option(meaning)
    expect(page.get_by_text("5 assets are not in the registry")).to_be_visible()
    press(page, "Import")
    expect(page.locator(".decision")).to_contain_text("5,485 orders were added")
    facts = page.locator(".facts")
    expect(facts).to_contain_text("17,506,162.76 AUD")
    expect(facts.locator("div", has_text="Assets").get_by_role("link")).to_have_text("5")

    follow(page, "See the advice")
    follow(page, "State costs")
    for name, cost in COSTS.items():
        page.fill(f"[name={name}]", str(cost))
    press(page, "Save costs")
    expect(page.locator(".advice-table")).to_be_visible()
    wait_for_analysis(page)

    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert {row["component"]: (row["verdict"], row["reason"]) for row in rows} == {
        name: (group["advice"]["verdict"], group["advice"]["reason"]) for name, group in by_command.items()
    }

    fitted = max((g for g in by_command.values() if g["fits"]["weibull"]), key=lambda g: g["failures"])
    expect(page.locator(".advice-table")).to_contain_text(fitted["advice"]["reason"])
    follow(page, fitted["name"])
    expect(page.locator("#plot svg")).to_be_visible()
    run_study(page)
    expect(page.get_by_text("The stoppages are unknown, so downtime is left out.")).to_be_visible()


def test_real_orders_by_the_api(export, by_command, visit):
    page, site = visit
    create_plant(page, "Mine", "AUD")
    token = create_token(page)

    def call(path, body=None, method=None, content_type="application/json"):
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Authorization": f"Bearer {token}", "Content-Type": content_type}
        request = Request(f"{site.url}/api/v1/{path}", data, headers, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=90) as answer:
            return json.load(answer)

    def import_file():
        with export.open("rb") as file:
            upload = encode_multipart(BOUNDARY, {"file": file})
        path = f"imports/{call('imports/', upload, content_type=MULTIPART_CONTENT)['id']}/"
        call(f"{path}confirm/", {"types": TYPES, "create_assets": True})
        return wait_for(lambda: call(path)["summary"], "the import")

    summary = import_file()
    assert (summary["added"], summary["assets"], summary["cost_total"]) == (5485, 5, 17_506_162.76)
    again = import_file()
    assert (again["added"], again["changed"], again["already_present"]) == (0, 0, 5485)

    wait_for(lambda: call("analysis/")["fresh"], "the analysis")
    for component in call("components/?page_size=500")["results"]:
        call(f"components/{component['id']}/", COSTS, "PATCH")
    wait_for(lambda: call("analysis/")["fresh"], "the analysis with costs")
    advice = {row["name"]: row for row in call("advice/?page_size=500")["results"]}
    assert advice.keys() == by_command.keys()
    for name, group in by_command.items():
        for key in ("verdict", "reason"):
            assert advice[name]["advice"][key] == group["advice"][key], name
        if weibull := group["fits"]["weibull"]:
            assert advice[name]["fits"]["weibull"]["shape"] == pytest.approx(weibull["shape"], rel=1e-6)

    page.goto(f"{site.url}/api/v1/docs/")
    # The page draws only the routes in view, and this is the first.
    expect(page.get_by_text("/api/v1/actions/", exact=True).first).to_be_visible()


def test_the_demo_plant_from_the_first_start_to_a_study(visit):
    page, _site = visit
    press(page, "Create the demo plant")
    expect(page.get_by_text("Simulated plant")).to_be_visible()
    page.evaluate("window.sameDocument = true")
    expect(page.locator(".decision")).to_contain_text("tasks would save about")
    expect(page.locator("[data-run-state]")).to_have_count(0)
    expect(page.locator(".chart-canvas svg")).to_be_visible()
    assert page.evaluate("window.sameDocument")

    page.get_by_role("link", name="Impeller").first.click()
    follow(page, "Lives and fit")
    expect(page.locator(".decision")).to_contain_text("Replace")
    before = page.inner_text(".decision")

    # The page learns of the new analysis only after something has been typed into it.
    page.route("**/progress/", lambda request: request.abort())
    page.fill("[name=cost_failure]", "28000")
    press(page, "Save costs")
    expect(page.locator("#analysis-status")).to_be_visible()
    page.fill("[name=shape]", "3.5")
    page.unroute("**/progress/")
    wait_for_analysis(page)
    expect(page.locator(".decision")).not_to_have_text(before)
    expect(page.locator("[name=shape]")).to_have_value("3.5")

    run_study(page)
    expect(page.locator(".decision")).to_contain_text("Replace at")

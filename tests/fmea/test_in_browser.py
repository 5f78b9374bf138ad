"""The truck's worksheet from import to export, and its grid by keyboard."""

import re

import pytest
from playwright.sync_api import expect

from apps.fmea.files.reading import Options
from tests.browser import browser_page, create_administrator, create_plant, follow, press, serious_faults
from tests.fmea.whole_file import read_worksheet
from tests.servers import installation
from tests.support import public_data

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def plant_page():
    with (
        browser_page(permissions=["clipboard-read", "clipboard-write"]) as page,
        installation("embedded") as site,
    ):
        create_administrator(page, site)
        create_plant(page, "Mine", "AUD")
        yield page


def sound(page):
    assert serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def cell(page, row, field):
    return page.locator(f'[aria-rowindex="{row + 1}"] [data-field="{field}"]')


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)


def status(page, text):
    expect(page.locator("[data-part=saving]")).to_have_text(text)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    keys(page, "Control+v")


def test_the_truck_worksheet_is_imported_rated_by_two_members_ranked_and_exported(plant_page):
    page = plant_page
    follow(page, "FMEA worksheets")
    follow(page, "Import a worksheet")
    page.set_input_files("[name=file]", public_data("mining-truck-fmea.csv"))
    press(page, "Read the file")
    expect(page.locator(".decision")).to_contain_text("330 rows are ready")
    expect(page.get_by_text("Line 289")).to_contain_text("multiply to 12")
    press(page, "Import")
    expect(page.get_by_text("330 of 330 rows")).to_be_visible()
    assert page.get_by_role("row").count() < 40
    sound(page)
    keys(page, "Control+End")
    expect(cell(page, 330, "number")).to_be_in_viewport()

    follow(page, "Team")
    links = []
    for name, weight in (("Fitter", "very high"), ("Operator", "medium")):
        page.get_by_label("Name or role").fill(name)
        page.get_by_label("Weight").fill(weight)
        press(page, "Add member")
        row = page.get_by_role("row").filter(has_text=name)
        links.append(row.get_by_role("button", name="Copy link").get_attribute("data-copy"))
    phone = page.context.browser.new_page(viewport=PHONE, has_touch=True)
    for link, ratings in zip(links, ("554", "524"), strict=True):
        phone.goto(link)
        importance, first = phone.locator("section").nth(0), phone.locator("section").nth(1)
        importance.get_by_label("Severity").select_option("VH")
        for factor, rating in zip(("Severity", "Occurrence", "Detection"), ratings, strict=True):
            phone.context.set_offline(factor == "Detection" and link == links[0])
            first.get_by_label(factor).select_option(rating)
        if link == links[0]:
            expect(first).to_contain_text("Not saved yet")
            phone.context.set_offline(False)
        expect(phone.locator("#rated")).to_have_text("Rated: 1 of 330.")
    sound(phone)
    phone.reload()
    expect(first.get_by_label("Occurrence")).to_have_value("2")

    page.reload()
    expect(page.get_by_role("row").filter(has_text="Fuel Tank")).to_contain_text("Fitter: 5 · Operator: 2")
    follow(page, "Ranking")
    expect(page.locator(".decision")).to_contain_text("Start with “Fuel Tank: Cracked or leaking”")
    expect(page.locator(".chart svg")).to_be_visible()
    sound(page)
    with page.expect_download() as download:
        follow(page, "Export XLSX")
    document = read_worksheet(download.value.path().read_bytes(), name="", options=Options()).document
    assert (len(document.lines), document.ranking()["order"][0]) == (330, 0)
    assert document.lines[0].team["Operator"] == {"severity": 5, "occurrence": 2, "detection": 4}
    assert [(one.weight, one.importance) for one in document.members] == [
        (w, {"severity": "VH"}) for w in ("VH", "M")
    ]


def test_the_grid_works_like_a_spreadsheet_and_loses_no_edit(plant_page):
    page = plant_page
    follow(page, "FMEA worksheets")
    follow(page, "New worksheet")
    page.get_by_label("Name").fill("Fans")
    press(page, "Create worksheet")
    status(page, "Saved")

    # Type a row with Tab. Enter returns to the first column of the next, where a block is pasted.
    for text in ("Belt", "Drive", "<b>Slips", "", "", "", "7", "high", "3"):
        page.keyboard.type(text)
        keys(page, "Tab")
    keys(page, "Enter")
    paste(page, 'Motor\t\tBurns\t"Two\nlines"\t\t\t10\t1\t1\r\nShaft\t\t=Bends\t\t\t\t11\t2\t2\r\n')
    expect(page.get_by_role("alert")).to_contain_text("Row 3 · Shaft: =Bends · Severity: 11 is off the scale")
    expect(page.locator("[role=gridcell][data-field=rank]")).to_have_text(["1", "2 Severe", "Unrated", ""])
    expect(page.locator("[role=gridcell][data-field='agreed.occurrence']")).to_have_text(["H", "1", "2", ""])
    press(page, "Go to the cell")
    keys(page, "9", "Enter")
    status(page, "Saved")
    expect(cell(page, 3, "rank")).to_have_text("2 Severe")

    cell(page, 2, "name").click()
    keys(page, "Shift+ArrowRight", "Shift+ArrowDown", "Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == 'Burns\t"Two\nlines"\n\'=Bends\t\n'
    keys(page, "Control+d")
    expect(cell(page, 3, "name")).to_have_text("Burns")
    keys(page, "Control+z", "F2", "!", "Escape", "Control+Enter", "x", "Enter")
    names = page.locator("[role=gridcell][data-field=name]")
    expect(names).to_have_text(["<b>Slips", "Burns", "=Bends", "x", ""])
    page.once("dialog", lambda dialog: dialog.accept())
    keys(page, "ArrowUp", "Control+Delete")
    page.get_by_role("columnheader", name="Severity").click()
    expect(names).to_have_text(["Burns", "=Bends", "<b>Slips", ""])
    keys(page, "Control+f", *"belt")
    expect(page.get_by_text("1 of 3 rows. Severe modes hidden by the filter: 2")).to_be_visible()
    status(page, "Saved")

    # Someone else changes the cell that is being typed in, and the connection fails meanwhile.
    other = page.context.browser.new_page(storage_state=page.context.storage_state())
    other.goto(page.url)
    expect(other.locator("[role=gridcell][data-field=name]")).to_have_text(
        ["<b>Slips", "Burns", "=Bends", ""]
    )
    cell(page, 1, "effect").click()
    page.keyboard.type("Mine")
    page.context.set_offline(True)
    keys(page, "Enter")
    status(page, re.compile("Not saved yet"))
    cell(other, 1, "effect").click()
    keys(other, *"Theirs", "Enter")
    status(other, "Saved")
    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_contain_text('Someone else has just changed this to "Theirs"')
    press(page, "Save mine")
    expect(cell(other, 1, "effect")).to_have_text("Mine")

    def behind_my_back(*mine, theirs):
        page.context.set_offline(True)
        cell(page, 1, "effect").click()
        keys(page, *mine)
        status(page, re.compile("Not saved yet"))
        rewrite(theirs)
        page.context.set_offline(False)

    def rewrite(text):
        cell(other, 1, "effect").click()
        keys(other, *text, "Enter")
        status(other, "Saved")

    # "Save mine" replaces only the text that it named, and undoing a refused edit leaves theirs.
    behind_my_back("A", "Enter", theirs="B")
    expect(page.get_by_role("alert")).to_contain_text('changed this to "B"')
    with page.expect_response(lambda answer: "since=" in answer.url and answer.status == 200):
        rewrite("C")
    press(page, "Save mine")
    expect(page.get_by_role("alert")).to_contain_text('changed this to "C"')
    keys(page, "Control+z")
    status(page, "Saved")
    expect(cell(page, 1, "effect")).to_have_text("C")

    # A deletion that waited for the connection spares a row that was changed meanwhile.
    page.once("dialog", lambda dialog: dialog.accept())
    behind_my_back("ArrowRight", "x", "Tab", "Control+Delete", theirs="D")
    expect(page.get_by_role("alert")).to_contain_text("not deleted")
    press(page, "Discard mine")

    cell(other, 1, "cause").click()
    paste(other, '"\tRound\r\n"\tTrip\r\n')
    expect(other.locator("[role=gridcell][data-field=controls]")).to_have_text(["Round", "Trip", "", ""])

"""Four experts answer on their phones, and the study takes their weights."""

from playwright.sync_api import expect

from apps.kinds import KINDS
from tests.browser import browser_page, create_administrator, create_plant, follow, press, serious_faults
from tests.servers import installation

PHONE = {"width": 360, "height": 740}
PAIRS = [("Reliability", "Cost"), ("Reliability", "Downtime"), ("Cost", "Downtime")]
EXPERTS = dict(
    zip(("Planner", "Fitter", "Operator", "Buyer"), KINDS["weights"].example()["experts"], strict=True)
)


def sound(page):
    assert serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def tap(phone, pair, grade):
    expect(phone.get_by_text(f"Question {pair + 1} of 3")).to_be_visible()
    phone.get_by_role("radio", name="Both equally" if grade == 1 else PAIRS[pair][grade < 0]).first.tap()
    if grade != 1:
        phone.get_by_role("radio", name=f"({abs(grade)})").tap()
    phone.get_by_role("button", name="Save").tap()


def type_answer(phone, pair, grade):
    expect(phone.get_by_text(f"Question {pair + 1} of 3")).to_be_visible()
    which = ["Tab", "Space"] + ["ArrowDown"] * (2 if grade == 1 else grade < 0)
    how_much = [] if grade == 1 else ["Tab", "Space"] + ["ArrowDown"] * (abs(grade) - 2)
    for key in (*which, *how_much, "Enter"):
        phone.keyboard.press(key)


def test_four_experts_answer_on_phones_and_the_study_gives_60_days():
    with (
        browser_page(permissions=["clipboard-read", "clipboard-write"]) as page,
        installation("embedded") as site,
    ):
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        follow(page, "Expert panels")
        follow(page, "New panel")
        page.get_by_label("Name of the panel").fill("Pump priorities")
        press(page, "Create panel")
        links = []
        for name in EXPERTS:
            page.get_by_label("Name", exact=True).fill(name)
            press(page, "Add expert")
            row = page.get_by_role("listitem").filter(has_text=name)
            row.get_by_role("button", name="Copy link").click()
            expect(row.get_by_role("button", name="Copied")).to_be_visible()
            links.append(page.evaluate("navigator.clipboard.readText()"))

        phone = page.context.browser.new_page(viewport=PHONE, has_touch=True)
        for number, (link, grades) in enumerate(zip(links, EXPERTS.values(), strict=True)):
            phone.goto(link)
            follow(phone, "Start")
            for pair, grade in enumerate(grades):
                (type_answer if number % 2 else tap)(phone, pair, grade)
                if (number, pair) == (0, 0):  # The first one stops here, and comes back.
                    expect(phone.get_by_text("Question 2 of 3")).to_be_visible()
                    sound(phone)
                    phone.goto(link)
                    sound(phone)
                    follow(phone, "Go on")
            expect(phone.get_by_role("heading", name="Your weights")).to_be_visible()
        expect(phone.get_by_text("Your answers do not quite fit together")).to_be_visible()
        sound(phone)

        page.reload()
        expect(page.locator(".decision")).to_contain_text("79%, goes to Reliability; all 4 experts agree")
        expect(page.locator(".facts")).to_contain_text("0.0454")
        expect(page.locator(".chart-canvas svg")).to_be_visible()
        follow(page, "Use in an interval study")
        follow(page, "Published example")
        press(page, "Run the study")
        expect(page.locator(".decision")).to_contain_text("Replace at 60 days")
        expect(page.locator("#sensitivity")).to_contain_text("Every expert's own weights give 60 to 65 days")
        expect(page.locator("#sensitivity canvas").first).to_be_visible()

        phone.get_by_role("button", name="Use this suggestion").first.tap()
        expect(phone.get_by_text("Your answers fit together well.")).to_be_visible()
        page.reload()
        expect(page.get_by_text("Out of date.")).to_be_visible()
        press(page, "Run again")
        expect(page.get_by_text("Out of date.")).to_have_count(0)
        expect(page.locator(".decision")).to_contain_text("Replace at")

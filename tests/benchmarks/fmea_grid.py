"""Times the worksheet's grid in Chromium, at 50 and at 1,000 simulated rows.

    python -m tests.benchmarks.fmea_grid

Figures are the CPU time of the page's main thread for one step, with script, style, layout and paint.
The peer is the short worksheet. The exit status is 1 if moving takes over twice as long on the long one.
"""

import sys

from playwright.sync_api import expect

from tests.browser import browser_page, create_administrator, create_plant, follow, press
from tests.servers import installation

STEPS = {
    "move down": (["ArrowDown"], 40),
    "page down and up": (["PageDown", "PageUp"], 10),
    "type a cell, with its saving": (["x", "Enter"], 10),
    "sort": (["Alt+ArrowDown"], 6),
}


def simulated(rows):
    lines = (
        f"Part {row // 4},Mode {row},Effect {row},Cause {row},{1 + row % 10},{1 + row % 7},{1 + row % 9}\n"
        for row in range(rows)
    )
    return ("Item,Failure mode,Effect,Cause,S,O,D\n" + "".join(lines)).encode()


def measure(page, rows):
    follow(page, "FMEA worksheets")
    follow(page, "Import a worksheet")
    page.set_input_files("[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": simulated(rows)})
    press(page, "Read the file")
    press(page, "Import")
    expect(page.get_by_text(f"{rows} of {rows} rows")).to_be_visible()
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    found = {}
    for name, (keys, repeats) in STEPS.items():
        page.keyboard.press("Control+Home")
        start = spent()
        for key in keys * repeats:
            page.keyboard.press(key)
            page.evaluate("new Promise(requestAnimationFrame)")
        expect(page.locator("[data-part=saving]")).to_have_text("Saved")
        found[name] = (spent() - start) / repeats * 1000
    return found


def main():
    with browser_page() as page, installation("embedded") as site:
        create_administrator(page, site)
        create_plant(page, "Works", "EUR")
        short, long = measure(page, 50), measure(page, 1000)
    for name in STEPS:
        print(f"{name}: {short[name]:.1f} ms at 50 rows, {long[name]:.1f} ms at 1,000")
    return int(long["move down"] > 2 * short["move down"])


if __name__ == "__main__":
    sys.exit(main())

from apps.equipment.models import Asset
from tests.browser import browser_page, serious_faults
from tests.languages.support import import_orders

# Where the first and the last character of some text stand, from the left.
_ENDS = """text => {
  const nodes = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  while (nodes.nextNode() && !nodes.currentNode.data.includes(text));
  const start = nodes.currentNode.data.indexOf(text);
  return [start, start + text.length - 1].map((at) => {
    const range = new Range();
    range.setStart(nodes.currentNode, at);
    range.setEnd(nodes.currentNode, at + 1);
    return range.getBoundingClientRect().left;
  });
}"""
# How far the widest table, and the chart, reach beyond the page.
_OVERFLOW = """() => Math.max(...[...document.querySelectorAll("main table, .chart-canvas svg")]
  .map((part) => part.getBoundingClientRect()).flatMap((box) => [-box.left, box.right - innerWidth]))"""


def test_a_persian_page_keeps_its_text_in_order_and_prints_whole(plant, engineer, reading, live_server):
    site = live_server.url.replace("localhost", "127.0.0.1")
    import_orders(plant, engineer)
    Asset.objects.update(name="پمپ 2024-01-05 با -45 درجه")
    session = {"name": "sessionid", "value": reading().cookies["sessionid"].value, "url": site}
    address = f"{site}/p/north/assets/{Asset.objects.get().pk}/"
    with browser_page() as page:
        page.context.add_cookies([session])
        page.goto(address)
        page.locator(".chart-canvas text", has_text="1401/").first.wait_for()
        for text in ("2024-01-05", "-45"):
            first, last = page.evaluate(_ENDS, text)
            assert first < last, text
        assert page.locator("#menu").bounding_box()["x"] > page.locator("main").bounding_box()["x"]
        assert serious_faults(page) == []

        page.evaluate("document.querySelector('main td').append('W'.repeat(90))")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 703, "height": 1000})  # A4 within its margins.
        assert page.locator("nav:visible #menu, .btn:visible").count() == 0
        assert page.evaluate(_OVERFLOW) <= 0

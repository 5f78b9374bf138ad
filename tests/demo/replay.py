"""Shows the test client's responses to a browser, which cannot see into a test's transaction."""

import contextlib
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from django.contrib.staticfiles import finders
from playwright.sync_api import expect

_SWAP = """(text) => {
    const { title, body } = new DOMParser().parseFromString(text, "text/html");
    Object.assign(document, { title, body });
}"""


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/static/"):
            return super().do_GET()
        response = self.server.responses.get(self.path)
        if response is None:
            self.send_response(204)  # To a page that polls: nothing new.
            return self.end_headers()
        self.send_response(response.status_code)
        for name, value in response.items():
            self.send_header(name, value)
        self.end_headers()
        return self.wfile.write(response.content)

    def end_headers(self):
        if self.path.startswith("/static/"):
            self.send_header("Cache-Control", "max-age=3600")
        super().end_headers()

    def translate_path(self, path):
        return finders.find(path.removeprefix("/static/").partition("?")[0]) or ""

    def log_message(self, *args):
        pass


@contextlib.contextmanager
def _replaying(responses):
    """The URL of a server on this machine that has the static files, and `responses` by their addresses."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.responses = responses
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def each_shown(page, responses, addresses):
    """Shows each address in turn, the first one first, and yields it.

    Loading is the dearer half of a check. So a page with the head of the one before it, and with no script
    of its own, only has its title and body swapped in.
    """
    heads = {
        address: re.sub(r"(?s)<title>.*?</title>", "", responses[address].text.partition("<body")[0])
        for address in addresses
    }
    shared_scripts, loaded = heads[addresses[0]].count("<script"), None
    with _replaying(responses) as url:
        for address in [addresses[0], *sorted(addresses[1:], key=heads.get)]:
            if heads[address] == loaded and loaded.count("<script") == shared_scripts:
                page.evaluate(_SWAP, responses[address].text)
            else:
                page.goto(url + address)
                expect(page.locator(".chart-canvas:empty, [hx-trigger=load]")).to_have_count(0)
                loaded = heads[address]
            yield address

"""Shows the test client's responses to a browser, which cannot see into a test's transaction."""

import contextlib
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from django.contrib.staticfiles import finders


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
def replaying(responses):
    """The URL of a server on this machine that has the static files, and `responses` by their addresses."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.responses = responses
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()

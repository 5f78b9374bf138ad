"""One signed request, as in the Standard Webhooks specification."""

import base64
import contextlib
import hmac
import socket
import ssl
import threading
import time
from http.client import HTTPConnection

from apps.integrations import addresses
from apps.integrations.models import Webhook

PATIENCE_SECONDS = 15


def signature(secret: str, message_id: str, timestamp: int, body: str) -> str:
    key = base64.b64decode(secret.removeprefix("whsec_"))
    digest = hmac.digest(key, f"{message_id}.{timestamp}.{body}".encode(), "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def post(webhook: Webhook, message_id: str, body: str) -> int:
    """The answer's status. No redirect is followed and no body read.

    Raises AddressError, OSError or HTTPException.
    """
    target, now = addresses.target_of(webhook.url), int(time.time())
    found = addresses.resolve(target)
    addresses.check(found, private_allowed=webhook.private_allowed)
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "maintsite",
        "webhook-id": message_id,
        "webhook-timestamp": str(now),
        "webhook-signature": signature(webhook.secret, message_id, now, body),
    }
    with contextlib.closing(HTTPConnection(target.host, target.port)) as connection:
        connection.default_port = 443 if target.is_https else 80
        # To an address that was checked: a second look-up of the name could give another.
        connection.sock = _connect(found, target.port)
        with connection.sock.dup() as line:
            # A socket's own timeout starts again with every byte.
            watch = threading.Timer(PATIENCE_SECONDS, _hang_up, [line])
            watch.start()
            try:
                if target.is_https:
                    context = ssl.create_default_context()
                    connection.sock = context.wrap_socket(connection.sock, server_hostname=target.host)
                connection.request("POST", target.path, body.encode(), headers)
                with connection.getresponse() as response:
                    return response.status
            finally:
                watch.cancel()


def _connect(found: list[str], port: int) -> socket.socket:
    for address in found[:3][:-1]:
        with contextlib.suppress(OSError):
            return socket.create_connection((address, port), PATIENCE_SECONDS)
    return socket.create_connection((found[:3][-1], port), PATIENCE_SECONDS)


def _hang_up(line: socket.socket) -> None:
    with contextlib.suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)

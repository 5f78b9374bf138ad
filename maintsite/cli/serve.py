"""`maintsite serve`: migrates the database and serves the application; without Redis, also does its runs."""

import argparse
import contextlib
import errno
import ipaddress
import os
import signal
import socket
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db import DatabaseError, connection
from waitress.server import create_server

from maintsite.cli._startup import add_data_dir, load_django, migration_lock, refuse

# Above the largest upload that the pages accept, so that they can give their own, clearer refusal.
MAX_REQUEST_BYTES = 256 * 1024 * 1024


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, default=8000, help="port; 0 takes a free one (default: 8000)")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    proxy = _proxy_options()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        listener = stack.enter_context(_listen(arguments.host, arguments.port))
        load_django(arguments)
        try:
            _migrate()
        except DatabaseError as error:
            raise refuse(f"cannot use the database: {error}") from error
        from maintsite.cli._bodies import Channel
        from maintsite.wsgi import application

        # Loaded now, so that the first visitor and the first run do not wait for it.
        import_module(settings.ROOT_URLCONF)
        if settings.REDIS_URL:
            import_module("maintsite.celery")
        else:
            from apps.integrations import courier
            from apps.runs.embedded import EmbeddedWorkers

            workers = EmbeddedWorkers()
            workers.start()
            stack.callback(workers.stop)
            courier.start()
        server: Any = create_server(
            application,
            sockets=[listener],
            threads=8,
            connection_limit=1000,
            # select() cannot watch that many connections.
            asyncore_use_poll=True,
            max_request_body_size=MAX_REQUEST_BYTES,
            ident="maintsite",
            **proxy,
        )
        server.channel_class = Channel
        _announce(listener)
        connection.close()
        server.run()
    print("maintsite has stopped.")
    return 0


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise refuse(f"--port must be from 0 to 65535, got {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise refuse(
                f"port {port} is in use. Is maintsite running already? If not, choose another with --port."
            ) from error
        raise refuse(f"cannot listen on --host {host!r}, --port {port}: {error}") from error


def _proxy_options() -> dict[str, Any]:
    """Anyone can send X-Forwarded headers, so waitress drops them unless they come from a named proxy."""
    proxy = os.environ.get("MAINTSITE_TRUSTED_PROXY", "").strip()
    if not proxy:
        return {}
    try:
        address = proxy if proxy == "*" else str(ipaddress.ip_address(proxy))
    except ValueError as error:
        raise refuse(f"MAINTSITE_TRUSTED_PROXY must be one IP address or *, got {proxy!r}.") from error
    return {"trusted_proxy": address, "trusted_proxy_headers": {"x-forwarded-proto", "x-forwarded-for"}}


def _migrate() -> None:
    with migration_lock():
        call_command("migrate", interactive=False, verbosity=0)


def _announce(listener: socket.socket) -> None:
    from apps.accounts.services import setup_code

    host, port = listener.getsockname()[:2]
    listening = ipaddress.ip_address(host)
    if listening.is_unspecified:
        host = "localhost"
    local = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    address = settings.PUBLIC_URL or local
    lines = [f"maintsite is running at {address}/ (Ctrl-C stops it).", f"Data folder: {settings.DATA_DIR}"]
    if not listening.is_loopback and not settings.OUTSIDE_HOSTS:
        lines.append("Other machines are refused until MAINTSITE_PUBLIC_URL names the address that they use.")
    if not get_user_model().objects.exists():
        lines.append(f"First start. Create the administrator at {address}/setup/?code={setup_code()}")
    print("\n".join(lines), flush=True)

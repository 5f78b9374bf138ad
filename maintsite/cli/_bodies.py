"""Clear answers to request bodies that waitress cannot take. It stores each one before Django sees it."""

import contextlib
import logging
from http import HTTPStatus
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error, RequestEntityTooLarge

from apps.runs.outages import is_disk_full
from apps.web.problems import problem

logger = logging.getLogger("apps.requests")


class _Refusal(Error):
    def __init__(self, status: HTTPStatus, detail: str, *, path: str) -> None:
        super().__init__(detail)
        self._status, self._for_api = status, path.startswith("/api/")
        logger.warning("A request was refused with status %d: %s", status, detail)

    def to_response(self, ident: str | None = None) -> Any:
        media_type, body = "text/plain; charset=utf-8", self.body.encode()
        if self._for_api:
            answer = problem(self._status, self.body)
            media_type, body = answer["Content-Type"], answer.content
        return f"{self._status.value} {self._status.phrase}", [("Content-Type", media_type)], body


class _Spool:
    """Stands before a body's buffer. With the disk full it drops the rest: a browser listens only after."""

    def __init__(self, buffer: Any) -> None:
        self._buffer = buffer
        self.is_lost = False

    def append(self, data: bytes) -> None:
        if self.is_lost:
            return
        try:
            self._buffer.append(data)
        except OSError as error:
            if not is_disk_full(error):
                raise
            self.is_lost = True
            self.close()

    def __len__(self) -> int:
        return len(self._buffer)

    def getfile(self) -> Any:
        return self._buffer.getfile()

    def close(self) -> None:
        with contextlib.suppress(OSError):  # Closing tries the failed write again.
            self._buffer.close()


class _Parser(HTTPRequestParser):
    path: str
    _spool: _Spool | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        receiver: Any = self.body_rcv
        if receiver is not None:
            receiver.buf = self._spool = _Spool(receiver.buf)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge):
            most = self.adj.max_request_body_size // 2**20
            detail = f"The request is larger than {most} MiB. Send it in parts, such as a file for each year."
            self.error = _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, detail, path=self.path)
            # Else waitress tells a client that asks first, such as curl, to send all of it.
            self.expect_continue = False
        elif self.completed and not self.error and self._spool is not None and self._spool.is_lost:
            detail = "The server's disk is full, so nothing was stored. Try again when it has room."
            self.error = _Refusal(HTTPStatus.INSUFFICIENT_STORAGE, detail, path=self.path)
        return consumed


class Channel(HTTPChannel):
    parser_class = _Parser

"""Tells a database that is away and a disk that is full, which both pass, from a bug."""

import errno
import logging
import shutil
import sqlite3
import time

from django.conf import settings
from django.db import InterfaceError, OperationalError

logger = logging.getLogger(__name__)

# Whatever the cause, the connection is not to be trusted after these.
DATABASE_TROUBLE = (OperationalError, InterfaceError)

_SQLITE_FILE_TROUBLE = (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
_POSTGRES_DISK_FULL = "53100"
# A lost connection, too many connections, and a server that is stopping or starting.
_POSTGRES_AWAY = ("08", "53300", "57P")
_NO_ROOM_BYTES = 2**20
_WARN_SECONDS = 30

_next_warning = 0.0


def free_bytes() -> int:
    """On the data folder's disk; 0 if the folder has gone."""
    try:
        return shutil.disk_usage(settings.DATA_DIR).free
    except OSError:
        return 0


def is_disk_full(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    if not isinstance(error, OperationalError):
        return False
    code = _sqlite_code(error)
    # With no room for its side files, SQLite reports only that it cannot write or open them.
    if code in _SQLITE_FILE_TROUBLE:
        return free_bytes() < _NO_ROOM_BYTES
    return code == sqlite3.SQLITE_FULL or getattr(error.__cause__, "sqlstate", "") == _POSTGRES_DISK_FULL


def is_database_away(error: BaseException | None) -> bool:
    """Both drivers also raise these classes for a query that is wrong or too large, which does not pass."""
    if not isinstance(error, DATABASE_TROUBLE) or is_disk_full(error):
        return False
    if hasattr(error.__cause__, "sqlstate"):
        state = getattr(error.__cause__, "sqlstate", None)  # None if the server did not answer.
        return state is None or state.startswith(_POSTGRES_AWAY)
    return _sqlite_code(error) in (sqlite3.SQLITE_BUSY, *_SQLITE_FILE_TROUBLE)


def warn_of(trouble: BaseException) -> None:
    """Every loop meets an outage every second. The log needs to hear of it only now and then."""
    global _next_warning
    if time.monotonic() >= _next_warning:
        _next_warning = time.monotonic() + _WARN_SECONDS
        cause = " ".join(str(trouble).split())
        logger.warning("Background work waits, as it cannot use the database: %s", cause)


def _sqlite_code(error: BaseException) -> int:
    return getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF  # The higher bits give detail.

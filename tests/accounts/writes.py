"""Sees which tables a request writes to."""

import contextlib
import re

from django.db import connection

_WRITE = re.compile(r'\s*(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "?(\w+)')
# The day on which a token was used, and the counters of a worksheet and of a plant.
_BOOKKEEPING = re.compile(r'SET "(last_used_on|changes|revision)" =')
AUDIT_TRAIL = "accounts_auditentry"
# Writing to these alone changes nothing in a plant, and needs no entry in its audit trail.
UNAUDITED = {
    "django_session",
    "accounts_tally",
    # An account outside any plant has no trail.
    "accounts_user",
    "accounts_identity",
    "languages_preference",
    # A run names who started it. What it changes in the plant, it records itself.
    "runs_run",
    "runs_notice",
    "history_analysis",
    "review_review",
    "integrations_delivery",
    # Drafts, until their run has imported them.
    "history_import",
    "history_importfile",
    "equipment_registryimport",
    "review_planimport",
    # An invited expert's answers are recorded once they are complete, and so count.
    "experts_judgement",
}


@contextlib.contextmanager
def tables_written():
    tables = set()

    def watch(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        # SQLite has not counted an INSERT's rows until they are fetched.
        touched = "INSERT" in sql[:10] or context["cursor"].rowcount != 0
        if touched and (write := _WRITE.match(sql)) and not _BOOKKEEPING.search(sql):
            tables.add(write[1])
        return result

    with connection.execute_wrapper(watch):
        yield tables


def unaudited(tables):
    return set() if AUDIT_TRAIL in tables else tables - UNAUDITED

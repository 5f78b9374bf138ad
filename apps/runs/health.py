"""Routes for monitors. They need no sign-in, so they give fixed words only."""

from functools import cache

from django.conf import settings
from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from apps.runs import outages, pulse

# Room for the largest upload, in the database and in its write-ahead log.
LOW_DISK_BYTES = 250_000_000


def health(request: HttpRequest) -> HttpResponse:
    if not _database_answers():
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


@require_safe
@never_cache
def ready(request: HttpRequest) -> HttpResponse:
    checks = {
        "database": "ok" if _database_answers() else "unavailable",
        "migrations": "unknown",
        **_background(),
        "disk": "ok" if outages.free_bytes() >= LOW_DISK_BYTES else "low",
    }
    if checks["database"] == "ok":
        applied = MigrationRecorder(connection).applied_migrations()
        checks["migrations"] = "ok" if _latest_migrations() <= applied.keys() else "pending"
    is_ready = set(checks.values()) <= {"ok", "not used"}
    answer = {"status": "ready" if is_ready else "not ready", "checks": checks}
    return JsonResponse(answer, status=200 if is_ready else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return False
    return True


@cache
def _latest_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def _background() -> dict[str, str]:
    alive = pulse.alive()
    if alive is None:
        return {"broker": "unavailable", **dict.fromkeys(pulse.ROLES, "unknown")}
    roles = {role: "ok" if role in alive else "missing" for role in pulse.ROLES}
    return {"broker": "ok" if settings.REDIS_URL else "not used", **roles}


urlpatterns = [path("health/", health, name="health"), path("ready/", ready, name="ready")]

"""Settings. All that differs between installations comes from the environment; see docs/install.md."""

import gc
import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import platformdirs

from maintsite import __version__
from maintsite.logs import logging_settings
from maintsite.mail import mail_settings
from maintsite.secret import stored_secret_key
from maintsite.security import https_only, oidc_provider, requests_per_minute

# Pages, imports and migrations make many short-lived objects; Python's default looks for cycles every 700.
gc.set_threshold(20_000)

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds templates and static files inside the package; a checkout holds them beside it.
ROOT = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

VERSION = __version__
DATA_DIR = Path(os.environ.get("MAINTSITE_DATA_DIR") or platformdirs.user_data_dir("maintsite", False))
DATA_DIR = DATA_DIR.expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
SECRET_KEY = os.environ.get("MAINTSITE_SECRET_KEY") or stored_secret_key(DATA_DIR)
DEBUG = os.environ.get("MAINTSITE_DEBUG") == "1"

PUBLIC_URL = os.environ.get("MAINTSITE_PUBLIC_URL", "").rstrip("/")
_public = urlsplit(PUBLIC_URL)
_hosts = [*os.environ.get("MAINTSITE_ALLOWED_HOSTS", "").split(","), _public.hostname or ""]
OUTSIDE_HOSTS = [host.strip() for host in _hosts if host.strip()]
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *OUTSIDE_HOSTS]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"] if _public.netloc else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = https_only(os.environ)
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if SECURE_SSL_REDIRECT else 0
SECURE_SSL_HOST = _public.netloc or None
SECURE_REDIRECT_EXEMPT = [r"^(health|ready)/$"]  # Health checks come over loopback, past the proxy.
OIDC_PROVIDER = oidc_provider(os.environ)
REQUESTS_PER_MINUTE = requests_per_minute(os.environ)

# Invitations and password links can be sent by e-mail once a mail server is named.
_mail = mail_settings(os.environ.get("MAINTSITE_EMAIL_URL", ""), os.environ.get("MAINTSITE_EMAIL_FROM", ""))
EMAIL_HOST, EMAIL_PORT, DEFAULT_FROM_EMAIL = _mail.host, _mail.port, _mail.sender
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+starttls", _mail.scheme == "smtps"
EMAIL_TIMEOUT = 10

_database: dict[str, Any]
if _database_url := os.environ.get("DATABASE_URL"):
    _database = dict(dj_database_url.parse(_database_url))
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "maintsite.sqlite3")}
if _database["ENGINE"].endswith("sqlite3"):
    # Without all three, concurrent writers meet "database is locked".
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL;PRAGMA synchronous=NORMAL",
    }
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# A run's row is the queue and Celery only wakes a worker, so a broker that is down must fail fast.
REDIS_URL = os.environ.get("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_timeout": 2, "socket_connect_timeout": 2, "max_retries": 0}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "apps.web",
    "apps.accounts",
    "apps.languages",
    "apps.runs",
    "apps.equipment",
    "apps.experts",
    "apps.history",
    "apps.intervals",
    "apps.overhauls",
    "apps.policies",
    "apps.fmea",
    "apps.schedules",
    "apps.changes",
    "apps.review",
    "apps.integrations",
    "maintsite.demo",
]
MIDDLEWARE = [
    "apps.runs.middleware.operations",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.web.middleware.guard",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "apps.languages.middleware.language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.rates.limit",
]
ROOT_URLCONF = "maintsite.urls"
WSGI_APPLICATION = "maintsite.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "apps.languages.pages.Templates",
        "NAME": "django",
        "DIRS": [ROOT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.accounts.access.plant_context",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "apps.web.templatetags.web",
            ],
        },
    }
]
FORM_RENDERER = "apps.web.forms.Renderer"
FORMAT_MODULE_PATH = "apps.web.formats"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ROOT / "static"]
WHITENOISE_USE_FINDERS = True  # No collectstatic step.

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign_in"
LOGIN_REDIRECT_URL = "accounts:home"
PASSWORD_RESET_TIMEOUT = 24 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("fa", "فارسی")]
LOCALE_PATHS = [_PACKAGE / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # A form or a JSON body; files have their own limit.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["apps.accounts.api.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["apps.accounts.api.MemberPermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["apps.web.api.JSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["apps.web.api.FilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "apps.web.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "apps.web.schema.Schema",
    "EXCEPTION_HANDLER": "apps.web.problems.handle_exception",
    "COERCE_DECIMAL_TO_STRING": False,
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "maintsite API",
    "DESCRIPTION": "Send `Authorization: Bearer <token>`. A token belongs to one plant. "
    "Errors are RFC 9457 problem details.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

LOGGING = logging_settings()

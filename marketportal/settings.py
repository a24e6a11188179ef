"""Settings. docs/operations.md lists the environment variables."""

import gc
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

from marketportal import home
from marketportal.postgres import EmbeddedPostgres

# Every process reads this file first. By default, much of its start would go on looking for garbage.
gc.set_threshold(50_000)

env = environ.Env()


def _choice(name: str, default: str, *others: str) -> str:
    value = env.str(name, "").lower() or default
    if value not in (default, *others):
        raise ImproperlyConfigured(f"{name} must be one of {', '.join([default, *others])}.")
    return value


def _number(name: str, default: int, *, least: int = 0) -> int:
    value = env.str(name, "") or str(default)
    if not value.isdecimal() or int(value) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number, {least} or more.")
    return int(value)


_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates and static files inside the package.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

SECRET_KEY = env.str("MARKETPORTAL_SECRET_KEY", "") or home.secret_key()
DEBUG = env.bool("MARKETPORTAL_DEBUG", False)
DEMO = env.bool("MARKETPORTAL_DEMO", False)
ALLOWED_HOSTS = env.list("MARKETPORTAL_HOSTS", default=["127.0.0.1", "localhost"])

_https = env.bool("MARKETPORTAL_HTTPS", False)
PROXIES = _number("MARKETPORTAL_PROXIES", int(_https))  # how many of ours add to X-Forwarded-For
RATE_LIMITS = env.dict("MARKETPORTAL_LIMITS", cast={"value": int}, default={})

if _https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

OPERATOR_NAME = env.str("MARKETPORTAL_OPERATOR", "") or "marketportal"
OPERATOR_LOGO = env.str("MARKETPORTAL_LOGO", "")
if OPERATOR_LOGO and not Path(OPERATOR_LOGO).is_file():
    raise environ.ImproperlyConfigured(f"MARKETPORTAL_LOGO names {OPERATOR_LOGO}, which is not a file.")
OPERATOR_NOTICES, OPERATOR_NOTICES_FR = (
    {name: env.str(f"MARKETPORTAL_{name.upper()}{ending}", "") for name in ("notice", "legal")}
    for ending in ("", "_FR")
)

INSTALLED_APPS = [
    "marketportal",
    "apps.core",
    "apps.exchange",
    "apps.runs",
    "apps.transparency",
    "apps.metering",
    "apps.profiling",
    "apps.quantity_splits",
    "apps.clearing",
    "apps.points",
    "apps.switching",
    "apps.service_orders",
    "apps.profile_changes",
    "apps.gas_data",
    "apps.eic",
    "apps.contracts",
    "apps.nominations",
    "apps.settlement",
    "apps.reserve",
    "apps.fskar",
    "apps.flowbased",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pghistory",
    "pgtrigger",
    "rest_framework",
    "apps.accounts",  # last, as its demo adds to the other apps' parties
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "marketportal.outages.OutageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "apps.accounts.views.signing_in.SecondFactorMiddleware",
    "apps.core.views.language.LanguageMiddleware",
    "apps.exchange.views.middleware.LengthMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "apps.core.views.middleware.PortalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "marketportal.urls"
WSGI_APPLICATION = "marketportal.wsgi.application"


def _database() -> dict[str, Any]:
    url = env.str("DATABASE_URL", "")
    if not url:
        return EmbeddedPostgres(home.location()).settings
    if url.startswith(("postgres", "psql", "pgsql")):
        with suppress(ValueError):
            return env.db_url_config(url)
    raise ImproperlyConfigured("DATABASE_URL must name a PostgreSQL database: postgres://user@host:5432/name")


DATABASES = {"default": _database() | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "core.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 2 * 3600

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By name and address together, so that nobody can shut the Clearing out on the day of a deadline.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "apps.core.views.guards.address_of"
AXES_LOCKOUT_CALLABLE = "apps.accounts.views.signing_in.locked_out"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "next"]
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = False
OTP_TOTP_ISSUER = OPERATOR_NAME

# For the links in emails.
PORTAL_URL = env.str("MARKETPORTAL_URL", f"https://{ALLOWED_HOSTS[0]}" if _https else "http://127.0.0.1:8000")
DEFAULT_FROM_EMAIL = env.str("MARKETPORTAL_EMAIL_FROM", "marketportal@localhost")
EMAIL_BACKEND = "marketportal.mail.FolderBackend"
EMAIL_TIMEOUT = 20
if (_smtp := env.str("EMAIL_URL", "")) and not DEMO:
    vars().update(env.email_url_config(_smtp))

LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("fr", "Français")]
TIME_ZONE = "Europe/Luxembourg"
USE_TZ = True

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "apps.core.templatetags.portal",
                "django.templatetags.i18n",
                "django.templatetags.static",
                "apps.core.templatetags.french",  # after i18n, whose blocktranslate it replaces
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.core.views.navigation.context",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
DJANGO_TABLES2_TEMPLATE = "core/table.html"
DJANGO_TABLES2_TABLE_ATTRS = {"class": "table table-hover align-middle"}

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # nothing to collect after an installation

DATA_UPLOAD_MAX_NUMBER_FILES = 2000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.core.api.TokenAuthentication",
        "apps.core.api.MemberAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["apps.core.api.ActsForAParty"],
    "DEFAULT_RENDERER_CLASSES": ["apps.core.api.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "apps.core.api.AlwaysJSON",
    "DEFAULT_FILTER_BACKENDS": ["apps.core.api.Filters"],
    "DEFAULT_PAGINATION_CLASS": "apps.core.api.NewestFirst",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "apps.core.api.answer_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "marketportal",
    "DESCRIPTION": "Send files, fetch messages, start runs and read statements.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "apps.transparency.api.schema.add_publications",
    ],
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "filter": True},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

if _redis := env.str("REDIS_URL", ""):
    if not _redis.startswith(("redis://", "rediss://", "redis+socket://")):
        # Celery would take it for the host of another kind of broker, and wait for that in silence.
        raise ImproperlyConfigured("REDIS_URL must name a Redis server: redis://host:6379/0")
    CELERY_BROKER_URL = _redis
    # An upload must not wait for a broker that is away. Workers try again by themselves.
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"max_retries": 0, "socket_connect_timeout": 2}
    if DEMO:  # or its workers would take a real portal's tasks
        CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = "demo:"
else:
    _queue = str(home.folder("broker", "queue"))
    CELERY_BROKER_URL = "filesystem://localhost"  # without a host, Kombu warns at every start
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": _queue,
        "data_folder_out": _queue,
        "control_folder": str(home.folder("broker", "control")),
        "polling_interval": 0.2,
    }
# A job's state is in PostgreSQL, and the scheduler queues again whatever the broker loses.
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True  # touches none of ours, and ends a warning
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# Runs have a queue of their own, so that no verdict or deadline waits behind one.
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("celery", "runs")}
CELERY_TASK_ROUTES = {"runs.*": {"queue": "runs"}}
_tick = _number("MARKETPORTAL_TICK_SECONDS", 60, least=1)
CELERY_BEAT_SCHEDULE = {"tick": {"task": "core.tick", "schedule": _tick, "options": {"expires": 55}}}

METRICS_TOKEN = env.str("MARKETPORTAL_METRICS_TOKEN", "")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "marketportal.logs.Discreet",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        },
        "json": {"class": "marketportal.logs.Structured"},
    },
    "filters": {"clients": {"()": "marketportal.logs.ClientsFault"}},
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": _choice("MARKETPORTAL_LOG_FORMAT", "plain", "json"),
            "filters": ["clients"],
        }
    },
    "root": {
        "handlers": ["console"],
        "level": _choice("MARKETPORTAL_LOG_LEVEL", "warning", "info", "error").upper(),
    },
    "loggers": {
        "django.request": {"level": "ERROR"},
        "gunicorn.error": {"handlers": [], "propagate": True},
    },
}

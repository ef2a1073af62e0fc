"""Django's settings. Operators set environment variables instead: see docs/configuration.md."""

from importlib.metadata import version
from urllib.parse import urlsplit

import django_stubs_ext
from corsheaders.defaults import default_headers

from apps.core import limits
from dataverse_py import environment, file_storage, operating
from dataverse_py.home import home_folder, secret_key

django_stubs_ext.monkeypatch()  # lets Django's classes take type parameters at run time

HOME = home_folder()
SECRET_KEY = environment.variable("DATAVERSE_SECRET_KEY") or secret_key(HOME)
CONFIGURED_SITE_URL = environment.site_url()
SITE_URL = CONFIGURED_SITE_URL or "http://127.0.0.1:8080"  # `serve` puts the address that it serves here
TRUSTED_PROXIES = environment.networks("DATAVERSE_TRUSTED_PROXIES")
LOCAL_ADMIN_API = environment.choice("DATAVERSE_ADMIN_API", "superuser", "localhost") == "localhost"
DATABASES = {"default": environment.database(HOME)}
SOLR_URL = environment.solr_url()
REQUESTS_PER_MINUTE = operating.requests_per_minute()
TRANSFER_LIMIT = operating.positive_number("DATAVERSE_TRANSFER_LIMIT", limits.TRANSFERS)
STALL_SECONDS = operating.positive_number("DATAVERSE_STALL_SECONDS", limits.STALL_SECONDS)
ACCESS_LOG = environment.choice("DATAVERSE_ACCESS_LOG", "off", "on") == "on"
METRICS_TOKEN = operating.metrics_token()
DATACITE_URL, DATACITE_USERNAME, DATACITE_PASSWORD = environment.datacite_account()

DEBUG = False
ALLOWED_HOSTS = ["*"]  # links are built from SITE_URL, never from the Host header
APPEND_SLASH = False
ROOT_URLCONF = "dataverse_py.urls"
WSGI_APPLICATION = "dataverse_py.wsgi.application"
READ_ONLY_REQUEST = "dataverse_py.reading.only_reads"  # `serve` keeps room for these while writers wait
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False

INSTALLED_APPS = [
    "apps.core",
    "apps.users",
    "apps.tree",
    "apps.groups",
    "apps.roles",
    "apps.metadatablocks",
    "apps.dataverses",
    "apps.datasets",
    "apps.files",
    "apps.tabular",
    "apps.community",
    "apps.links",
    "apps.search",
    "apps.savedsearches",
    "apps.harvesting",
    "apps.dois",
    "apps.operations",
    "apps.importing",
    "apps.ckan_api",
    "apps.web",
    "apps.admin_site",
    "apps.admin_site.config.OperatorAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_tasks",
    "django_tasks_db",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "apps.operations.monitoring.middleware.timing_middleware",
    "apps.native_api.protocol.paths.path_middleware",
    "django.middleware.security.SecurityMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.core.site_cache.revision_middleware",
    "apps.admin_site.middleware.admin_middleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# Sessions, for the pages and Django admin. Their middleware runs where these checks do not look.
SILENCED_SYSTEM_CHECKS = ["admin.E408", "admin.E409", "admin.E410"]
AUTHENTICATION_BACKENDS = ["apps.users.sessions.SessionBackend"]
LOGIN_REDIRECT_URL = "admin:index"
SESSION_COOKIE_AGE = 12 * 3600
CSRF_FAILURE_VIEW = "apps.web.protocol.errors.csrf_failure"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https:")
CSRF_TRUSTED_ORIGINS = [CONFIGURED_SITE_URL] if CONFIGURED_SITE_URL else []
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

# A task is a row, so it is queued if and only if the transaction that asked for it commits.
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

NO_MAIL = "django.core.mail.backends.dummy.EmailBackend"
globals().update(environment.mail_server() or {"EMAIL_BACKEND": NO_MAIL})
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = environment.variable("DATAVERSE_EMAIL_FROM") or f"no-reply@{urlsplit(SITE_URL).hostname}"

AUTH_USER_MODEL = "users.User"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    # Dataverse's own minimum, which existing scripts rely on.
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 6}},
]

S3_BUCKET = environment.variable("DATAVERSE_S3_BUCKET")
S3_DIRECT = environment.choice("DATAVERSE_S3_DIRECT", "on", "off") == "on"  # whether clients can reach the bucket
S3_PART_BYTES = file_storage.part_bytes()
STORAGES = {
    "default": file_storage.backend(S3_BUCKET),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = HOME / "files"
FILE_UPLOAD_TEMP_DIR = HOME / "tmp"  # on the same disk, so that storing an upload is a rename
FILE_UPLOAD_PERMISSIONS = 0o600
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.BODY_BYTES
DATA_UPLOAD_MAX_NUMBER_FILES = 5
DOWNLOAD_COUNT_SECONDS = 1  # between writes of the counts
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # served from the packages, with no collectstatic step

# Any page may call the API. No cookie is honoured there, so it can do only what its token allows.
CORS_ALLOW_ALL_ORIGINS = True
CORS_URLS_REGEX = r"^/api/"
CORS_ALLOW_HEADERS = (
    *default_headers,
    "x-dataverse-key",
    "x-ckan-api-key",
    "x-api-key",
    "x-fields",
    "x-dataverse-unblock-key",
    "range",
    "if-none-match",
    "if-range",
)
CORS_EXPOSE_HEADERS = (
    "Accept-Ranges",
    "Content-Disposition",
    "Content-Range",
    "ETag",
    "Retry-After",
    "X-Files-Left-Out",
)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PARSER_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "apps.native_api.protocol.openapi.NativeSchema",
    "EXCEPTION_HANDLER": "apps.native_api.protocol.views.library_error",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,  # `format` belongs to downloads
}
SPECTACULAR_SETTINGS = {
    "TITLE": "dataverse-py",
    "DESCRIPTION": "The Dataverse Native API. Every route also answers below /api/v1/.",
    "VERSION": version("dataverse-py"),
    "SCHEMA_PATH_PREFIX": "/api/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "APPEND_COMPONENTS": {
        "schemas": {
            "Error": {
                "type": "object",
                "properties": {"status": {"enum": ["ERROR"]}, "message": {"type": "string"}},
                "required": ["status", "message"],
            }
        }
    },
}

LOGGING = operating.logging()

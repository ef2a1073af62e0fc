"""Reads the environment variables for the log, the metrics and the limits on load."""

import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from apps.core import limits
from dataverse_py.environment import choice, variable

FORMATTERS = {
    "text": {"()": "apps.core.logs.RedactingFormatter", "format": "%(asctime)s %(levelname)s %(message)s"},
    "json": {"()": "apps.core.logs.JsonFormatter"},
}


def requests_per_minute() -> int:
    """0 for no limit."""
    given = variable("DATAVERSE_RATE_LIMIT", str(limits.REQUESTS_PER_MINUTE)).lower()
    if not re.fullmatch(r"off|[0-9]{1,9}", given):
        raise ImproperlyConfigured("DATAVERSE_RATE_LIMIT must be a number of requests a minute, or off.")
    return 0 if given == "off" else int(given)


def positive_number(name: str, default: int) -> int:
    given = variable(name, str(default))
    if not re.fullmatch(r"[1-9][0-9]{0,5}", given):
        raise ImproperlyConfigured(f"{name} must be a whole number from 1 to 999999.")
    return int(given)


def metrics_token() -> str:
    token = variable("DATAVERSE_METRICS_TOKEN")
    if token and not re.fullmatch(r"[!-~]{16,}", token):
        raise ImproperlyConfigured("DATAVERSE_METRICS_TOKEN must be at least 16 ASCII characters, with no spaces.")
    return token


def logging() -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"redacting": FORMATTERS[choice("DATAVERSE_LOG_FORMAT", *FORMATTERS)]},
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "redacting"}},
        "root": {"handlers": ["console"], "level": "WARNING"},
        "loggers": {
            "access": {"level": "INFO"},
            "django": {"handlers": [], "level": "ERROR"},  # a refused request is the caller's news, not the log's
            "pysolr": {"level": "CRITICAL"},  # the engine logs each failure, in one line
            "gunicorn.error": {"handlers": [], "level": "WARNING", "propagate": True},
            "gunicorn.access": {"handlers": [], "level": "WARNING", "propagate": False},
        },
    }

"""What a value of each field type must look like."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from apps.metadatablocks.definitions import FieldType

CALENDAR_DATE = re.compile(
    r"(\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?)?)?)?",
    re.ASCII,
)
# Historians' dates, which Dataverse takes too: 500 BC, -0500, [1850?], [12 AD?].
LOOSE_YEAR = re.compile(r"-\d{1,10}|\d{1,10} ?(BCE?|AD|CE)|\[\d{1,10} ?(BCE?|AD|CE)?\?\]", re.ASCII)
INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
NUMBER = re.compile(r"[+-]?(\d{1,50}(\.\d{0,50})?|\.\d{1,50})([eE][+-]?\d{1,3})?", re.ASCII)


def calendar_date(text: str) -> datetime | None:
    """The first moment of a full or partial ISO date. None for anything else, historians' dates included."""
    if found := CALENDAR_DATE.fullmatch(text):
        year, month, day, hour, minute, second = found.groups()
        with suppress(ValueError):
            numbers = int(year), int(month or 1), int(day or 1), int(hour or 0), int(minute or 0), int(second or 0)
            return datetime(*numbers)  # noqa: DTZ001 (a date in metadata has no zone)
    return None


def _is_date(text: str) -> bool:
    return bool(calendar_date(text) or LOOSE_YEAR.fullmatch(text))


def is_email(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return True


def is_url(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme in ("http", "https", "ftp") and bool(parts.hostname) and not re.search(r"[\s\x00-\x1f]", text)


# Each type's test, and what to tell a depositor whose value fails it. Any text passes for the other types.
CHECKS: dict[FieldType, tuple[Callable[[str], object], str]] = {
    FieldType.DATE: (_is_date, "a valid date: use YYYY, YYYY-MM or YYYY-MM-DD"),
    FieldType.EMAIL: (is_email, "a valid email address"),
    FieldType.URL: (is_url, "a valid URL: start it with https://, http:// or ftp://"),
    FieldType.INT: (INTEGER.fullmatch, "a valid integer"),
    FieldType.FLOAT: (NUMBER.fullmatch, "a valid number: use a point for decimals"),
}

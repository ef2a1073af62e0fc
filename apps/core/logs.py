"""The log's two forms. Both keep tokens and passwords out, whichever library writes the line."""

import json
import logging
import re
from datetime import UTC, datetime

SECRET_PARAMETER = re.compile(r"((?:key|password|token|secret|signature)=)[^&\s]+", re.IGNORECASE)
PASSWORD_IN_URL = re.compile(r"(://[^/\s:@]*:)[^/\s]+(?=@)")
TOKEN = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|\beyJ[\w-]+\.[\w-]+\.[\w-]*", re.IGNORECASE)
MASK = "[redacted]"


def redacted(text: str) -> str:
    return TOKEN.sub(MASK, PASSWORD_IN_URL.sub(rf"\1{MASK}", SECRET_PARAMETER.sub(rf"\1{MASK}", text)))


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return redacted(super().format(record))


class JsonFormatter(logging.Formatter):
    """One object on one line. A record's `fields` become keys of their own."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps({key: redacted(value) if isinstance(value, str) else value for key, value in entry.items()})

"""Keeps tokens and passwords out of the log, whichever library writes the line."""

import logging
import re

SECRET_PARAMETER = re.compile(r"((?:key|password|token|secret)=)[^&\s]+", re.IGNORECASE)
TOKEN = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return TOKEN.sub("[redacted]", SECRET_PARAMETER.sub(r"\1[redacted]", super().format(record)))

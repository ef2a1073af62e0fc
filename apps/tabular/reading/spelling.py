"""Writes a typed value as the text of a cell."""

from datetime import date, datetime, time


def spell(value: object) -> str:
    """Numbers keep every digit, and dates are in ISO 8601."""
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return "" if value is None else str(value)

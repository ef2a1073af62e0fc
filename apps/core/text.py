"""Turns the bytes that people send into text, JSON and plain values, or says why it cannot."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress
from typing import Any
from uuid import UUID

import orjson

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
JSON_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
NUL_REFUSAL = "holds a NUL character, which cannot be stored."


def marked_encoding(start: bytes) -> str | None:
    """The Unicode encoding that a text's first bytes give away, by a byte-order mark or by UTF-16's zeros."""
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", start) else None


def decode_text(raw: bytes, *, what: str = "The body", charset: str = "", option: str = "charset") -> str:
    """Read Unicode in any of its encodings. A code page is never guessed: it counts only when declared."""
    encoding = marked_encoding(raw[:4]) or "utf-8"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        text = _decode_as_declared(raw, charset) or ""
        if not text:
            line = raw.count(b"\n", 0, error.start) + 1
            raise Invalid(
                f"{what} is not valid {encoding.removesuffix('-sig').upper()}: line {line} has the byte "
                f"0x{raw[error.start]:02X}. Save it as UTF-8, or name its encoding, as in {option}=windows-1252."
            ) from None
    if "\0" in text:
        raise Invalid(f"{what} {NUL_REFUSAL}")
    return text


def _decode_as_declared(raw: bytes, charset: str) -> str | None:
    with suppress(LookupError, ValueError):
        text = raw.decode(charset)
        text.encode()  # the escape codecs can yield lone surrogates, which no database takes
        return text
    return None


def parse_json(
    text: str, *, what: str = "The body", containers: int = limits.JSON_CONTAINERS, values: int = limits.JSON_VALUES
) -> Any:
    if not text.strip():
        raise Invalid(f"Error parsing Json: {what} is empty.")
    _refuse_crowded(text, what, containers, values)
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise Invalid(f"Error parsing Json: {error.msg} at line {error.lineno}, column {error.colno}.") from None
    _check_json(value, what, "\\u0000" in text)
    return value


def _refuse_crowded(text: str, what: str, containers: int, values: int) -> None:
    """Before parsing, since an empty list or a short value takes twenty times as much memory as its text."""
    if _openings(text) <= containers and text.count(",") < values:
        return
    bare, texts = JSON_STRING.subn("", text, values + 1)
    if texts <= values and _openings(bare) > containers:
        raise TooLarge(f"{what} holds more than {containers:,} lists and objects.")
    if texts > values or bare.count(",") >= values:
        raise TooLarge(f"{what} holds more than {values:,} keys and values.")


def _openings(text: str) -> int:
    return text.count("[") + text.count("{")


def _check_json(value: Any, what: str, may_hold_nul: bool) -> None:
    level = [value]
    for _ in range(limits.JSON_DEPTH + 1):
        if may_hold_nul:
            for text in _of_types(level, {str}):
                if "\0" in text:
                    raise Invalid(f"The text {quoted(text.replace(chr(0), '␀'))} {NUL_REFUSAL}")
        below: list[Any] = []
        for container in _of_types(level, {dict, list}):
            if isinstance(container, list) or may_hold_nul:
                below += container
            if isinstance(container, dict):
                below += container.values()
        if not below:
            return
        level = below
    raise Invalid(f"{what} nests more than {limits.JSON_DEPTH} levels deep.")


def _of_types(items: list[Any], types: set[type]) -> Iterator[Any]:
    """Without a step of Python for each item, since a body can hold millions."""
    return compress(items, map(types.__contains__, map(type, items)))


def parse_boolean(value: object, *, what: str) -> bool:
    """Clients send true, True, TRUE and "true" alike."""
    word = str(value).strip().strip('"').lower()
    if word in ("true", "yes", "1"):
        return True
    if word in ("false", "no", "0"):
        return False
    raise Invalid(f"{what} must be true or false, not {quoted(value)}.")


def as_id(text: str) -> int | None:
    """The number that the text spells, if it is one that a database column can hold."""
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else None


def as_uuid(text: str) -> UUID | None:
    """Only the usual form, with its dashes."""
    return UUID(text) if re.fullmatch(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}", text) else None


def refuse_nul_in_address(path: str, query: str = "") -> None:
    """The path is decoded already, and the query is as it was sent."""
    if "\0" in path + query or "%00" in query:
        raise Invalid(f"The address {NUL_REFUSAL}")

"""A client's own keys and values. udata's values are any JSON, and CKAN's are texts, so CKAN sees their JSON."""

from collections.abc import Mapping
from typing import Any

import orjson

from apps.core import limits
from apps.core.errors import TooLarge

Extras = Mapping[str, Any]


def as_extra_text(value: Any) -> str | None:
    return value if isinstance(value, str | None) else orjson.dumps(value).decode()


def retyped(texts: Extras, typed: Extras) -> dict[str, Any]:
    """The texts, except that one which still spells a typed value is that value."""
    spelled = {key: value for key, value in typed.items() if key in texts and texts[key] == as_extra_text(value)}
    return {**texts, **spelled}


def merged_extras(held: Extras, changes: Extras) -> dict[str, Any]:
    """None removes a key."""
    removed = {key for key, value in changes.items() if value is None}
    return checked_extras({key: value for key, value in {**held, **changes}.items() if key not in removed})


def checked_extras(extras: Extras) -> dict[str, Any]:
    if len(orjson.dumps(extras)) > limits.EXTRAS_BYTES:
        raise TooLarge(f"The extras may be at most {limits.EXTRAS_BYTES:,} bytes as JSON.")
    return dict(extras)

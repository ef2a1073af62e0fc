"""Reads a request's body as text or JSON, whatever Content-Type it claims."""

from collections.abc import Iterator, Mapping
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, TooLarge
from apps.core.text import decode_text, parse_boolean, parse_json


class Body(serializers.Serializer[Any]):
    """The shape of a JSON body. A null counts as absent, and unknown keys are ignored, as clients expect."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if value is not None}
        return super().to_internal_value(data)


class Names(serializers.ListField):
    """A JSON array of names or ids."""

    child = serializers.CharField(max_length=300)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, list) and len(data) > limits.LIST_ITEMS:
            raise TooLarge(f"A list holds at most {limits.LIST_ITEMS:,} items.")
        return super().to_internal_value(data)


class AnyJson(serializers.JSONField):
    """Taken as it was parsed. DRF would write it out again, to see whether it is JSON."""

    def to_internal_value(self, data: Any) -> Any:
        return data


def optional_text(**options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, **options)


def declared_length(request: Request) -> int:
    """Zero for a chunked body, whose length is known only at its end."""
    length = request.META.get("CONTENT_LENGTH") or "0"
    return int(length) if length.isdecimal() and "HTTP_TRANSFER_ENCODING" not in request.META else 0


def read_bytes(request: Request) -> bytes:
    raw = b"" if declared_length(request) > limits.BODY_BYTES else request.read(limits.BODY_BYTES + 1)
    if max(len(raw), declared_length(request)) > limits.BODY_BYTES:
        raise TooLarge(f"The body may be at most {limits.BODY_BYTES:,} bytes.")
    return raw


def read_text(request: Request) -> str:
    return decode_text(read_bytes(request), charset=(request.content_params or {}).get("charset", ""))


def read_json(request: Request) -> Any:
    return parse_json(read_text(request))


def read_boolean(request: Request) -> bool:
    return parse_boolean(read_text(request), what="The body")


def read_body(request: Request, shape: serializers.Field[Any, Any, Any, Any]) -> Any:
    return conform(read_json(request), shape)


def conform(value: Any, shape: serializers.Field[Any, Any, Any, Any]) -> Any:
    try:
        return shape.run_validation(value)
    except serializers.ValidationError as error:
        problems = list(problems_in(error.detail, ""))[: limits.PROBLEMS_REPORTED]
        raise Invalid("Error parsing Json:", *problems) from None


def problems_in(detail: Any, path: str) -> Iterator[str]:
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            step = "" if key == "non_field_errors" else f"[{key}]" if isinstance(key, int) else f".{key}"
            yield from problems_in(inner, path + step)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from problems_in(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield f"{path.lstrip('.') or 'The body'}: {detail}"

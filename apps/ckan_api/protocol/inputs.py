"""Declares an action's inputs. Each takes its typed JSON form, or the text that a query string or a form holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from apps.core import limits
from apps.core.errors import DomainError, Invalid, InvalidFields, quoted
from apps.core.text import as_id, parse_boolean, parse_json
from apps.files.staging import StagedFile

MISSING = "Missing value"


@dataclass(frozen=True)
class Input:
    """An input that is absent or null has its default. An empty text counts as absent, except for an optional text."""

    kind: str
    description: str
    read: Callable[[Any], Any]
    required: bool = False
    default: Any = None
    also: Sequence[str] = ()  # other names that CKAN takes for it; the first is the one reported as missing


def text(description: str, *, required: bool = False, default: str | None = None, also: Sequence[str] = ()) -> Input:
    return Input("string", description, as_text, required, default, also)


def reference(description: str, *, also: Sequence[str] = ()) -> Input:
    """A required id or name."""
    return text(description, required=True, also=also)


def choice(description: str, choices: Sequence[str], *, required: bool = False, default: str | None = None) -> Input:
    def read(value: Any) -> str:
        if as_text(value) not in choices:
            raise Invalid(f"Must be one of: {', '.join(choices)}")
        return as_text(value)

    return Input(" or ".join(choices), description, read, required, default)


def flag(description: str, *, default: bool | None = False) -> Input:
    return Input("bool", description, lambda value: parse_boolean(value, what="It"), default=default)


def number(description: str, *, default: int | None = None, most: int = 2**31 - 1, required: bool = False) -> Input:
    def read(value: Any) -> int:
        found = as_id(as_text(value).strip())
        if found is None:
            raise Invalid("Invalid integer")
        if found > most:
            raise Invalid(f"Must be at most {most}")
        return found

    return Input("int", description, read, required, default)


def texts(description: str, *, required: bool = False) -> Input:
    """A list, a list as JSON text, a repeated parameter, or one text with commas."""

    def read(value: Any) -> list[str]:
        if isinstance(value, str) and not value.lstrip().startswith("["):
            value = [part.strip() for part in value.split(",") if part.strip()]
        return [as_text(item) for item in _as_list(value)]

    return Input("list of strings", description, read, required)


def objects(description: str, *, required: bool = False) -> Input:
    return Input("list of dictionaries", description, as_objects, required)


def mapping(description: str, *, required: bool = False) -> Input:
    return Input("dictionary", description, as_mapping, required)


def anything(description: str, *, required: bool = False) -> Input:
    return Input("any", description, lambda value: value, required)


def upload(description: str) -> Input:
    def read(value: Any) -> StagedFile:
        if not isinstance(value, StagedFile):
            raise Invalid("Must be a file, sent as multipart/form-data")
        return value

    return Input("file", description, read)


def unsupported(description: str) -> Input:
    """A switch of CKAN's that can only be off here."""

    def read(value: Any) -> None:
        if parse_boolean(value, what="It"):
            raise Invalid(f"Not supported: {description}")

    return Input("bool", f"Must be false: {description}", read)


def as_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Invalid("Must be a string")
    return str(value)


def as_mapping(value: Any) -> dict[str, Any]:
    value = parse_json(value) if isinstance(value, str) else value
    if not isinstance(value, dict):
        raise Invalid(f"Must be a dictionary, not {quoted(value)}")
    return value


def as_objects(value: Any) -> list[dict[str, Any]]:
    items = _as_list(value)
    if not all(isinstance(item, dict) for item in items):
        raise Invalid("Only lists of dicts can be placed against subschema")
    return items


def read_inputs(declared: Mapping[str, Input], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every declared input's value. All problems are reported together, each under its input's name."""
    values, problems = {}, {}
    for name, wanted in declared.items():
        keeps_empty = wanted.kind == "string" and not wanted.required
        offered = (given.get(spelling) for spelling in (name, *wanted.also))
        value = next((one for one in offered if one is not None and (one != "" or keeps_empty)), None)
        try:
            values[name] = wanted.default if value is None else wanted.read(value)
        except DomainError as error:
            problems[name] = list(error.problems)
        if value is None and wanted.required:
            problems[next(iter(wanted.also), name)] = [MISSING]
    if problems:
        raise InvalidFields(problems)
    return values


def _as_list(value: Any) -> list[Any]:
    value = parse_json(value) if isinstance(value, str) else value
    if not isinstance(value, list):
        raise Invalid("Must be a list")
    if len(value) > limits.LIST_ITEMS:
        raise Invalid(f"Must hold at most {limits.LIST_ITEMS} items")
    return value

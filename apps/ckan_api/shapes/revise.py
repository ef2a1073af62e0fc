"""The little language of package_revise: matching, filtering and merging nested data, also by flattened keys."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from apps.core import limits
from apps.core.errors import Invalid, InvalidFields, quoted
from apps.core.text import parse_json
from exporters.dataverse_json import Json

SEPARATOR = "__"
SHORTEST_ID = 5

Paths = list[tuple[list[str], Any]]  # values, each with the path that it is for


@dataclass(frozen=True)
class Instructions:
    """What a call gives as `match`, `filter` and `update`."""

    conditions: Paths
    patterns: list[str]
    changes: Paths

    def needs(self, key: str) -> bool:
        """Whether the result can depend on what the package holds under that key."""
        if reaches(self.conditions, key) or filters_inside(self.patterns, key):
            return True
        return reaches(self.changes, key) and not self._removes(key)

    def may_shorten(self, key: str) -> bool:
        """Whether the list under that key can come out shorter. Only the filter removes anything."""
        return filters_inside(self.patterns, key) or self._removes(key)

    def apply(self, package: Json, defaults: Json) -> Json:
        """Match, filter and update. The defaults stand in for keys that the filter removes."""
        if failed := [
            at
            for path, value in self.conditions
            for at in mismatches(value_at(package, path), value, SEPARATOR.join(path))
        ]:
            raise InvalidFields({"match": failed})
        revised: Json = defaults | filtered(package, self.patterns)
        for path, value in self.changes:
            revised = merged_at(revised, path, value)
        return revised

    def _removes(self, key: str) -> bool:
        return not filtered({key: []}, self.patterns)


def flattened(given: Json, prefix: str) -> Iterator[tuple[list[str], Any]]:
    """Each `prefix__a__b` key's path and value. In a form, a list or a dictionary comes as JSON text."""
    for key, value in given.items():
        if key.startswith(prefix + SEPARATOR):
            if isinstance(value, str) and value.lstrip()[:1] in ("{", "["):
                with suppress(Invalid):
                    value = parse_json(value)
            yield _path(key)[1:], value


def reaches(paths: Paths, key: str) -> bool:
    """Whether any of these conditions or updates is about that key of the package."""
    return any(_key({key: None}, path[0]) == key if path else key in value for path, value in paths)


def filters_inside(patterns: list[str], key: str) -> bool:
    """Whether any pattern is about what that key holds, rather than about all of it."""
    paths = (_path(pattern.lstrip("+-")) for pattern in patterns)
    return any(len(path) > 1 and _key({key: None}, path[0]) in ("*", key) for path in paths)


def mismatches(held: Any, wanted: Any, path: str = "") -> Iterator[str]:
    """The paths at which the data lacks what is wanted."""
    if isinstance(wanted, dict) and isinstance(held, dict):
        for key, inner in wanted.items():
            yield from mismatches(held.get(key), inner, f"{path}{SEPARATOR}{key}")
    elif isinstance(wanted, list) and isinstance(held, list) and len(wanted) <= len(held):
        for place, inner in enumerate(wanted):
            yield from mismatches(held[place], inner, f"{path}{SEPARATOR}{place}")
    elif held != wanted:
        yield path.removeprefix(SEPARATOR)


def value_at(data: Any, path: list[str]) -> Any:
    for step in path:
        key = _key(data, step)
        if key is None or (isinstance(data, dict) and key not in data):
            return None
        data = data[key]
    return data


def filtered(data: Any, patterns: list[str]) -> Any:
    """`-path` removes and `+path` keeps, with `*` for any key. The first pattern that fits decides."""
    return _filtered(data, [(not pattern.startswith("-"), _path(pattern.lstrip("+-"))) for pattern in patterns])


def merged(held: Any, update: Any) -> Any:
    if isinstance(held, dict) and isinstance(update, dict):
        return held | {key: merged(held.get(key), inner) for key, inner in update.items()}
    if isinstance(held, list) and isinstance(update, list):
        paired = [merged(old, new) for old, new in zip(held, update, strict=False)]
        return [*paired, *held[len(update) :], *update[len(held) :]]
    return update


def merged_at(held: Any, path: list[str], update: Any) -> Any:
    if not path:
        return merged(held, update)
    if isinstance(held, list) and path == ["extend"] and isinstance(update, list):
        return [*held, *update]
    key = _key(held, path[0])
    if key is None:
        raise InvalidFields({"update": [f"Unmatched key {quoted(path[0])}"]})
    changed = held.copy()
    changed[key] = merged_at(held.get(key) if isinstance(held, dict) else held[key], path[1:], update)
    return changed


def _path(flat: str) -> list[str]:
    path = flat.split(SEPARATOR)
    if len(path) > limits.JSON_DEPTH:
        raise Invalid(f"A flattened key has at most {limits.JSON_DEPTH} parts.")
    return path


def _key(data: Any, step: str) -> str | int | None:
    """In a list a step is a position, or the start of an item's id."""
    if isinstance(data, dict):
        return "resources" if step == "resource" and "resources" in data else step
    if not isinstance(data, list):
        return None
    if len(step) >= SHORTEST_ID:
        found = [
            place for place, item in enumerate(data) if isinstance(item, dict) and str(item.get("id")).startswith(step)
        ]
        return found[0] if len(found) == 1 else None
    with suppress(ValueError):
        return int(step) % len(data) if -len(data) <= int(step) < len(data) else None
    return None


def _filtered(data: Any, patterns: list[tuple[bool, list[str]]]) -> Any:
    if not patterns or not isinstance(data, dict | list):
        return data
    steps = [(keep, "*" if path[0] == "*" else _key(data, path[0]), path[1:]) for keep, path in patterns]
    kept = {}
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        deeper: list[tuple[bool, list[str]]] = []
        for keep, step, rest in steps:
            if step not in ("*", key):
                continue
            if not rest:
                # Where something inside is to be kept, only the rest of it goes.
                deeper += [(False, ["*"])] if not keep and any(inner for inner, _ in deeper) else []
                keep = keep or any(inner for inner, _ in deeper)
                break
            deeper.append((keep, rest))
        else:
            keep = True
        if keep:
            kept[key] = _filtered(value, deeper)
    return kept if isinstance(data, dict) else list(kept.values())

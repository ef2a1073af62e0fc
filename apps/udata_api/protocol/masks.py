"""The X-Fields header, such as `data{id,organization{name}},total`, which picks the keys of an answer."""

import re
from collections.abc import Iterator
from typing import Any

from apps.core import limits
from apps.core.errors import Invalid, quoted

Mask = dict[str, "Mask"]  # an empty one keeps everything
REST = "*"  # the keys that are not named


def parse_mask(text: str) -> Mask:
    tokens = re.findall(r"[{},]|[^\s{},]+", text)
    if tokens[:1] == ["{"] and tokens[-1] == "}":
        tokens = tokens[1:-1]
    levels: list[Mask] = [{}]
    name = None  # the last token, if it was a name
    for token in tokens:
        if token == "{" and name and len(levels) < limits.JSON_DEPTH:
            levels.append(levels[-1][name])
        elif token == "}" and len(levels) > 1:
            levels.pop()
        elif token in ("{", "}"):
            raise _malformed(text, f"unexpected '{token}'")
        elif token != ",":
            levels[-1].setdefault(token, {})
        name = None if token in ("{", "}", ",") else token
    if len(levels) > 1:
        raise _malformed(text, "a '}' is missing")
    return levels[0]


def masked(value: Any, mask: Mask) -> Any:
    """A list's mask is for each of its items, and a lazy list stays lazy. A key that does not exist is left out."""
    if not mask:
        return value
    if isinstance(value, dict):
        return {key: masked(inner, mask.get(key, {})) for key, inner in value.items() if key in mask or REST in mask}
    if isinstance(value, list):
        return [masked(item, mask) for item in value]
    return (masked(item, mask) for item in value) if isinstance(value, Iterator) else value


def keeps(mask: Mask, *path: str) -> bool:
    """Whether the mask lets through anything of the value at that path, which need not be made otherwise."""
    for key in path:
        if mask and key not in mask and REST not in mask:
            return False
        mask = mask.get(key, {})
    return True


def _malformed(text: str, problem: str) -> Invalid:
    return Invalid(f"Mask parse error in X-Fields {quoted(text)}: {problem}.")

"""The difference between two objects, line by line of their JSON."""

import difflib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import escape
from itertools import zip_longest

from apps.core import limits
from apps.core.errors import TooLarge
from exporters.dataverse_json import Json


def diff(before: Json, after: Json, kind: str) -> str:
    old, new = (json.dumps(one, indent=2, sort_keys=True, ensure_ascii=False).split("\n") for one in (before, after))
    if max(len(old), len(new)) > limits.DIFF_LINES:
        raise TooLarge(f"Objects of more than {limits.DIFF_LINES:,} lines are not compared. Use activity_data_show.")
    return "\n".join(KINDS[kind](old, new))


def _table(old: list[str], new: list[str]) -> Iterator[str]:
    """With the classes of difflib's HtmlDiff, which itself takes cubic time on a block of changed lines."""
    yield '<table class="diff">'
    for change, old_from, old_to, new_from, new_to in difflib.SequenceMatcher(None, old, new).get_opcodes():
        left, right = ("", "") if change == "equal" else (' class="diff_sub"', ' class="diff_add"')
        for was, now in zip_longest(old[old_from:old_to], new[new_from:new_to]):
            yield f"<tr>{_cell(was, left)}{_cell(now, right)}</tr>"
    yield "</table>"


def _cell(line: str | None, marking: str) -> str:
    return "<td></td>" if line is None else f"<td{marking}><pre>{escape(line)}</pre></td>"


KINDS: Mapping[str, Callable[[list[str], list[str]], Iterable[str]]] = {
    "unified": lambda old, new: difflib.unified_diff(old, new, lineterm=""),
    "context": lambda old, new: difflib.context_diff(old, new, lineterm=""),
    "html": _table,
}

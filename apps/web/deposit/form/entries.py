"""A field's values as a form holds them: always a list, with the blank ones kept so that positions stay.

An entry is a text or, for a compound, each child's entries by name. The inputs of a text field share one name, such as
`author/1/authorName`. A compound has one hidden input for each entry, by which they are counted.
"""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from django.http import QueryDict

from apps.metadatablocks.schema import Field
from apps.metadatablocks.validator import as_list
from apps.web.deposit.posting import with_newlines

Entries = list[Any]

MOST_CHECKBOXES = 24


def has_checkboxes(field: Field) -> bool:
    return field.definition.multiple and 0 < len(field.offered) <= MOST_CHECKBOXES


def entries_of(field: Field, value: Any) -> Entries:
    if not field.children:
        return list(as_list(value))
    return [
        {name: entries_of(child, item.get(name)) for name, child in field.children.items()} for item in as_list(value)
    ]


def blank_entry(field: Field) -> Any:
    return {name: [] for name in field.children} if field.children else ""


def posted_entries(field: Field, posted: QueryDict, name: str) -> Entries:
    texts = posted.getlist(name)[: None if field.definition.multiple else 1]
    if not field.children:
        return texts
    return [
        {child.name: posted_entries(child, posted, f"{name}/{index}/{child.name}") for child in field.children.values()}
        for index in range(len(texts))
    ]


def lists_in(field: Field, entries: Entries) -> Iterator[tuple[str, Field, Entries]]:
    """The field's own entries and each child's, under the names of their inputs."""
    yield field.name, field, entries
    for index, entry in enumerate(entries):
        for child in field.children.values():
            yield f"{field.name}/{index}/{child.name}", child, entry[child.name]


def input_count(field: Field, entries: Entries) -> int:
    return sum(max(len(held), 1) for _, one, held in lists_in(field, entries) if not one.children)


def value_of(field: Field, entries: Entries, stored: Entries) -> Any:
    """For a document. A text that differs from a stored one only as a browser alters it is kept as it was stored."""
    texts = (text for _, one, held in lists_in(field, stored) if not one.children for text in held)
    originals = {with_newlines(text): text for text in texts}

    def value(one: Field, held: Entries) -> Any:
        items: list[Any]
        if one.children:
            items = [{name: value(child, entry[name]) for name, child in one.children.items()} for entry in held]
        else:
            items = [originals.get(text, text) for text in held]
        return items if one.definition.multiple else next(iter(items), None)

    return value(field, entries)


def essence(field: Field, entries: Entries) -> Entries:
    """Without the blanks, and without what a browser alters by itself."""
    if field.children:
        groups = (
            {name: kept for name, child in field.children.items() if (kept := essence(child, entry[name]))}
            for entry in entries
        )
        return [group for group in groups if group]
    texts = [with_newlines(text) for text in entries if text.strip()]
    return sorted(texts) if has_checkboxes(field) else texts


def fingerprint(field: Field, entries: Entries) -> str:
    return hashlib.sha256(json.dumps(essence(field, entries)).encode()).hexdigest()[:20]


def in_words(field: Field, entries: Entries) -> str:
    if not field.children:
        return "; ".join(entries)
    return "; ".join(", ".join(text for texts in entry.values() for text in texts) for entry in entries)

"""The two ways in which metadata fields become DDI elements."""

from collections.abc import Iterable

from exporters.records import Fields
from exporters.xmlwriter import Element, clean


def write_fields(parent: Element, fields: Fields, /, **field_by_tag: str) -> None:
    """One element for each value of each named field, in the order of the arguments."""
    for tag, field in field_by_tag.items():
        parent.add_each(tag, fields.texts(field))


def write_groups(parent: Element, tag: str, groups: Iterable[Fields], text: str, /, **field_by_attribute: str) -> None:
    """One element for each value of a compound field: the child `text` is its text, and others are attributes.

    An element may have attributes alone, as for a contact with an address and no name.
    """
    for group in groups:
        content = group.text(text)
        attributes = {attribute: group.text(field) for attribute, field in field_by_attribute.items()}
        if clean(content) or any(map(clean, attributes.values())):
            parent.child(tag, content, **attributes)

"""Finds the resources of public packages by parts of their fields."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import BigIntegerField, Case, F, Q, QuerySet, TextField, Value, When, Window
from django.db.models.fields.json import KT, KeyTextTransform, KeyTransform
from django.db.models.functions import Cast, Coalesce, Lower, NullIf, RowNumber
from django.db.models.lookups import Exact, IContains, IRegex, IStartsWith

from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.paging import Page
from apps.core.text import as_uuid
from apps.files.addresses import open_address, with_files
from apps.files.models import FileEntry
from apps.packages.repositories import RESOURCE_ORDER

FIELD_NAME = re.compile(r"[A-Za-z_][\w-]{0,99}", re.ASCII)
IDS = {"id": "resource_id", "package_id": "dataset__uuid"}
UPLOADED = ~Q(file__storage_key="")


@dataclass(frozen=True)
class FoundResources:
    total: int
    places: list[tuple[FileEntry, int]]  # each with its position in its package


def search_resources(terms: Sequence[tuple[str, str]], order_by: str | None, page: Page) -> FoundResources:
    """Each term names a field, and a text that it must hold in any letter case. A hash must start with it."""
    if len(terms) > limits.QUERY_FILTERS:
        raise Invalid(f"A search has at most {limits.QUERY_FILTERS} terms.")
    matching = _public().filter(*(_condition(name, text) for name, text in terms))
    ordered = matching.order_by(*([_order(order_by)] if order_by else []), "pk")
    shown = Page(page.offset, limits.SEARCH_PAGE if page.limit is None else min(page.limit, limits.SEARCH_PAGE))
    entries = list(shown.of(with_files(ordered).select_related("dataset")))
    whole = not page.offset and len(entries) != shown.limit
    return FoundResources(len(entries) if whole else matching.count(), _placed(entries))


def _public() -> QuerySet[FileEntry]:
    released = F("dataset__released_id")
    return FileEntry.objects.filter(Q(removed_in=None) | Q(removed_in_id__gt=released), added_in_id__lte=released)


def _placed(entries: Sequence[FileEntry]) -> list[tuple[FileEntry, int]]:
    """The database numbers each package's resources, and sends only the numbers of these."""
    if not entries:
        return []
    last = max(entry.position for entry in entries)
    siblings = _public().filter(dataset_id__in={entry.dataset_id for entry in entries}, position__lte=last)
    numbered = siblings.annotate(number=Window(RowNumber(), partition_by="dataset_id", order_by=RESOURCE_ORDER))
    # A condition that names the window is applied after the numbering.
    wanted = numbered.filter(Q(pk__in=[entry.pk for entry in entries]) | Q(number=0))
    numbers = dict(wanted.values_list("pk", "number"))
    return [(entry, numbers[entry.pk] - 1) for entry in entries if entry.pk in numbers]


def _condition(name: str, text: str) -> Q:
    if len(text) > limits.RESOURCE_TERM_CHARACTERS:
        raise Invalid(f"A term holds at most {limits.RESOURCE_TERM_CHARACTERS:,} characters.")
    if name in IDS:
        return Q(**{IDS[name]: as_uuid(text) or UUID(int=0)})
    if name == "hash":
        return Q(IStartsWith(_value(name), text))
    held = _holding(_value(name), text)
    if name == "format" and "." not in text:  # without one of its own, it has its file name's extension
        ending = Q(label__iregex=rf".\.[^.]*{re.escape(text)}[^.]*$")
        return held | (_holding(F("label"), text) & ending & (Q(extras={}) | ~Q(extras__written__has_key="format")))
    return held


def _holding(value: Any, text: str) -> Q:
    """SQLite's LIKE knows the letter cases of ASCII alone."""
    return Q(IContains(value, text) if text.isascii() else IRegex(value, re.escape(text)))


def _order(name: str) -> Any:
    columns = IDS | {"position": "position", "created": "file__created_at", "metadata_modified": "updated_at"}
    if name == "size":
        return Case(
            When(UPLOADED, then="file__size"),
            default=Cast(_written(name), BigIntegerField()),
            output_field=BigIntegerField(),
        ).asc(nulls_last=True)
    return F(columns[name]) if name in columns else Lower(_value(name)).asc(nulls_last=True)


def _value(name: str) -> Any:
    """What `resource_fields` gives, in SQL. The address of an upload or a closed link counts as its file's name."""
    written, text = _written(name), TextField()
    values = {
        "name": Case(
            When(Exact(Cast(KT("extras__basis__name"), text), F("label")), then=written),
            default="label",
            output_field=text,
        ),
        "description": F("description"),
        "url": Coalesce(NullIf(open_address(), Value("")), "label", output_field=text),
        "url_type": Case(When(UPLOADED, then=Value("upload")), default=written, output_field=text),
        "size": Case(When(UPLOADED, then=Cast("file__size", text)), default=written, output_field=text),
        "hash": Case(When(extras={}, then="file__md5"), default=written, output_field=text),
        "mimetype": Coalesce(written, "file__content_type", output_field=text),
        "state": Value("active"),
    }
    return values.get(name, written)


def _written(name: str) -> Any:
    if not FIELD_NAME.fullmatch(name):
        raise Invalid(f"{quoted(name)} is no field of a resource.")
    # SQLite spells JSON's null out.
    return NullIf(
        Cast(KeyTextTransform(name, KeyTransform("written", "extras")), TextField()),
        Value("null"),
        output_field=TextField(),
    )

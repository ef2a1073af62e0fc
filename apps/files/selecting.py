"""Narrows and orders the list of a version's files. The names and their values are Dataverse's."""

from django.db import connection
from django.db.models import BooleanField, F, OrderBy, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce
from django_filters import CharFilter, FilterSet

from apps.core.filters import holding, one_of
from apps.files.entries import under_embargo
from apps.files.models import FileEntry

Entries = QuerySet[FileEntry]

# Whether a file is embargoed, and whether it is restricted.
ACCESS = {
    "Public": (False, False),
    "Restricted": (False, True),
    "EmbargoedThenPublic": (True, False),
    "EmbargoedThenRestricted": (True, True),
}
_SINCE = Coalesce(F("file__first_version__released_at"), F("file__created_at"))
ORDERS: dict[str, tuple[str | OrderBy, ...]] = {
    "NameAZ": ("label", "pk"),
    "NameZA": ("-label", "-pk"),
    "Newest": (_SINCE.desc(), "-file_id"),
    "Oldest": (_SINCE.asc(), "file_id"),
    "Size": ("file__size", "label", "pk"),
    "Type": ("file__content_type", "label", "pk"),
}


class FileFilter(FilterSet):
    contentType = CharFilter("file__content_type", help_text="Only files of this media type.")
    accessStatus = one_of(ACCESS, "with_access", "Only files that are")
    categoryName = CharFilter(method="in_category", help_text="Only files in this category.")
    searchText = CharFilter(method="matching", help_text="Part of a file's name or description, in any letter case.")
    orderCriteria = one_of(ORDERS, "in_order", "The order, by default the first of")

    def with_access(self, entries: Entries, name: str, status: str) -> Entries:
        embargoed, restricted = ACCESS[status]
        return entries.filter(under_embargo() if embargoed else ~under_embargo(), restricted=restricted)

    def in_category(self, entries: Entries, name: str, category: str) -> Entries:
        if connection.vendor != "sqlite":
            return entries.filter(categories__contains=[category])
        listed = "%s IN (SELECT value FROM json_each(files_fileentry.categories))"
        return entries.filter(RawSQL(listed, [category], output_field=BooleanField()))

    def matching(self, entries: Entries, name: str, text: str) -> Entries:
        return entries.filter(holding(text, "label", "description"))

    def in_order(self, entries: Entries, name: str, order: str) -> Entries:
        return entries.order_by(*ORDERS[order])

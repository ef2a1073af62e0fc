"""A link's address is its content, so a restriction or an embargo closes it as it would close a file's bytes.

This is for readers whose output is the same for everyone. Whoever may have the file gets the address by downloading it.
"""

from django.db.models import BooleanField, Case, Exists, Expression, F, OuterRef, Q, QuerySet, TextField, Value, When

from apps.datasets.models import State
from apps.files.entries import under_embargo
from apps.files.models import FileEntry


def with_files(entries: QuerySet[FileEntry]) -> QuerySet[FileEntry]:
    """Each with its file, and with `restricted_later`, which closes a link as its own restriction would."""
    return entries.select_related("file").annotate(restricted_later=_restricted_later())


def open_address() -> Expression:
    """For searches: the address of an entry's link, or "" if it is closed or an upload."""
    closed = Q(restricted=True) | under_embargo() | Q(_restricted_later())
    return Case(When(closed, then=Value("")), default=F("file__url"), output_field=TextField())


def _restricted_later() -> Expression:
    """A restriction that a later release brought holds for earlier versions too."""
    later = FileEntry.objects.filter(file_id=OuterRef("file_id"), pk__gt=OuterRef("pk"), restricted=True)
    return Case(
        When(Q(removed_in=None) | ~Q(file__storage_key=""), then=False),
        default=Exists(later.exclude(added_in__state=State.DRAFT).exclude(removed_in=F("added_in"))),
        output_field=BooleanField(),
    )

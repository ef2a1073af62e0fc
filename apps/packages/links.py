"""A link's address is its content, so a restriction or an embargo closes it as it would close a file's bytes."""

from django.db.models import BooleanField, Case, Exists, Expression, F, OuterRef, Q, TextField, Value, When
from django.utils import timezone

from apps.datasets.models import State
from apps.files.models import FileEntry


def restricted_later() -> Expression:
    """A restriction that a later release brought holds for earlier versions too. Readers annotate entries with this."""
    later = FileEntry.objects.filter(file_id=OuterRef("file_id"), pk__gt=OuterRef("pk"), restricted=True)
    return Case(
        When(Q(removed_in=None) | ~Q(file__storage_key=""), then=False),
        default=Exists(later.exclude(added_in__state=State.DRAFT)),
        output_field=BooleanField(),
    )


def is_closed(entry: FileEntry) -> bool:
    return entry.restricted or entry.file.is_embargoed or bool(vars(entry).get("restricted_later"))


def open_address() -> Expression:
    """For searches: the address of an entry's link, or "" if it is closed or an upload."""
    closed = Q(restricted=True) | Q(file__embargo_until__gt=timezone.now().date()) | Q(restricted_later())
    return Case(When(closed, then=Value("")), default=F("file__url"), output_field=TextField())

"""When a dataset's public metadata changes, for those who pass it on."""

from collections.abc import Collection
from datetime import date

from django.db.models import Min
from django.utils import timezone

from apps.core.events import Verb
from apps.core.models import Event
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.files.models import DataFile

# An event with one of these details has changed what all versions share, the released ones included.
BEYOND_THE_DRAFT = {"citation_date", "embargo", "content_type", "tabular"}


def changes_public_metadata(event: Event) -> bool:
    """Of a dataset's event, as it is recorded. Work on a draft does not, and costs no query here."""
    if event.verb in (Verb.PUBLISHED, Verb.DEACCESSIONED):
        return True
    may_have = event.verb == Verb.DELETED or not BEYOND_THE_DRAFT.isdisjoint(event.detail)
    return may_have and Dataset.objects.filter(pk=event.subject_id, published_at__isnull=False).exists()


def renames_publisher(event: Event) -> bool:
    renamed = event.subject_type == "dataverse" and "name" in event.detail.get("changed", ())
    return renamed and Dataverse.objects.filter(pk=event.subject_id, parent=None).exists()


def next_embargo_ends(dataset_ids: Collection[int]) -> dict[int, date]:
    """The day on which each dataset's metadata next changes with no event."""
    files = DataFile.objects.filter(owner_id__in=dataset_ids, embargo_until__gt=timezone.now().date())
    return dict(files.values("owner_id").annotate(end=Min("embargo_until")).values_list("owner_id", "end"))

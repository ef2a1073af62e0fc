"""Marks the DOIs that DataCite must hear of, in the transaction that changes their datasets."""

from collections.abc import Iterable
from uuid import uuid4

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from apps.core.batches import in_batches
from apps.core.events import Verb
from apps.core.models import Event
from apps.core.principal import Principal
from apps.core.site_settings import PID_AUTHORITY
from apps.datasets.models import Dataset
from apps.datasets.pids import Pid
from apps.datasets.public_changes import changes_public_metadata, renames_publisher
from apps.dois.datacite import is_set_up
from apps.dois.models import DoiState, Registration

BATCH = 1000


def note_change(principal: Principal, event: Event) -> None:
    if not is_set_up():
        return
    if event.subject_type == "dataset":
        if event.verb in (Verb.CREATED, Verb.DELETED) or changes_public_metadata(event):
            _mark_datasets(_ours().filter(pk=event.subject_id))
    elif renames_publisher(event):
        make_due(Registration.objects.filter(state=DoiState.FINDABLE))


def note_missed_changes() -> None:
    """Those from before DataCite was set up or the prefix was chosen, and those of a process that lacked the set-up."""
    if not is_set_up():
        return
    known = Registration.objects.filter(dataset_id=OuterRef("pk"))
    in_hand = known.filter(waiting() | Q(sent_version_id=Coalesce(OuterRef("released_id"), 0)))
    stale = _ours().filter(~Exists(in_hand))
    ids = list(stale.order_by("pk").values_list("pk", flat=True))
    for batch in in_batches(ids, BATCH):
        _mark_datasets(Dataset.objects.filter(pk__in=batch))
    gone = Registration.objects.filter(~waiting(), ~Exists(Dataset.objects.filter(pk=OuterRef("dataset_id"))))
    if (unannounced := gone.filter(dataset__isnull=False)).exists():
        make_due(unannounced)


def waiting() -> Q:
    """What is due only because an embargo will end is not waiting."""
    return Q(due_at__lte=timezone.now()) | Q(failures__gt=0)


def make_due(registrations: QuerySet[Registration]) -> int:
    return registrations.update(due_at=timezone.now(), ticket=uuid4())


def _ours() -> QuerySet[Dataset]:
    """A DOI stays ours when the prefix of new ones changes. An imported PID of another prefix never is."""
    kept = Exists(Registration.objects.filter(pid_key=OuterRef("pid_key")))
    return Dataset.objects.filter(Q(protocol="doi", authority=PID_AUTHORITY()) | kept)


def _mark_datasets(datasets: QuerySet[Dataset]) -> None:
    rows = list(datasets.values_list("pk", "authority", "identifier", "published_at"))
    _mark((row for row in rows if row[3]), published=True)
    _mark((row for row in rows if not row[3]), published=False)


def _mark(rows: Iterable[tuple[int, str, str, object]], *, published: bool) -> None:
    marked = [
        Registration(
            pid_key=Pid("doi", authority, identifier).key,
            doi=f"{authority}/{identifier}",
            dataset_id=pk,
            was_published=published,
            due_at=timezone.now(),
            ticket=uuid4(),
        )
        for pk, authority, identifier, _ in rows
    ]
    renewed = ["doi", "dataset", "due_at", "ticket", *["was_published"] * published]
    Registration.objects.bulk_create(marked, update_conflicts=True, unique_fields=["pid_key"], update_fields=renewed)

"""Notes which events matter to harvesters. Work on a draft does not, and costs no query here."""

from django.db.models import Exists, OuterRef

from apps.core.events import Verb
from apps.core.models import Event
from apps.core.principal import Principal
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.models import Dataset
from apps.datasets.pids import Pid
from apps.datasets.public_changes import changes_public_metadata, renames_publisher
from apps.dataverses.models import Dataverse
from apps.harvesting.models import DATAVERSE_SPEC, Change, Item, OaiSet, Scope
from apps.savedsearches.models import SavedSearch

REARRANGING = {Verb.MOVED, Verb.PUBLISHED, Verb.DELETED, Verb.LINKED, Verb.UNLINKED}


def note_change(principal: Principal, event: Event) -> None:
    match event.subject_type:
        case "dataset":
            _note_dataset(event)
        case "dataverse":
            _note_dataverse(event)
        case "savedsearch" if event.detail.get("links_removed"):
            _note_place(SavedSearch.objects.get(pk=event.subject_id).dataverse)
        case "oaiset":
            Change.objects.create(scope=Scope.QUERIES)
        case "metadatablock" if event.verb == Verb.UPDATED and OaiSet.objects.exists():
            Change.objects.create(scope=Scope.QUERIES)
        case "setting" if event.subject == EXCLUDE_EMAIL.name:
            Change.objects.create(scope=Scope.EVERY_RECORD)


def note_unannounced_changes() -> None:
    """Those that no event tells of: datasets loaded straight into the database, and the time that a query names."""
    listed = Item.objects.filter(pid_key=OuterRef("pid_key"))
    unlisted = Dataset.objects.filter(~Exists(listed), published_at__isnull=False).order_by("pk")
    pids = unlisted.values_list("protocol", "authority", "identifier")
    Change.objects.bulk_create((Change(scope=Scope.RECORD, name=str(Pid(*pid))) for pid in pids), batch_size=1000)
    if OaiSet.objects.filter(definition__regex=r"NOW").exists():
        Change.objects.create(scope=Scope.QUERIES)


def _note_dataset(event: Event) -> None:
    if event.verb == Verb.MOVED:
        Change.objects.create(scope=Scope.PLACE, node_id=event.subject_id)
    elif changes_public_metadata(event):
        Change.objects.create(scope=Scope.RECORD, name=event.subject)


def _note_dataverse(event: Event) -> None:
    changed = event.detail.get("changed", ())
    if "node" in event.detail:  # of one link
        Change.objects.create(scope=Scope.PLACE, node_id=event.detail["node"])
    elif event.verb in REARRANGING or "alias" in changed or "name" in changed:
        _note_place(Dataverse.objects.get(pk=event.subject_id))
    if renames_publisher(event):
        Change.objects.create(scope=Scope.EVERY_RECORD)


def _note_place(dataverse: Dataverse) -> None:
    Change.objects.create(scope=Scope.PLACE, node_id=dataverse.pk, name=DATAVERSE_SPEC + dataverse.alias)

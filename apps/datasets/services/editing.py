"""Use cases that create a dataset and change its draft."""

from dataclasses import dataclass, field
from datetime import datetime

from django.db import IntegrityError, transaction

from apps.core.errors import Conflict, Invalid, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import hold_site
from apps.datasets.drafts import lock_for_edit, open_draft, save_draft
from apps.datasets.licensing import Licensing, choose_license
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.pids import Pid, random_pid
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.dataverses.trash import locked_to_receive
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import Submission, validate
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.roles.services.assignments import grant_to_creator
from apps.tree.models import Kind, Node
from exporters.records import Fields


@dataclass(frozen=True, kw_only=True)
class VersionDetails:
    metadata: Submission
    licensing: Licensing = field(default_factory=Licensing)
    file_access_request: bool = True
    note: str = ""


@transaction.atomic
def create_dataset(
    principal: Principal, dataverse: Dataverse, details: VersionDetails, *, pid: Pid | None = None
) -> Dataset:
    """The creator gets the dataverse's contributor role on it. Only a superuser may bring a PID along."""
    require(principal, Permission.ADD_DATASET, on=dataverse)
    if pid:
        require_superuser(principal)
    dataverse, draft = locked_to_receive(dataverse), DatasetVersion(metadata={})
    _fill(draft, details, within=dataverse)
    draft.dataset = dataset = place_dataset(principal, Dataset(), dataverse, pid or _unused_pid())
    save_draft(draft)
    dataset.draft = draft
    dataset.save(update_fields=["draft"])
    record_event(principal, Verb.CREATED, dataset)
    if dataverse.contributor_role:
        grant_to_creator(principal, dataverse.contributor_role, dataset)
    return dataset


def place_dataset(principal: Principal, dataset: Dataset, dataverse: Dataverse, pid: Pid) -> Dataset:
    """Saves a new or hidden dataset, for a use case that has authorized it and that commits a version with it."""
    dataset.kind, dataset.creator_id, dataset.pid_key, dataset.slug = Kind.DATASET, principal.user_id, pid.key, pid.slug
    dataset.protocol, dataset.authority, dataset.identifier = pid.protocol, pid.authority, pid.identifier
    dataset.place_under(dataverse)
    try:
        dataset.save(force_insert=dataset.pk is None)
    except IntegrityError:
        raise Conflict(f"A dataset with the persistent identifier {pid} exists already.") from None
    return dataset


@transaction.atomic
def replace_draft(
    principal: Principal, dataset: Dataset, details: VersionDetails, *, seen_at: datetime | None = None
) -> DatasetVersion:
    """Give the draft these metadata and terms. Its files stay as they are."""
    require(principal, Permission.EDIT_DATASET, on=dataset)
    dataset = lock_for_edit(principal, dataset, seen_at=seen_at)
    draft = open_draft(dataset)
    _fill(draft, details, within=dataset)
    return finish_edit(principal, dataset, draft)


def finish_edit(principal: Principal, dataset: Dataset, draft: DatasetVersion, **detail: object) -> DatasetVersion:
    save_draft(draft, overwritable=True)
    record_event(principal, Verb.UPDATED, dataset, **detail)
    draft.dataset = dataset
    return draft


@transaction.atomic
def set_citation_date(principal: Principal, dataset: Dataset, field_name: str | None) -> str:
    """Cite the year of this date field, or with None that of first publication. Returns the choice in words."""
    require(principal, Permission.PUBLISH_DATASET if dataset.is_published else Permission.EDIT_DATASET, on=dataset)
    chosen = None if field_name is None else current_schema().fields.get(field_name)
    if field_name is not None and chosen is None:
        raise Invalid(f"Dataset Field Type Name {quoted(field_name)} not found.")
    if chosen and chosen.definition.type is not FieldType.DATE:
        raise Refused(f"Provided DatasetFieldtype is not a Date: {chosen.name} is of type {chosen.definition.type}.")
    dataset = lock_for_edit(principal, dataset)
    dataset.citation_date_field = field_name or ""
    dataset.save(update_fields=["citation_date_field"])
    record_event(principal, Verb.UPDATED, dataset, citation_date=field_name)
    return chosen.display_name if chosen else "default"


def write_metadata(draft: DatasetVersion, metadata: Submission, *, within: Node) -> None:
    hold_site()  # or a block's reload could remove a field that this is about to use
    draft.metadata = validate(current_schema(), metadata, blocks=inherited(within).blocks, previous=draft.metadata)
    draft.title = Fields(draft.metadata).text("title")


def _fill(draft: DatasetVersion, details: VersionDetails, *, within: Node) -> None:
    metadata = details.metadata
    try:
        draft.license = choose_license(details.licensing, current_id=draft.license_id)
    except Invalid as error:  # reported together with whatever else is wrong
        metadata = Submission(metadata.document, metadata.faults + error.problems)
    write_metadata(draft, metadata, within=within)
    draft.terms = dict(details.licensing.terms)
    draft.file_access_request, draft.note = details.file_access_request, details.note


def _unused_pid() -> Pid:
    while Dataset.objects.filter(pid_key=(pid := random_pid()).key).exists():
        continue
    return pid

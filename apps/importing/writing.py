"""Makes a dataset what its plan says, in one transaction: nobody sees it with half its versions or restrictions."""

from datetime import UTC, datetime, time, timedelta

from django.db import transaction
from django.utils import timezone

from apps.core.errors import Refused
from apps.core.events import Verb, one_write, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import hold_site
from apps.datasets.drafts import lock_dataset, lock_for_edit
from apps.datasets.models import Dataset, DatasetVersion, State
from apps.datasets.services.editing import insert_dataset
from apps.datasets.services.previews import end_preview
from apps.datasets.services.publishing import deaccession_version
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.importing.context import Run
from apps.importing.digests import digest
from apps.importing.exposure import is_open_to_all
from apps.importing.licenses import carry_license
from apps.importing.models import Copy
from apps.importing.planning import Plan
from apps.importing.source.records import SourceVersion
from apps.importing.writing_files import write_files
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import validate
from exporters.records import Fields

SPARE_NUMBERS = 10**9  # above any that a source may use


def local_digest(dataset: Dataset) -> str:
    """Changes with whatever an update would overwrite."""
    found = digest(dataset.standing, list(dataset.versions.order_by("pk").values_list("pk", "state", "revision")))
    embargoes = dataset.files.filter(embargo_until__isnull=False).order_by("pk")
    for embargo in embargoes.values_list("pk", "embargo_until", "embargo_reason").iterator():
        found = digest(found, embargo)
    return found


def _require_untouched(copy: Copy, dataset: Dataset) -> None:
    if local_digest(dataset) != copy.local_digest:
        raise Refused("It has changed both here and at the source. Undo the change here, or destroy it here.")


@transaction.atomic
def write_dataset(run: Run, host: Dataverse, plan: Plan, copy: Copy | None) -> None:
    """Versions and files that are here already keep their ids."""
    principal = run.principal
    require_superuser(principal)
    licensing = [carry_license(principal, version.licensing) for version in plan.versions]
    if copy:
        dataset = lock_for_edit(principal, Dataset(pk=copy.node_id))
        _require_untouched(copy, dataset)
    else:
        dataset = insert_dataset(principal, locked_to_receive(host), plan.pid)
    _require_fit_place(dataset, plan)
    hold_site()
    rows = list(dataset.versions.order_by("pk"))
    before = {row.number: row.state for row in rows}
    versions, outdated = _match_rows(dataset, rows, plan.versions)
    for row, version, (license_id, terms), files in zip(
        versions, plan.versions, licensing, plan.file_counts, strict=True
    ):
        row.license_id, row.terms, row.file_count = license_id, terms, files
        _fill(row, version)
    erased = write_files(run, dataset, versions, plan)
    if dataset.draft_id and (dataset.draft_id != versions[-1].pk or not versions[-1].is_draft):
        end_preview(principal, dataset)
    _settle(dataset, versions, plan.versions[0])
    DatasetVersion.objects.filter(pk__in=outdated).delete()
    with one_write():
        record_event(principal, Verb.UPDATED if copy else Verb.CREATED, dataset, source=run.origin.url, files=erased)
        for row in versions:
            if row.state == State.DEACCESSIONED and before.get(row.number) != row.state:
                record_event(principal, Verb.DEACCESSIONED, dataset, version=row.number, reason=row.deaccession_reason)
        if (released := dataset.released) and not (copy and copy.public_digest == plan.public_digest):
            record_event(principal, Verb.PUBLISHED, dataset, version=released.number, version_id=released.pk)
        record_event(principal, Verb.REINDEXED, dataset)
    copy = copy or Copy(origin=run.origin, source_id=plan.source_id, node=dataset)
    copy.source_digest, copy.public_digest, copy.local_digest = plan.digest, plan.public_digest, local_digest(dataset)
    copy.numbers = [row.number for row in versions]
    copy.save()


@transaction.atomic
def withdraw_versions(principal: Principal, copy: Copy, reasons: dict[str, str]) -> None:
    """For releases that the source no longer shows. It does not wait for the rest of an update, which may fail."""
    dataset = lock_dataset(Dataset(pk=copy.node_id))
    was_untouched = local_digest(dataset) == copy.local_digest
    for number, reason in reasons.items():
        deaccession_version(principal, dataset, number, reason=reason)
    if was_untouched:
        copy.source_digest, copy.public_digest, copy.local_digest = "", "", local_digest(dataset)
        copy.save()


def _require_fit_place(dataset: Dataset, plan: Plan) -> None:
    host = Dataverse.objects.get(pk=dataset.parent_id or 0)
    if not host.is_published and not plan.versions[0].is_draft:
        raise Refused(f"It has been published, but its dataverse here, {host.alias}, has not.")
    if not plan.is_all_public and is_open_to_all(dataset):
        raise Refused(f"Not all of it is public, but a role in {host.alias} opens drafts or files to all users.")


def _match_rows(
    dataset: Dataset, rows: list[DatasetVersion], versions: list[SourceVersion]
) -> tuple[list[DatasetVersion], list[int]]:
    """A row for each version, and the ids of those left over.

    Ids must rise in version order, so a version that turns up between two others renews the rows after it.
    """
    kept = []
    for row, version in zip(rows, versions, strict=False):
        if not row.is_draft and row.number != version.number:
            break
        kept.append(row)
    outdated = rows[len(kept) :]
    for spare, row in enumerate(outdated, SPARE_NUMBERS):  # files still refer to it, so it only makes way for now
        row.state, row.major, row.minor = State.DEACCESSIONED, spare, 0
        row.released_at = row.updated_at
        row.save()
    return kept + [DatasetVersion(dataset=dataset) for _ in versions[len(kept) :]], [row.pk for row in outdated]


def _fill(row: DatasetVersion, version: SourceVersion) -> None:
    for name in ("state", "major", "minor", "file_access_request", "note", "deaccession_reason", "deaccession_url"):
        setattr(row, name, getattr(version, name))
    row.metadata = validate(current_schema(), version.metadata, blocks=(), previous=version.metadata.document)
    row.title, row.revision = Fields(row.metadata).text("title"), row.revision + 1
    row.created_at, row.updated_at = _plausible(version.created_at), _plausible(version.updated_at)
    row.released_at = version.released_at and _plausible(version.released_at)
    row.save()


def _plausible(moment: datetime) -> datetime:
    """The source's clock may be ahead of this one, but not by a day."""
    now = timezone.now()
    return moment if moment < now + timedelta(days=1) else now


def _settle(dataset: Dataset, versions: list[DatasetVersion], first: SourceVersion) -> None:
    dataset.draft = versions[-1] if versions[-1].is_draft else None
    dataset.released = next((row for row in reversed(versions) if row.state == State.RELEASED), None)
    dataset.created_at, dataset.published_at = versions[0].created_at, versions[0].released_at
    if dataset.published_at:
        if first.published_on and first.published_on < dataset.published_at.date():  # by a version that is hidden
            dataset.published_at = datetime.combine(first.published_on, time(), UTC)
        is_later = first.cited_on and first.cited_on > (first.published_on or dataset.published_at.date())
        dataset.embargo_citation_date = first.cited_on if is_later else None
    dataset.save()

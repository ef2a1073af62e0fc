"""Makes a dataset what its plan says. Nobody sees it with half its versions, files or restrictions.

Its files are written in batches first, and one short commit then shows all of it. Until then a new dataset is hidden.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time

from django.db import transaction

from apps.core.errors import Refused
from apps.core.events import Verb, one_write, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import hold_site
from apps.datasets.drafts import lock_dataset, lock_for_edit
from apps.datasets.hiding import create_hidden_dataset
from apps.datasets.models import Dataset, DatasetVersion, Standing, State
from apps.datasets.repositories import find_dataset
from apps.datasets.services.editing import place_dataset
from apps.datasets.services.previews import end_preview
from apps.datasets.services.publishing import deaccession_version
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.importing.context import Run
from apps.importing.digests import digest
from apps.importing.exposure import is_open_to_all
from apps.importing.licenses import carry_license
from apps.importing.models import Copy
from apps.importing.planning import Plan, plausible_time
from apps.importing.source.records import SourceVersion
from apps.importing.writing_files import FileChanges, prepare_files
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Schema
from apps.metadatablocks.validator import Document, validate
from apps.tree.bulk import insert_rows
from apps.tree.models import Node
from exporters.records import Fields

SPARE_NUMBERS = 10**9  # above any that a source may use
ROWS_IN_AN_UPDATE = 50_000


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


@dataclass(frozen=True)
class Prepared:
    """A plan whose rows are written, but not shown."""

    plan: Plan
    copy: Copy
    files: FileChanges
    schema: Schema
    documents: list[Document]  # each version's metadata, as validated by that schema


def prepare_dataset(run: Run, host: Dataverse, plan: Plan, copy: Copy | None) -> Prepared:
    """Goes on from what an earlier run wrote. It refuses at once what `commit_dataset` would refuse as things stand."""
    require_superuser(run.principal)
    if copy and not copy.is_unfinished:
        dataset = find_dataset(copy.node_id)
        _require_untouched(copy, dataset)
        _require_fit_place(dataset, dataset.parent_id or 0, plan)
        rows = dataset.versions.order_by("pk").only("dataset", "state", "major", "minor")
        files = prepare_files(run, dataset, plan, [row.pk for row in _matching(rows, plan.versions)])
    else:
        _require_fit_place(host, host.pk, plan)
        copy, dataset, version_ids = _make_hidden_rows(run, plan, copy)
        files = prepare_files(run, dataset, plan, version_ids)
        for update in files.updates(version_ids, run.job.rows):
            with run.job.batch():
                update()
        files = FileChanges()
    schema = current_schema()
    return Prepared(plan, copy, files, schema, _validate(schema, plan))


def _make_hidden_rows(run: Run, plan: Plan, copy: Copy | None) -> tuple[Copy, Dataset, list[int]]:
    """Returns the unfinished copy, its hidden dataset, and the id of an empty row for each version."""
    with run.job.batch():
        copy = copy or Copy.objects.create(origin=run.origin, source_id=plan.source_id, node=create_hidden_dataset())
        dataset = Dataset.including_hidden.get(pk=copy.node_id)
        insert_rows(
            [
                _set_aside(DatasetVersion(dataset=dataset, metadata={}), position)
                for position in range(dataset.versions.count(), len(plan.versions))
            ]
        )
    return copy, dataset, list(dataset.versions.order_by("pk").values_list("pk", flat=True)[: len(plan.versions)])


def _validate(schema: Schema, plan: Plan) -> list[Document]:
    return [validate(schema, one.metadata, blocks=(), previous=one.metadata.document) for one in plan.versions]


def commit_dataset(run: Run, host: Dataverse, prepared: Prepared) -> None:
    """Within a transaction. Versions and files that were here already keep their ids."""
    principal, plan, copy = run.principal, prepared.plan, prepared.copy
    require_superuser(principal)
    licensing = [carry_license(principal, version.licensing) for version in plan.versions]
    if is_new := copy.is_unfinished:
        dataset = Dataset.including_hidden.get(pk=copy.node_id)
        dataset.standing = Standing.ACTIVE
        place_dataset(principal, dataset, locked_to_receive(host), plan.pid)
    else:
        dataset = lock_for_edit(principal, Dataset(pk=copy.node_id))
        _require_untouched(copy, dataset)
    _require_fit_place(dataset, dataset.parent_id or 0, plan)
    hold_site()
    documents = prepared.documents if current_schema() is prepared.schema else _validate(current_schema(), plan)
    rows = list(dataset.versions.order_by("pk").defer("metadata"))
    before = {row.number: row.state for row in rows}
    kept = rows[: len(plan.versions)] if is_new else _matching(rows, plan.versions)
    outdated = rows[len(kept) :]
    for position, row in enumerate(outdated, len(kept)):  # files still refer to it, so it only makes way for now
        _set_aside(row, position).save()
    versions = kept + [DatasetVersion(dataset=dataset) for _ in plan.versions[len(kept) :]]
    for row, version, document, (license_id, terms), files in zip(
        versions, plan.versions, documents, licensing, plan.file_counts, strict=True
    ):
        row.metadata, row.license_id, row.terms, row.file_count = document, license_id, terms, files
        _fill(row, version)
    for update in prepared.files.updates([row.pk for row in versions], ROWS_IN_AN_UPDATE):
        update()
    if dataset.draft_id and (dataset.draft_id != versions[-1].pk or not versions[-1].is_draft):
        end_preview(principal, dataset)
    _settle(dataset, versions, plan.versions[0])
    DatasetVersion.objects.filter(pk__in=[row.pk for row in outdated]).delete()
    with one_write():
        verb, erased = Verb.CREATED if is_new else Verb.UPDATED, list(prepared.files.unlisted_files)
        record_event(principal, verb, dataset, source=run.origin.url, files=erased)
        for row in versions:
            if row.state == State.DEACCESSIONED and before.get(row.number) != row.state:
                record_event(principal, Verb.DEACCESSIONED, dataset, version=row.number, reason=row.deaccession_reason)
        if (released := dataset.released) and copy.public_digest != plan.public_digest:
            record_event(
                principal, Verb.PUBLISHED, dataset, version=released.number, version_id=released.pk, imported=True
            )
        record_event(principal, Verb.REINDEXED, dataset)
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


def _require_fit_place(node: Node, host_id: int, plan: Plan) -> None:
    """`node` is the dataset, or before it has a place, its dataverse."""
    host = Dataverse.objects.get(pk=host_id)
    if not host.is_published and not plan.versions[0].is_draft:
        raise Refused(f"It has been published, but its dataverse here, {host.alias}, has not.")
    if not plan.is_all_public and is_open_to_all(node):
        raise Refused(f"Not all of it is public, but a role in {host.alias} opens drafts or files to all users.")


def _matching(rows: Iterable[DatasetVersion], versions: list[SourceVersion]) -> list[DatasetVersion]:
    """Returns the rows that the first of the versions keep.

    Ids must rise in version order, so a version that turns up between two others renews the rows after it.
    """
    kept = []
    for row, version in zip(rows, versions, strict=False):
        if not row.is_draft and row.number != version.number:
            break
        kept.append(row)
    return kept


def _set_aside(row: DatasetVersion, position: int) -> DatasetVersion:
    """Gives the row a state and a number that are in no real version's way."""
    row.state, row.major, row.minor = State.DEACCESSIONED.value, SPARE_NUMBERS + position, 0
    row.released_at = row.updated_at
    return row


def _fill(row: DatasetVersion, version: SourceVersion) -> None:
    for name in ("state", "major", "minor", "file_access_request", "note", "deaccession_reason", "deaccession_url"):
        setattr(row, name, getattr(version, name))
    row.title, row.revision = Fields(row.metadata).text("title"), row.revision + 1
    row.created_at, row.updated_at = plausible_time(version.created_at), plausible_time(version.updated_at)
    row.released_at = version.released_at and plausible_time(version.released_at)
    row.save()


def _settle(dataset: Dataset, versions: list[DatasetVersion], first: SourceVersion) -> None:
    dataset.draft = versions[-1] if versions[-1].is_draft else None
    dataset.released = next((row for row in reversed(versions) if row.state == State.RELEASED), None)
    dataset.created_at, dataset.published_at = versions[0].created_at, versions[0].released_at
    if dataset.published_at:
        if first.published_on and first.published_on < dataset.published_at.date():  # by a version that is hidden
            dataset.published_at = datetime.combine(first.published_on, time(), UTC)
        is_later = first.cited_on and first.cited_on > (first.published_on or dataset.published_at.date())
        dataset.embargo_citation_date = first.cited_on if is_later else None
    dataset.save(update_fields=["draft", "released", "created_at", "published_at", "embargo_citation_date"])

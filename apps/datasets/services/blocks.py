"""The use case that loads metadata blocks. It is here because it must know what datasets and dataverses use."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Max, QuerySet

from apps.core.batches import LongJob, long_job
from apps.core.errors import NotFound, quoted
from apps.core.events import Verb, record_event
from apps.core.filters import among
from apps.core.models import Event, SiteRevision
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import refresh_site, site_changed
from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.metadatablocks.definitions import BlockDefinition, FieldType
from apps.metadatablocks.differences import differences
from apps.metadatablocks.reloading import Reload
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Schema
from apps.metadatablocks.services import store_block
from apps.metadatablocks.tsv import BlockFile, read_block_file
from apps.metadatablocks.tsv_sections import Section
from apps.metadatablocks.validator import Document
from apps.tree.locking import locked

VERSIONS_AT_ONCE = 200
KEYS_IN_A_QUERY = 100  # SQLite nests one condition for each, and limits the depth


@dataclass(frozen=True)
class LoadReport:
    entries: list[tuple[Section, str]]
    changes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class _Plan:
    blocks: list[BlockDefinition]  # only those that change
    lost_facets: set[str]
    faceted: list[Dataverse]
    lost_dates: set[str]
    changes: list[str]


def load_blocks(principal: Principal, text: str, *, dry_run: bool = False) -> LoadReport:
    """Install the blocks of a Dataverse TSV, each in place of any block of its name: all of them, or none."""
    require_superuser(principal)
    file = read_block_file(text)
    with long_job() as job:
        plan = _plan(*_survey(file)) if dry_run else _load(principal, file, job)
    return LoadReport(file.entries, plan.changes, [*file.warnings, *_missing_owners(file)])


def _load(principal: Principal, file: BlockFile, job: LongJob) -> _Plan:
    """Reads the stored versions with no lock held, and under the lock only those of datasets changed meanwhile."""
    while True:
        last_event = _last_settled_event()
        installed, reload = _survey(file)
        reload.blocks()  # refuses, if it must, before anyone is made to wait
        with job.batch():
            site_changed()  # first, so that writers of metadata and other loads wait
            if _definitions(current_schema()) == installed:  # or another load came between, and this one starts over
                events = Event.objects.filter(pk__gt=last_event, subject_type="dataset")
                changed = among(list(set(events.values_list("subject_id", flat=True))))
                reload.count(_documents(DatasetVersion.objects.filter(dataset_id__in=changed), reload.watched))
                plan = _plan(installed, reload)
                _carry_out(principal, plan)
                return plan


@transaction.atomic
def _last_settled_event() -> int:
    """Waits for the writers that hold the site, so that metadata written from now on has an event with a higher id."""
    list(SiteRevision.objects.select_for_update())
    return Event.objects.aggregate(last=Max("pk"))["last"] or 0


def _survey(file: BlockFile) -> tuple[dict[str, BlockDefinition], Reload]:
    """Returns the installed blocks, and their reload with every stored version counted."""
    refresh_site()
    schema = current_schema()
    reload = Reload(schema, file)
    reload.count(_documents(DatasetVersion.objects.all(), reload.watched))
    return _definitions(schema), reload


def _definitions(schema: Schema) -> dict[str, BlockDefinition]:
    return {name: block.definition for name, block in schema.blocks.items()}


def _plan(installed: dict[str, BlockDefinition], reload: Reload) -> _Plan:
    blocks = [block for block in reload.blocks() if block != installed.get(block.name)]
    changes = [change for block in blocks for change in differences(installed.get(block.name), block)]

    old = [field for block in blocks if block.name in installed for field in installed[block.name].fields]
    new = [field for block in blocks for field in block.fields]
    lost_facets = {f.name for f in old if f.facetable} - {f.name for f in new if f.facetable}
    lost_dates = {f.name for f in old if f.type is FieldType.DATE} - {f.name for f in new if f.type is FieldType.DATE}
    faceted = list(_dataverses_faceted_on(lost_facets)) if lost_facets else []
    changes += [
        f"Dataverse {dataverse.alias}: facet {name} removed."
        for dataverse in faceted
        for name in dataverse.facets
        if name in lost_facets
    ]
    for name in sorted(lost_dates):
        if count := Dataset.objects.filter(citation_date_field=name).count():
            changes.append(f"Field {name}: no longer the citation date of {count:,} dataset(s).")
    return _Plan(blocks, lost_facets, faceted, lost_dates, changes)


def _carry_out(principal: Principal, plan: _Plan) -> None:
    for block in plan.blocks:
        store_block(principal, block)
    for dataverse in map(locked, plan.faceted):
        dataverse.facets = [name for name in dataverse.facets if name not in plan.lost_facets]
        dataverse.save(update_fields=["facets"])
        record_event(principal, Verb.UPDATED, dataverse, facets=dataverse.facets)
    Dataset.objects.filter(citation_date_field__in=plan.lost_dates).update(citation_date_field="")


def _documents(versions: QuerySet[DatasetVersion], names: set[str]) -> Iterator[tuple[int, Document]]:
    """Yields the dataset's id and the metadata of each version that may hold one of these fields."""
    if len(names) <= KEYS_IN_A_QUERY:
        versions = versions.filter(metadata__has_any_keys=sorted(names))
    rows, last = versions.order_by("pk").values_list("pk", "dataset_id", "metadata"), 0
    while names and (batch := list(rows.filter(pk__gt=last)[:VERSIONS_AT_ONCE])):
        yield from (row[1:] for row in batch)
        last = batch[-1][0]


def _dataverses_faceted_on(names: set[str]) -> Iterator[Dataverse]:
    roots = Dataverse.objects.filter(facet_root=True).only("alias", "facets", "kind").order_by("pk")
    return (dataverse for dataverse in roots.iterator() if names.intersection(dataverse.facets))


def _missing_owners(file: BlockFile) -> Iterator[str]:
    for block in file.blocks:
        try:
            if block.dataverse_alias:
                find_dataverse(block.dataverse_alias)
        except NotFound:
            yield f"No dataverse can choose {block.name} until one has the alias {quoted(block.dataverse_alias)}."

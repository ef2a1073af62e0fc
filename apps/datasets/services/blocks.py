"""The use case that loads metadata blocks. It is here because it must know what datasets and dataverses use."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db import transaction

from apps.core.errors import NotFound, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_changed
from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.metadatablocks.definitions import BlockDefinition, FieldType
from apps.metadatablocks.differences import differences
from apps.metadatablocks.reloading import Reload
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.services import store_block
from apps.metadatablocks.tsv import BlockFile, read_block_file
from apps.metadatablocks.tsv_sections import Section
from apps.metadatablocks.validator import Document
from apps.tree.locking import locked

VERSIONS_AT_ONCE = 100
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
    if dry_run:
        plan = _plan(file)
    else:
        with transaction.atomic():
            site_changed()  # first, so that two loads take turns and the second plans against the first's result
            plan = _plan(file)
            _carry_out(principal, plan)
    return LoadReport(file.entries, plan.changes, [*file.warnings, *_missing_owners(file)])


def _plan(file: BlockFile) -> _Plan:
    schema = current_schema()
    reload = Reload(schema, file)
    if reload.watched:
        reload.count(_versions_holding(reload.watched))
    installed = {name: block.definition for name, block in schema.blocks.items()}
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


def _versions_holding(names: set[str]) -> Iterator[tuple[int, Document]]:
    versions = DatasetVersion.objects.all()
    if len(names) <= KEYS_IN_A_QUERY:
        versions = versions.filter(metadata__has_any_keys=sorted(names))
    return versions.values_list("dataset_id", "metadata").iterator(VERSIONS_AT_ONCE)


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

"""Copies one dataverse's details, or brings its copy up to date."""

from dataclasses import replace

from django.db import transaction
from django.forms import model_to_dict
from django.utils import timezone

from apps.core.errors import quoted
from apps.dataverses.choices import set_block_root
from apps.dataverses.models import Category, Dataverse
from apps.dataverses.repositories import dataverses_above, inherited
from apps.dataverses.services import DataverseDetails, create_dataverse, publish_dataverse, update_dataverse
from apps.importing.context import Run
from apps.importing.digests import digest
from apps.importing.exposure import is_open_to_all
from apps.importing.models import Copy
from apps.importing.report import Outcome, Topic
from apps.importing.source.records import SourceDataverse
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.value_types import is_email
from apps.tree.locking import locked

OVERWRITTEN = (
    *("alias", "name", "affiliation", "description", "category", "contacts"),
    *("permission_root", "requires_files", "block_root", "blocks", "facet_root", "facets"),
)


@transaction.atomic
def copy_dataverse(run: Run, given: SourceDataverse, parent: Dataverse) -> tuple[Dataverse, Outcome]:
    """Below a dataverse that is no copy it inherits nothing, and so no role of this site's reaches into it."""
    if not run.origin.copies.filter(node_id=parent.pk).exists():
        details = replace(given.details, permission_root=True)
        given = replace(given, details=details, block_root=True, facet_root=True)
    details = _fitted(run, given, parent)
    if not details.permission_root and is_open_to_all(parent):
        details = replace(details, permission_root=True)
        run.note(Topic.CHANGED, details.alias, f"It inherits no roles, as one in {parent.alias} would open it to all.")
    if details.requires_files == inherited(parent).requires_files:
        details = replace(details, requires_files=None)
    copy = run.origin.copies.filter(source_id=given.id).first()
    if copy:
        dataverse = Dataverse.objects.get(pk=copy.node_id)
        if dataverse.parent_id != parent.pk:
            run.note(Topic.DIVERGED, details.alias, f"It belongs in {parent.alias}, but is elsewhere here.")
        dataverse, outcome = _update(run, copy, dataverse, details)
    else:
        dataverse, outcome = create_dataverse(run.principal, parent, details), Outcome.CREATED
        dataverse.created_at = min(given.created_at or dataverse.created_at, timezone.now())
        dataverse.save(update_fields=["created_at"])
        _remember(Copy(origin=run.origin, source_id=given.id, node=dataverse), dataverse, details)
    if given.is_published and not dataverse.is_published and not dataverse.deleted_at:
        dataverse = publish_dataverse(run.principal, dataverse)
        outcome = Outcome.UPDATED if copy else outcome
    elif dataverse.is_published and not given.is_published:
        run.note(Topic.DIVERGED, dataverse.alias, "It is published here, and not at the source.")
    return dataverse, outcome


@transaction.atomic
def merge_root(run: Run, given: SourceDataverse, into: Dataverse) -> tuple[Dataverse, Outcome]:
    """The source's root gives its details only to a root that holds nothing yet, and keeps them up to date there."""
    copy = run.origin.copies.filter(source_id=given.id, node_id=into.pk).first()
    is_blank = into.parent_id is None and not into.children.exists() and not Copy.objects.exists()
    if not copy and not (is_blank and (given.is_published or not into.is_published)):
        run.note(Topic.DIVERGED, into.alias, "It keeps its own details, blocks and facets, and not the source root's.")
        return into, Outcome.UNCHANGED
    details = _fitted(run, replace(given, block_root=True, facet_root=True), into)
    copy = copy or Copy(origin=run.origin, source_id=given.id, node=into, local_digest=_local_digest(into))
    return _update(run, copy, into, details)


def _update(run: Run, copy: Copy, dataverse: Dataverse, details: DataverseDetails) -> tuple[Dataverse, Outcome]:
    if copy.source_digest == digest(details):
        return dataverse, Outcome.UNCHANGED
    dataverse = locked(dataverse)
    if copy.local_digest != _local_digest(dataverse):
        run.note(Topic.DIVERGED, dataverse.alias, "Its details have changed both here and at the source.")
        return dataverse, Outcome.UNCHANGED
    if details.blocks is None and dataverse.block_root:
        set_block_root(run.principal, dataverse, is_root=False)
    dataverse = update_dataverse(run.principal, dataverse, details)
    dataverse.facet_root, dataverse.facets = details.facets is not None, details.facets or []
    dataverse.requires_files = details.requires_files
    dataverse.save(update_fields=["facet_root", "facets", "requires_files"])
    _remember(copy, dataverse, details)
    return dataverse, Outcome.UPDATED


def _remember(copy: Copy, dataverse: Dataverse, details: DataverseDetails) -> None:
    copy.source_digest, copy.local_digest = digest(details), _local_digest(dataverse)
    copy.save()


def _local_digest(dataverse: Dataverse) -> str:
    return digest(model_to_dict(dataverse, OVERWRITTEN))


def _fitted(run: Run, given: SourceDataverse, parent: Dataverse) -> DataverseDetails:
    """The details without what this site does not know."""
    details, schema = given.details, current_schema()
    owners = {"", details.alias.lower(), *(above.alias.lower() for above in dataverses_above(parent))}
    blocks = {name for name, block in schema.blocks.items() if block.definition.dataverse_alias.lower() in owners}
    facets = {name for name, field in schema.fields.items() if field.definition.facetable}

    def known(names: list[str] | None, usable: set[str], what: str) -> list[str]:
        for name in names or ():
            if name not in usable:
                run.note(Topic.METADATA, details.alias, f"The {what} {quoted(name)} cannot be used here.")
        return [name for name in names or () if name in usable]

    return replace(
        details,
        contacts=known(details.contacts, set(filter(is_email, details.contacts)), "contact"),
        category=next(iter(known([details.category], set(Category.values), "category")), Category.UNCATEGORIZED),
        blocks=known(details.blocks, blocks, "metadata block") if given.block_root else None,
        facets=known(details.facets, facets, "facet") if given.facet_root else None,
    )

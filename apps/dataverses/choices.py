"""Use cases that choose a dataverse's metadata blocks and facets."""

from collections.abc import Sequence

from django.db import transaction

from apps.core.errors import Invalid, NotFound, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import dataverses_above, inherited
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import CITATION
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.locking import locked


@transaction.atomic
def set_blocks(principal: Principal, dataverse: Dataverse, references: Sequence[str]) -> None:
    """Makes the dataverse a block root. The citation block is always in use."""
    require(principal, Permission.EDIT_DATAVERSE, on=dataverse)
    dataverse, schema = locked(dataverse), current_schema()
    try:
        blocks = [schema.block(reference) for reference in (CITATION, *references)]
    except NotFound as error:
        raise Invalid(*error.problems) from None
    aliases = {above.alias.lower() for above in dataverses_above(dataverse)}
    for block in blocks:
        owner = block.definition.dataverse_alias
        if owner and owner.lower() not in aliases:
            raise Refused(f"Metadata block {block.name} is for use in and below the dataverse {owner} only.")
    dataverse.block_root, dataverse.blocks = True, list(dict.fromkeys(block.name for block in blocks))
    dataverse.save(update_fields=["block_root", "blocks"])
    record_event(principal, Verb.UPDATED, dataverse, blocks=dataverse.blocks)


@transaction.atomic
def set_block_root(principal: Principal, dataverse: Dataverse, *, is_root: bool) -> None:
    """A new block root starts with the blocks that it had inherited."""
    require(principal, Permission.EDIT_DATAVERSE, on=dataverse)
    dataverse = locked(dataverse)
    if dataverse.parent_id is None and not is_root:
        raise Refused("The root dataverse has no parent whose metadata blocks it could use.")
    dataverse.blocks = inherited(dataverse).blocks if is_root else []
    dataverse.block_root = is_root
    dataverse.save(update_fields=["block_root", "blocks"])
    record_event(principal, Verb.UPDATED, dataverse, block_root=is_root)


@transaction.atomic
def set_facets(principal: Principal, dataverse: Dataverse, names: Sequence[str]) -> None:
    """Makes the dataverse a facet root."""
    require(principal, Permission.EDIT_DATAVERSE, on=dataverse)
    dataverse, fields = locked(dataverse), current_schema().fields
    for name in names:
        if name not in fields:
            raise Invalid(f"Can't find dataset field type {quoted(name)}")
        if not fields[name].definition.facetable:
            raise Invalid(f"Dataset field type '{name}' is not facetable")
    dataverse.facet_root, dataverse.facets = True, list(dict.fromkeys(names))
    dataverse.save(update_fields=["facet_root", "facets"])
    record_event(principal, Verb.UPDATED, dataverse, facets=dataverse.facets)

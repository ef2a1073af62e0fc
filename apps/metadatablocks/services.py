"""Use cases for metadata blocks."""

from django.db import transaction

from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_changed
from apps.metadatablocks.definitions import BlockDefinition
from apps.metadatablocks.models import MetadataBlock, MetadataField
from apps.metadatablocks.repositories import COLUMNS


@transaction.atomic
def store_block(principal: Principal, definition: BlockDefinition) -> None:
    """Write a block as it is defined, in place of any block of that name."""
    require_superuser(principal)
    site_changed()
    block, created = MetadataBlock.objects.update_or_create(
        name=definition.name,
        defaults={
            "display_name": definition.display_name,
            "uri": definition.uri,
            "dataverse_alias": definition.dataverse_alias,
        },
    )
    block.fields.all().delete()
    MetadataField.objects.bulk_create(
        MetadataField(
            block=block,
            position=position,
            terms=[[term.value, term.identifier, term.alternates, term.retired] for term in field.terms],
            **{column: getattr(field, column) for column in COLUMNS if column != "terms"},
        )
        for position, field in enumerate(definition.fields)
    )
    record_event(principal, Verb.CREATED if created else Verb.UPDATED, block)

"""Which facets a search shows."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.core.prepared import only, prepared_lookup
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import inherited
from apps.metadatablocks.repositories import current_schema


@dataclass(frozen=True)
class Facet:
    field: str
    filter_name: str  # under which a query filters by one of its values
    title: str


def _built_in(**titles: str) -> list[Facet]:
    return [Facet(name, name, title) for name, title in titles.items()]


BEFORE = _built_in(dvCategory="Dataverse Category", publicationDate="Publication Year", license="License")
AFTER = _built_in(
    fileTypeGroupFacet="File Type", fileTag="File Tag", fileAccess="Access", publicationStatus="Publication Status"
)


def facets_for(dataverse: Dataverse | None) -> list[Facet]:
    """The dataverse's own list, or the root's, among those that every search has."""
    if dataverse:
        names = dataverse.facets if dataverse.facet_root else inherited(dataverse).facets
    elif (names := only(_facets_of_root())) is None:
        return []
    fields = current_schema().fields
    chosen = [fields[name] for name in names if name in fields]
    own = [
        Facet(field.name, f"{field.name}_ss" if repeats else f"{field.name}_s", field.display_name)
        for field in chosen
        for repeats in [field.definition.multiple or fields.get(field.definition.parent, field).definition.multiple]
    ]
    return [*BEFORE, *own, *AFTER]


@prepared_lookup
def _facets_of_root() -> QuerySet[Dataverse, Any]:
    return Dataverse.objects.filter(parent=None).values_list("facets", flat=True)

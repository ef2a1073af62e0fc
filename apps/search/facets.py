"""Which facets a search shows."""

from dataclasses import dataclass

from apps.core.errors import NotFound
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse, inherited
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
    try:
        within = dataverse or find_dataverse(":root")
    except NotFound:
        return []
    fields = current_schema().fields
    chosen = [
        fields[name] for name in (within.facets if within.facet_root else inherited(within).facets) if name in fields
    ]
    own = [
        Facet(field.name, f"{field.name}_ss" if repeats else f"{field.name}_s", field.display_name)
        for field in chosen
        for repeats in [field.definition.multiple or fields.get(field.definition.parent, field).definition.multiple]
    ]
    return [*BEFORE, *own, *AFTER]

"""Reads of dataverses. `find_dataverse` serves use cases, which authorize; `access_dataverse` serves readers."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import QuerySet
from django.db.models.functions import Lower
from django_filters import FilterSet, TypedChoiceFilter

from apps.core.errors import NotFound, quoted
from apps.core.filters import flag_filter, moment_filter
from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal
from apps.core.site_cache import site_cached
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.core.text import as_id
from apps.dataverses.models import Dataverse
from apps.roles.permissions import Permission
from apps.roles.rule import holds, ids_holding, require, visible_children
from apps.tree.models import Kind, Node


@dataclass(frozen=True)
class Inherited:
    """The choices in force in a dataverse, be they its own or an ancestor's."""

    blocks: list[str]
    facets: list[str]
    requires_files: bool


def find_dataverse(reference: str) -> Dataverse:
    """By id, by alias in any letter case, or `:root`."""
    if reference == ":root":
        found = _root()
    elif (number := as_id(reference)) is not None:
        found = dataverses_by_id([number])
    else:
        found = _with_alias(reference.lower())
    if not found:
        raise NotFound(f"Can't find dataverse with identifier={quoted(reference)}")
    return found[0]


@prepared_lookup
def dataverses_by_id(ids: Collection[int]) -> QuerySet[Dataverse]:
    return Dataverse.objects.filter(pk__in=ids)


@prepared_lookup
def _root() -> QuerySet[Dataverse]:
    return Dataverse.objects.filter(parent=None)


@prepared_lookup
def _with_alias(folded: str) -> QuerySet[Dataverse]:
    return Dataverse.objects.alias(folded=Lower("alias")).filter(folded=folded)


def access_dataverse(principal: Principal, reference: str) -> Dataverse:
    dataverse = find_dataverse(reference)
    if not dataverse.is_published:
        require(principal, Permission.VIEW_UNPUBLISHED_DATAVERSE, on=dataverse)
    return dataverse


def open_for_deposit(principal: Principal) -> list[Dataverse]:
    """The dataverses in which the principal may create a dataset."""
    dataverses = list(Dataverse.objects.filter(deleted_at=None).defer("description").order_by("pk"))
    permitted = ids_holding(principal, Permission.ADD_DATASET, dataverses)
    return [dataverse for dataverse in dataverses if dataverse.pk in permitted]


def visible_contacts(principal: Principal, dataverse: Dataverse) -> list[str]:
    hidden = EXCLUDE_EMAIL() and not holds(principal, Permission.EDIT_DATAVERSE, on=dataverse)
    return [] if hidden else dataverse.contacts


class ContentsFilter(FilterSet):
    type = TypedChoiceFilter(
        "kind",
        choices=[(name, name) for name in ("dataverse", "dataset")],
        coerce=lambda name: Kind[name.upper()],
        help_text="Only dataverses, or only datasets.",
    )
    published = flag_filter(
        "published_at", "Only the published, or the unpublished.", lookup_expr="isnull", exclude=True
    )
    createdAfter = moment_filter("created_at", "gte")
    publishedAfter = moment_filter("published_at", "gte")


def contents(principal: Principal, dataverse: Dataverse) -> QuerySet[Node]:
    """Dataverses first, then datasets, each in the order of their creation."""
    trashed = Dataverse.objects.exclude(deleted_at=None).values("pk")
    return visible_children(principal, dataverse).exclude(pk__in=trashed).order_by("kind", "pk")


def dataverses_above(node: Node) -> list[Dataverse]:
    """From the root down, and including the node if it is a dataverse."""
    lineage = node.lineage
    return sorted(dataverses_by_id(lineage), key=lambda dataverse: lineage.index(dataverse.pk))


def visible_owners(principal: Principal, node: Node) -> list[Dataverse]:
    """The dataverses that hold the node, from the root down, less the unpublished ones closed to the principal."""
    return [
        above
        for above in dataverses_above(node)
        if above.pk != node.pk
        and (above.is_published or holds(principal, Permission.VIEW_UNPUBLISHED_DATAVERSE, on=above))
    ]


def inherited(node: Node) -> Inherited:
    nearest = dataverses_above(node)[::-1]
    return Inherited(
        blocks=next((above.blocks for above in nearest if above.block_root), []),
        facets=next((above.facets for above in nearest if above.facet_root), []),
        requires_files=next((above.requires_files for above in nearest if above.requires_files is not None), False),
    )


@site_cached
def publisher() -> str:
    """The root dataverse's name, which citations give as the publisher."""
    return Dataverse.objects.filter(parent=None).values_list("name", flat=True).first() or ""

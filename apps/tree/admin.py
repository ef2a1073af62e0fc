"""How admin pages name a node, from below the layers that define its kinds. Nodes have no list of their own."""

from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet

from apps.core.admin_support.links import link, link_to, page_url
from apps.core.admin_support.lists import choice_filter
from apps.core.admin_support.panels import Panel
from apps.core.admin_support.pickers import DATAVERSE, NODE, PickedField
from apps.tree.models import Kind, Node

M = TypeVar("M", bound=Model)

PUBLISHED_FILTER = choice_filter(
    "publication", lambda: {"Published": Q(published_at__isnull=False), "Unpublished": Q(published_at=None)}
)
SUBCLASSES = {Kind.DATAVERSE: "dataverse", Kind.DATASET: "dataset", Kind.FILE: "datafile"}


def specific(node: Node) -> Node:
    """The dataverse, dataset or file that the node is. The event log names it by that."""
    found: Node = getattr(node, SUBCLASSES[Kind(node.kind)])
    return found


def with_titles(rows: QuerySet[M], prefix: str = "") -> QuerySet[M]:
    """Joins the versions that give the dataset at `prefix` its title, less their bulk."""
    versions = [f"{prefix}draft", f"{prefix}released"]
    return rows.select_related(*versions).defer(*(f"{version}__metadata" for version in versions))


def title_of(dataset: Any) -> str:
    """Only a dataset whose every version is deaccessioned costs a query."""
    return str((dataset.draft or dataset.released or dataset.versions.defer("metadata").latest("pk")).title)


def node_link(node: Node | None) -> str | None:
    if node is None:
        return None
    if node.kind == Kind.FILE:
        return link(page_url("datasets.Dataset", "change", node.parent_id), node)
    found = specific(node)
    return link_to(found, f"{title_of(found)[:80]} ({found})" if found.kind == Kind.DATASET else None)


def dataverse_field(**options: Any) -> PickedField:
    return PickedField(DATAVERSE, Node.objects.filter(kind=Kind.DATAVERSE), "A dataverse's name or alias", **options)


def node_field(**options: Any) -> PickedField:
    hint = "A dataverse's name or alias, or a dataset's title or DOI"
    return PickedField(NODE, Node.objects.exclude(kind=Kind.FILE), hint, **options)


def assignments_panel(node: Node) -> Panel:
    columns, grant = ("assignee", "role", "revoke"), page_url("roles.Assignment", "add", node=node.pk)
    return Panel("Roles granted here", "roles.Assignment", {"node_id": node.pk}, columns, "Grant a role", grant)

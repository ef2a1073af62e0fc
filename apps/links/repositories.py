"""Reads of links. A link never shows more of its ends than the caller could see without it."""

from collections.abc import Iterable
from typing import TypeVar

from django.db.models import F, Q, QuerySet

from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.links.models import Link
from apps.roles.viewer import Viewer
from apps.tree.models import Node

N = TypeVar("N", bound=Node)


def linked_below(dataverse: Dataverse) -> QuerySet[Link, int]:
    """The ids of what is linked into the dataverse, or into a published one below it."""
    below = Q(dataverse__path__startswith=dataverse.inner_path, dataverse__published_at__isnull=False)
    return Link.objects.filter(Q(dataverse=dataverse) | below).values_list("node_id", flat=True)


def linking_dataverses(principal: Principal, node: Node) -> list[Dataverse]:
    holder_ids = Link.objects.filter(node_id=node.pk).values("dataverse_id")
    return _visible(principal, Dataverse.objects.filter(pk__in=holder_ids, deleted_at=None).order_by("pk"))


def linked_dataverses(principal: Principal, dataverse: Dataverse) -> list[Dataverse]:
    return _visible(principal, Dataverse.objects.filter(pk__in=_linked_into(dataverse), deleted_at=None).order_by("pk"))


def linked_datasets(principal: Principal, dataverse: Dataverse) -> list[tuple[Dataset, str]]:
    """Each with its published title, or else its draft's."""
    linked = Dataset.objects.filter(pk__in=_linked_into(dataverse)).order_by("pk")
    titled = list(linked.annotate(public_title=F("released__title"), draft_title=F("draft__title")))
    permitted = Viewer(principal).sees_unpublished([dataset for dataset in titled if not dataset.released_id])
    return [
        (dataset, dataset.public_title or dataset.draft_title or "")
        for dataset in titled
        if dataset.released_id or dataset.pk in permitted
    ]


def _linked_into(dataverse: Dataverse) -> QuerySet[Link, int]:
    return Link.objects.filter(dataverse=dataverse).values_list("node_id", flat=True)


def _visible(principal: Principal, nodes: Iterable[N]) -> list[N]:
    listed = list(nodes)
    permitted = Viewer(principal).sees_unpublished([node for node in listed if not node.is_published])
    return [node for node in listed if node.is_published or node.pk in permitted]

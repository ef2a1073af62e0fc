"""Use cases that link and unlink."""

from django.db import transaction

from apps.core.errors import NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.links.models import Link
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.roles.viewer import TO_VIEW
from apps.tree.locking import lock_places, locked
from apps.tree.models import Kind, Node

TO_LINK = {Kind.DATAVERSE: Permission.LINK_DATAVERSE, Kind.DATASET: Permission.LINK_DATASET}


def objection(node: Node, dataverse: Dataverse) -> str | None:
    """Why a link between the two would make no sense, if it would not."""
    kind = Kind(node.kind).label.lower()
    if node.kind not in TO_LINK:
        return "Can't link a file"
    if node.pk == dataverse.pk:
        return "Can't link a dataverse to itself"
    if dataverse.pk in node.lineage:
        return f"Can't link a {kind} to its dataverse, or to one above that: they hold it already"
    return "Can't link a dataverse to one that it holds" if node.pk in dataverse.lineage else None


@transaction.atomic
def link_node(principal: Principal, node: Node, dataverse: Dataverse) -> Link:
    """It takes the permission to link in the dataverse that is to show it, and being able to see it."""
    _authorize(principal, node, dataverse)
    if not node.is_published:
        require(principal, TO_VIEW[Kind(node.kind)], on=node)
    lock_places(dataverse, node)
    dataverse, node = locked_to_receive(dataverse), locked(node)
    if reason := objection(node, dataverse):
        raise Refused(reason)
    Link.including_pending.filter(dataverse=dataverse, node_id=node.pk, pending=True).delete()
    link, created = Link.objects.get_or_create(dataverse=dataverse, node_id=node.pk)
    if not created:
        raise Refused(f"Can't link a {Kind(node.kind).label.lower()} that has already been linked to this dataverse")
    record_event(principal, Verb.LINKED, dataverse, node=node.pk)
    return link


@transaction.atomic
def unlink_node(principal: Principal, node: Node, dataverse: Dataverse) -> None:
    """A saved search that still matches the node links it again on its next run."""
    _authorize(principal, node, dataverse)
    if not Link.objects.filter(dataverse=dataverse, node_id=node.pk).delete()[0]:
        raise NotFound(f"{Kind(node.kind).label} {node.pk} is not linked to {dataverse.alias}.")
    record_event(principal, Verb.UNLINKED, dataverse, node=node.pk)


def _authorize(principal: Principal, node: Node, dataverse: Dataverse) -> None:
    require(principal, TO_LINK.get(Kind(node.kind), Permission.LINK_DATASET), on=dataverse)

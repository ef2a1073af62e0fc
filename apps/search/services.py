"""Use cases for the operators of the index."""

from dataclasses import dataclass

from django.db import transaction

from apps.core.events import Verb, record_event
from apps.core.models import Event
from apps.core.principal import Principal, require_superuser
from apps.search import fields
from apps.search.engines import current_engine
from apps.search.engines.interface import Request
from apps.search.indexing import index_status
from apps.search.models import StaleNode
from apps.search.queries import AnyOf
from apps.tree.models import Node


@dataclass(frozen=True)
class IndexReport:
    current: bool
    documents: int
    stale_nodes: int
    pending_events: int


@transaction.atomic
def request_reindex(principal: Principal, node: Node) -> None:
    """Have the node and all below it indexed anew. Until each is, searches find it as it was."""
    require_superuser(principal)
    record_event(principal, Verb.REINDEXED, node, everything=node.parent_id is None)


def report_on_index(principal: Principal) -> IndexReport:
    require_superuser(principal)
    return IndexReport(
        current=index_status().is_current,
        documents=current_engine().search(Request(filters=[AnyOf([fields.CATALOG])])).total,
        stale_nodes=StaleNode.objects.count(),
        pending_events=Event.objects.filter(pending=True).count(),
    )

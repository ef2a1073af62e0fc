"""The backlog: the nodes that did not fit into the batch which learnt of their change."""

from array import array
from collections.abc import Collection

from django.db import connection
from django.db.models import QuerySet

from apps.core.batches import in_batches, long_job
from apps.core.filters import among
from apps.search.models import StaleNode
from apps.tree.models import Node

# Marks are taken in the order of their kinds. These two come after every kind of node, so each stays until the rest of
# the backlog is gone, and tells meanwhile what the backlog is about.
MOVED = 100  # what lies below this node may be indexed under its former ancestors
REBUILDING = 101  # the index was started anew
NO_NODE = 0
MARKS_PER_BATCH = 5000


def mark_stale(selections: Collection[QuerySet[Node]]) -> None:
    """Adds the nodes to the backlog in short transactions. After a kill, calling it again adds the rest."""
    with long_job() as job:
        for nodes in selections:
            for node_ids in in_batches(array("q", nodes.values_list("pk", flat=True).iterator()), MARKS_PER_BATCH):
                some = Node.objects.filter(pk__in=among(node_ids)).values_list("pk", "kind")
                select, parameters = some.query.sql_with_params()
                with job.batch(), connection.cursor() as cursor:
                    insert = f"INSERT INTO search_stalenode (node_id, kind) {select} ON CONFLICT DO NOTHING"
                    cursor.execute(insert, parameters)


def mark_last(node_ids: Collection[int], kind: int) -> None:
    marks = [StaleNode(node_id=pk, kind=kind) for pk in node_ids]
    StaleNode.objects.bulk_create(marks, update_conflicts=True, unique_fields=["node_id"], update_fields=["kind"])


def next_marks(most: int) -> dict[int, int]:
    """Returns each mark's node id by the mark's own: dataverses first and files last, and the newest of each first."""
    return dict(StaleNode.objects.order_by("kind", "-pk").values_list("pk", "node_id")[:most])


def count_marks(most: int) -> int:
    """Stops counting at `most`."""
    with connection.cursor() as cursor:  # raw, because every search pays for it while there is a backlog
        cursor.execute("SELECT COUNT(*) FROM (SELECT 1 FROM search_stalenode LIMIT %s) AS counted", [most])
        return int(cursor.fetchone()[0])

"""Locks on nodes and on their places. On SQLite a transaction holds the whole database, and these only re-read.

On PostgreSQL a transaction takes those that it needs in this order, so that no two wait for each other:

1. the assignees: shared by grants, links and moves of dataverses, and held alone by `lock_assignees`
2. a dataset's own row, by `lock_dataset`
3. the places of dataverses, by id: shared by whoever relies on a lineage, and held alone by whoever moves that one
4. the nodes' rows: dataverses by id, then files, then datasets

The first and the third are advisory locks that end with the transaction.
"""

from collections.abc import Collection, Sequence
from typing import TypeVar, cast

from django.db import connection, transaction

from apps.core.errors import NotFound
from apps.tree.models import Kind, Node

N = TypeVar("N", bound=Node)

# A place's key is its dataverse's id, negated. Other advisory locks have positive keys.
ASSIGNEES_KEY = -(2**62)
ROW_ORDER = [Kind.DATAVERSE, Kind.FILE, Kind.DATASET]


def locked(node: N) -> N:
    """A fresh copy of the node, which nobody else can change or delete until the transaction ends."""
    # Two queries: after waiting for a lock, PostgreSQL would join the new row to other tables' old ones.
    _lock_row(node.pk)
    for fresh in type(node)._default_manager.filter(pk=node.pk):
        return cast(N, fresh)
    raise NotFound(f"{Kind(node.kind).label} with ID {node.pk} not found.")


def lock_for_deletion(node_ids: Collection[int]) -> None:
    """Waits for whoever is attaching something to these nodes, such as a grant, so that it is deleted with them."""
    list(Node.objects.select_for_update().filter(pk__in=node_ids).order_by("pk").values_list("pk"))


def lock_root() -> None:
    list(Node.objects.select_for_update(no_key=True).filter(parent=None).values_list("pk"))


def lock_assignees() -> None:
    """Waits for every grant and link, and keeps them out, so that none meets a cycle or a group half deleted.

    It is for changes to groups, and for deleting a role or a dataverse. Take it before any other lock.
    """
    _take_advisory_locks([ASSIGNEES_KEY], alone=ASSIGNEES_KEY)


def lock_places(*nodes: Node) -> None:
    """Locks the nodes' rows. Until the transaction ends nothing above them moves, and no group or role is deleted.

    Work on other nodes does not wait for it. Read the nodes anew afterwards, with `locked`.
    """
    _take_advisory_locks([ASSIGNEES_KEY])
    _hold_lineages(nodes, rows=nodes)


def lock_for_move(node: Node, target: Node) -> None:
    """Keeps both ends where they are, and waits for the grants, links and moves within the node.

    Of a dataset, whose own row must be locked already, this also locks both nodes' rows.
    """
    if node.kind == Kind.DATAVERSE:
        _take_advisory_locks([ASSIGNEES_KEY])
        _hold_lineages([node, target], moving=node.pk)
    else:
        _hold_lineages([node, target], rows=[node, target])


def _hold_lineages(nodes: Sequence[Node], *, rows: Sequence[Node] = (), moving: int = 0) -> None:
    """Begins again if a node has moved while this waited. Rolling back to the savepoint gives up the locks."""
    if connection.vendor != "postgresql":
        return
    kinds = {node.pk: Kind(node.kind) for node in rows}
    kinds |= {node.parent_id or 0: Kind.DATASET for node in rows if node.kind == Kind.FILE}
    places = _places_of(nodes)
    while True:
        with transaction.atomic():
            _take_advisory_locks([-pk for pk in sorted(places)], alone=-moving)
            held, places = places, _places_of(nodes)
            if places <= held:
                for pk in sorted(kinds, key=lambda pk: (ROW_ORDER.index(kinds[pk]), pk)):
                    _lock_row(pk)
                # A dataset stays in its dataverse only once its row is locked.
                if Kind.DATASET not in kinds.values() or (places := _places_of(nodes)) <= held:
                    return
            transaction.set_rollback(True)


def _places_of(nodes: Sequence[Node]) -> set[int]:
    """The ids of the dataverses that the nodes are, or are in, as the database has them now."""
    ids = [node.parent_id or 0 if node.kind == Kind.FILE else node.pk for node in nodes]
    fresh = Node.objects.filter(pk__in=ids).only("kind", "path")
    return {pk for node in fresh for pk in (node.lineage if node.kind == Kind.DATAVERSE else node.lineage[:-1])}


def _lock_row(node_id: int) -> None:
    list(Node.objects.select_for_update(no_key=True).filter(pk=node_id).values_list("pk"))


def _take_advisory_locks(keys: Sequence[int], *, alone: int | None = None) -> None:
    """In the order given, and all shared but the one."""
    if keys and connection.vendor == "postgresql":
        calls = ("pg_advisory_xact_lock(%s)" if key == alone else "pg_advisory_xact_lock_shared(%s)" for key in keys)
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {', '.join(calls)}", keys)

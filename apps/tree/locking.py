"""Row locks on nodes. On SQLite a transaction holds the whole database, and these only re-read."""

from collections.abc import Collection
from typing import TypeVar, cast

from apps.core.errors import NotFound
from apps.tree.models import Kind, Node

N = TypeVar("N", bound=Node)


def locked(node: N) -> N:
    """A fresh copy of the node, which nobody else can change or delete until the transaction ends."""
    # Two queries: after waiting for a lock, PostgreSQL would join the new row to other tables' old ones.
    if not Node.objects.select_for_update(no_key=True).filter(pk=node.pk).values_list("pk"):
        raise NotFound(f"{Kind(node.kind).label} with ID {node.pk} not found.")
    return cast(N, type(node)._default_manager.get(pk=node.pk))


def lock_for_deletion(node_ids: Collection[int]) -> None:
    """Waits for whoever is attaching something to these nodes, such as a grant, so that it is deleted with them."""
    list(Node.objects.select_for_update().filter(pk__in=node_ids).order_by("pk").values_list("pk"))


def lock_assignees() -> None:
    """Makes changes to groups and grants take turns, so that none meets a cycle or a group half deleted.

    The lock is the root's row. Take it before any other node's.
    """
    list(Node.objects.select_for_update(no_key=True).filter(parent=None).values_list("pk"))

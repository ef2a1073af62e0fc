"""Inserts many nodes of one kind at once, which `bulk_create` refuses to do for a child model."""

from collections.abc import Sequence

from apps.tree.models import Node


def insert_nodes(nodes: Sequence[Node]) -> None:
    """Each gets its id."""
    shared = [field.attname for field in Node._meta.concrete_fields]
    bases = Node.objects.bulk_create(Node(**{name: getattr(node, name) for name in shared}) for node in nodes)
    for node, base in zip(nodes, bases, strict=True):
        node.pk, node._state.adding, node._state.db = base.pk, False, base._state.db
    if nodes:
        model = type(nodes[0])
        rows = model._base_manager.all()
        rows._batched_insert(nodes, model._meta.local_concrete_fields, None)  # type: ignore[attr-defined]

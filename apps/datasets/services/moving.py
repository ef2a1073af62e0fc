"""Use cases that give a dataset or a dataverse, with all that it holds, another parent."""

from django.db import transaction
from django.db.models import F, Q, TextField, Value
from django.db.models.functions import Concat, Substr

from apps.core import limits
from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.roles.models import Assignment
from apps.roles.permissions import Permission
from apps.roles.repositories import CONTRIBUTOR, builtin_role
from apps.roles.rule import require
from apps.tree.locking import lock_assignees, locked
from apps.tree.models import Kind, Node


@transaction.atomic
def move_dataset(principal: Principal, dataset: Dataset, target: Dataverse, *, force: bool = False) -> None:
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    require(principal, Permission.ADD_DATASET, on=target)
    lock_assignees()
    target = locked_to_receive(target)
    _move(principal, lock_dataset(dataset), target, force=force)


@transaction.atomic
def move_dataverse(principal: Principal, dataverse: Dataverse, target: Dataverse, *, force: bool = False) -> None:
    require_superuser(principal)
    lock_assignees()
    dataverse, target = locked(dataverse), locked_to_receive(target)
    if dataverse.pk in target.lineage:
        raise Refused("A dataverse cannot be moved into itself, or into a dataverse that it holds.")
    # Whoever is adding something in there has copied its old path. These locks wait until that can be rewritten too.
    inner = Node.objects.filter(path__startswith=dataverse.inner_path, kind=Kind.DATAVERSE).select_for_update(
        no_key=True
    )
    paths: list[str] = []
    while len(found := list(inner.values_list("path", flat=True))) != len(paths):
        paths = found
    Dataset.objects.filter(path__startswith=dataverse.inner_path).update(revision=F("revision") + 1)
    height = max((path.count("/") for path in paths), default=dataverse.path.count("/")) - dataverse.path.count("/")
    if len(target.lineage) + height >= limits.TREE_DEPTH:
        raise Refused(f"Dataverses nest at most {limits.TREE_DEPTH} deep.")
    _move(principal, dataverse, target, force=force)


def _move(principal: Principal, node: Node, target: Dataverse, *, force: bool) -> None:
    kind = Kind(node.kind).label.lower()
    if node.parent_id == target.pk:
        raise Refused(f"This {kind} is in {target.alias} already.")
    if node.is_published and not target.is_published:
        raise Refused(
            f"A published {kind} may not be moved to an unpublished dataverse. "
            f"You can retry the move after publishing {target.name}."
        )
    _drop_roles_left_behind(node, target, force=force)
    source, old_path = node.parent_id, node.inner_path
    node.place_under(target)
    node.save(update_fields=["parent", "path"])
    rewritten = Concat(Value(node.inner_path), Substr("path", len(old_path) + 1), output_field=TextField())
    Node.objects.filter(path__startswith=old_path).update(path=rewritten)
    record_event(principal, Verb.MOVED, node, source=source, target=target.pk)


def _drop_roles_left_behind(node: Node, target: Dataverse, *, force: bool) -> None:
    """A role holds only at or below its owner."""
    left = set(node.lineage[:-1]) - set(target.lineage)
    assignments = Assignment.objects.filter(
        Q(node_id=node.pk) | Q(node__path__startswith=node.inner_path), role__owner_id__in=left
    )
    defaults = Dataverse.objects.filter(
        Q(pk=node.pk) | Q(path__startswith=node.inner_path), contributor_role__owner_id__in=left
    )
    if not force and (assignments.exists() or defaults.exists()):
        raise Refused("Roles are in use here that are not defined at the target. Pass forceMove=true to revoke them.")
    assignments.delete()
    defaults.update(contributor_role=builtin_role(CONTRIBUTOR))
